package flow

import (
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/parent/flow/order"
	"github.com/linecast/linecast/internal/parent/history/eventlog"
)

// A backlog is a flow's place in the event log.
type backlog struct {
	// cursor is nil unless the subscription is to a stream.
	cursor *eventlog.Cursor
	// upcoming is the event at the cursor, and sent the one that was last handed to the courier.
	upcoming, sent eventlog.Record
}

// seek finds the flow's next event under the round's filter and rights.
func (r *runner) seek() order.Backlog {
	b := &r.backlog
	b.upcoming = eventlog.Record{}
	if !r.state.WantsEvents() {
		b.cursor = nil
		return order.CaughtUp
	}
	if b.cursor == nil {
		b.cursor = r.newCursor()
	}

	t := r.round.Terms
	wanted := eventlog.Selection{Visible: r.round.rights.Event, Filter: t.Events.Filter, Stop: t.Stop}
	upcoming, passed := b.cursor.Seek(r.flows.config.Events.View(), wanted)
	b.upcoming = upcoming
	if passed != (link.Counts{}) {
		passed.Sent = passed.Dropped
		r.count(passed)
	}

	switch {
	case upcoming.Tree != nil:
		return order.EventWaits
	case b.cursor.Replayed():
		return order.ReplayDone
	}
	return order.CaughtUp
}

func (r *runner) newCursor() *eventlog.Cursor {
	log := r.flows.config.Events
	switch events := r.round.Terms.Events; {
	case events.ConfiguredReplay:
		return log.ReplaySinceBoot() // RFC 8639, 2.5.6.
	case r.state.Restored():
		// A replay has been made, and agents may have handed in events since the start.
		return eventlog.NewCursor(log.Boot(), time.Time{})
	default:
		return eventlog.NewCursor(log.View(), events.ReplayFrom)
	}
}

// awaited returns a channel that is closed when the log has more, if all that it has is done with.
func (b *backlog) awaited() <-chan struct{} {
	if b.cursor == nil || b.upcoming.Tree != nil || b.cursor.Replayed() {
		return nil
	}
	return b.cursor.Grown()
}

func (b *backlog) advance(past order.Kind) {
	switch {
	case b.cursor == nil:
	case past == order.ReplayCompleted:
		b.cursor.EndReplay()
	default:
		b.cursor.Pass(b.sent)
	}
}

// count adds to the counts of the parent's component, which for a stream has no others.
func (r *runner) count(counts link.Counts) {
	r.flows.Note(r.flows.config.Roster.Self(), []link.Status{{Key: r.key, Counts: counts}})
}
