package flow

import (
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/parent/flow/order"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/yang/codec"
)

// survey decomposes the round's terms over the table as it is now.
func (r *runner) survey() order.Surveyed {
	event := order.Surveyed{Rights: r.round.rights}
	if !r.state.Sending() {
		event.Backlog = r.seek()
	}

	if !r.round.Ended {
		split := r.decompose()
		event.Shares = r.shares(split)
		event.Obstacle = split.Obstacle()
	}
	if r.restored && r.round.Ended && !r.stoppedHoldovers {
		r.stoppedHoldovers = true
		event.Holdovers = r.holdovers()
	}
	event.Delivery = r.delivery()
	event.Now = time.Now()
	return event
}

// holdovers returns a paused component for each agent, any of which may have a running one from the last parent.
func (r *runner) holdovers() []order.Share {
	var shares []order.Share
	idle := link.Component{Key: r.key, Paused: true, Selection: link.Selection{Nothing: true, Encoding: codec.JSON}}
	for _, agent := range r.flows.config.Roster.Table().Agents() {
		shares = append(shares, order.Share{Publisher: agent, Component: idle})
	}
	return shares
}

func (r *runner) decompose() roster.Split {
	publishers := r.flows.config.Roster
	table := publishers.Table()
	split := table.Decompose(r.round.Terms, r.round.rights)
	r.outline.Store(split.Outline())
	if publishers.Table() != table {
		r.rouse() // The newer table may have been held to the outline before this one.
	}
	return split
}

func (r *runner) shares(split roster.Split) []order.Share {
	common := r.component(split)
	shares := make([]order.Share, len(split.Publishers))
	for i, publisher := range split.Publishers {
		progress, _ := publisher.Progress(r.key)
		shares[i] = order.Share{Publisher: publisher, Component: common, Unreachable: progress.Unreachable}
		shares[i].Component.Selection.Policy = split.RightsAt(publisher).Policy()
	}
	return shares
}

// component returns what the components of all publishers have in common.
func (r *runner) component(split roster.Split) link.Component {
	config := &r.flows.config
	t := r.round.Terms
	reader := r.round.rights

	update := config.Schema.Root.At(model.YP + "push-update")
	showsPublisher := reader.ShowsPublishers(update)
	if t.IsOnChange() {
		update = config.Schema.Root.At(model.YP + "push-change-update")
		showsPublisher = showsPublisher && reader.ShowsPublishers(update)
	}

	return link.Component{
		Key: r.key,
		Selection: link.Selection{
			Nothing:  split.Nothing,
			Running:  t.Running,
			OnChange: t.IsOnChange(),
			Filter:   t.FilterText,
		},
		Muted:         !reader.MayReceiveUpdates(update),
		ShowPublisher: showsPublisher,
		Period:        t.Period,
		Stop:          t.Stop,
		OnChange:      t.OnChange,
		Endpoint:      r.round.Endpoint,
		Wrapper:       r.round.wrapper(),
		Hostname:      config.Hostname,
		Outage:        config.Outage,
	}
}

func (r *runner) delivery() order.Delivery {
	status := r.currentStatus()
	d := order.Delivery{
		Reachable: true,
		Lost:      status.Counts.Dropped + status.Counts.Rejected,
		Rejected:  status.Counts.Rejected,
		Errors:    status.Counts.Rejected + status.Counts.Retried + status.RejectedNotices,
	}
	if r.relay != nil {
		d.Reachable, d.Readers = r.relay.Readers()
	}
	return d
}
