package subscription

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/linecast/linecast/internal/parent/flow"
	"github.com/linecast/linecast/internal/parent/flow/order"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/dialect"
	"github.com/linecast/linecast/internal/yang/fault"
)

// AddState puts into a tree the subscriptions that a path may lead to.
func (r *Registry) AddState(root *data.Node, path data.Path, reader *rights.Rights) {
	list := root.Add(model.Subscriptions)
	if len(path) > 1 && path[1].Node.Name == "subscription" && path[1].Keys != nil {
		if sub := r.find(model.ID(path[1].Keys)); sub != nil {
			list.Put(sub.state(r.config.Flows, reader))
		}
		return
	}
	for _, sub := range sortedByID(r.all()) {
		list.Put(sub.state(r.config.Flows, reader))
	}
}

// OwnerOf returns whose a subscription is, and whether it exists.
func (r *Registry) OwnerOf(id uint32) (string, bool) {
	if sub := r.find(id); sub != nil {
		return sub.Owner.Name, true
	}
	return "", false
}

func (r *Registry) find(id uint32) *subscription {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.subscriptions[id]
}

func (r *Registry) all() map[uint32]*subscription {
	r.mu.Lock()
	defer r.mu.Unlock()
	return maps.Clone(r.subscriptions)
}

// A Census is the subscriptions in numbers.
type Census struct {
	Configured, Dynamic int
	// Receivers counts the subscriptions' receivers by their state.
	Receivers map[string]int
}

// Census counts what the registry has now.
func (r *Registry) Census() Census {
	c := Census{Receivers: map[string]int{}}
	for condition, count := range r.config.Flows.Census() {
		c.Receivers[string(condition)] = count
	}
	for _, sub := range r.all() {
		if sub.dynamic() {
			c.Dynamic++
		} else {
			c.Configured++
		}
		if sub.invalid != nil {
			c.Receivers[string(order.Disconnected)] += len(sub.receivers())
		}
	}
	return c
}

// state returns the subscription's entry with its state data.
func (s *subscription) state(flows *flow.Flows, reader *rights.Rights) *data.Node {
	n := s.Entry.Copy()
	n.Set("linecast:owner", data.Text(s.Owner.Name))
	if s.dynamic() {
		n.Set("linecast:kind", data.Text("dynamic"))
	} else {
		n.Set("linecast:kind", data.Text("configured"))
		n.Set("configured-subscription-state", data.Text(s.configuredState()))
	}

	var ids []uint32
	receivers := n.Add("receivers")
	for _, name := range slices.Sorted(maps.Keys(s.receivers())) {
		status := flows.Status(s.key(name))
		if s.invalid != nil {
			status = flow.Status{Condition: order.Disconnected, Problem: s.invalid}
		}
		s.describeReceiver(receivers.Add("receiver", data.Text(name)), status, reader)
		ids = append(ids, roster.IDs(status.Publishers)...)
	}
	slices.Sort(ids)
	dialect.SetPublishers(n, slices.Compact(ids))
	return n
}

func (s *subscription) describeReceiver(n *data.Node, status flow.Status, reader *rights.Rights) {
	name := n.Get("name").String()
	total := roster.Progress{Counts: status.Counts}
	total.Counts.Rejected += status.RejectedNotices
	if cause := cmp.Or(status.Problem, status.Obstacle); cause != nil {
		total.Problem = fault.From(cause).Message
	}
	for _, publisher := range status.Publishers {
		share, _ := publisher.Progress(s.key(name))
		total.Problem = cmp.Or(total.Problem, share.Problem)
		total.Queued += share.Queued
	}
	total.Problem = reader.Cause(total.Problem)

	var editors []string
	for _, user := range s.Editors.Of(name) {
		editors = append(editors, user.Name)
	}
	slices.Sort(editors)

	n.Set("state", data.Text(string(status.Condition)))
	n.Set("sent-event-records", data.Uint64(status.Counts.Acknowledged+status.Counts.Rejected))
	n.Set("excluded-event-records", data.Uint64(total.Counts.Denied+total.Counts.Filtered))
	n.Set("linecast:limited-by", data.Texts(slices.Compact(editors))...)
	total.AddTo(n.Add("linecast:delivery"))
}

// configuredState follows RFC 8639, 2.5.1.
func (s *subscription) configuredState() string {
	switch {
	case s.invalid != nil:
		return "invalid"
	case s.terms.IsOver(time.Now()):
		return "concluded"
	}
	return "valid"
}
