package roster

import (
	"cmp"
	"maps"
	"slices"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/yang/data"
)

// AddState puts the list of publishers into a tree.
func (r *Roster) AddState(root *data.Node, reader *rights.Rights) {
	container := root.Add(model.Publishers)
	container.Set("hostname", data.Text(r.config.Hostname))

	connected, silent := r.holdings()
	for _, h := range slices.SortedFunc(slices.Values(slices.Concat(connected, silent)), byPublisher) {
		n := container.Add("publisher", data.Uint32(h.publisher.ID()))
		n.Set("role", data.Text("agent"))
		if h.publisher == r.self {
			n.Set("role", data.Text("parent"))
		}
		h.publisher.describeIn(n)

		if slices.ContainsFunc(silent, func(other holding) bool { return other.publisher == h.publisher }) {
			n.Set("state", data.Text("unresponsive"))
			continue
		}
		n.Set("claim", data.Texts(h.grantedPaths())...)
		n.Set("refused-claim", data.Texts(h.refused)...)
		h.describeRefusals(n)
		h.publisher.addComponents(n, reader)
	}
	r.addMissing(container)
}

// describeRefusals leaves the last error to a source that has one.
func (h holding) describeRefusals(n *data.Node) {
	if len(h.refused) > 0 && h.publisher.Problem() == "" {
		n.Set("state", data.Text("failing"))
		n.Set("last-error", data.Text(link.Refusals(len(h.refused), len(h.granted))))
	}
}

func (p *Publisher) describeIn(n *data.Node) {
	n.Set("state", data.Text("up"))
	if problem := p.Problem(); problem != "" {
		n.Set("state", data.Text("failing"))
		n.Set("last-error", data.Text(problem))
	}
	n.Set("connected-since", data.Time(p.since))
	n.Set("clock-offset", data.Int64(p.clockOffset().Microseconds()))
	if p.hello.Name != "" {
		n.Set("name", data.Text(p.hello.Name))
	}
	n.Set("source", data.Text(p.hello.Source))
	n.Set("simulated", data.Bool(p.hello.Simulated))

	n.Set("exports", data.Bool(!p.hello.NoExport))
	if !p.hello.NoExport {
		n.Set("source-port", data.Uint32(uint32(p.hello.SourcePort)))
	}
	if p.hello.SourceAddress != "" {
		n.Set("source-address", data.Text(p.hello.SourceAddress))
	}

	capability := n.Add("capability")
	setLimits(capability, p.hello.Capability)
	capability.Set("not-on-change", data.Texts(p.hello.Capability.NotOnChange)...)
}

func (p *Publisher) addComponents(n *data.Node, reader *rights.Rights) {
	all := p.allProgress()
	for _, key := range slices.SortedFunc(maps.Keys(all), compareKeys) {
		component := n.Add("component", data.Uint32(key.Subscription), data.Text(key.Receiver))
		progress := all[key]
		progress.Problem = reader.Cause(progress.Problem)
		component.Set("sent-event-records", data.Uint64(progress.Counts.Acknowledged+progress.Counts.Rejected))
		progress.AddTo(component)
	}
}

func compareKeys(a, b link.Key) int {
	return cmp.Or(cmp.Compare(a.Subscription, b.Subscription), cmp.Compare(a.Receiver, b.Receiver))
}

// AddTo sets the leaves that a component and a receiver's delivery have in common.
func (p Progress) AddTo(n *data.Node) {
	n.Set("acknowledged-event-records", data.Uint64(p.Counts.Acknowledged))
	n.Set("retried-event-records", data.Uint64(p.Counts.Retried))
	n.Set("rejected-event-records", data.Uint64(p.Counts.Rejected))
	n.Set("dropped-event-records", data.Uint64(p.Counts.Dropped))
	n.Set("queued-event-records", data.Uint32(p.Queued))
	n.Set("acknowledgement-time", data.Uint64(uint64(p.Counts.Waited.Microseconds())))
	if p.Problem != "" {
		n.Set("last-error", data.Text(p.Problem))
	}
}

// A Census is the roster in numbers.
type Census struct{ Agents, SilentAgents, MissingAgents, FailingSources, RefusedClaims int }

// Census counts what the roster has now.
func (r *Roster) Census() Census {
	r.mu.Lock()
	c := Census{Agents: len(r.publishers) - 1, SilentAgents: len(r.silent), MissingAgents: len(r.attendance.missing())}
	r.mu.Unlock()

	for _, h := range r.Table().holdings {
		c.RefusedClaims += len(h.refused)
		if h.publisher.Problem() != "" {
			c.FailingSources++
		}
	}
	return c
}
