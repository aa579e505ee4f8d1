package subscription

import (
	"context"
	"maps"
	"sync"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/parent/datastore"
	"github.com/linecast/linecast/internal/parent/flow"
	"github.com/linecast/linecast/internal/parent/instance"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/terms"
	"github.com/linecast/linecast/internal/process/wake"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/store"
)

// terminations are the subscription-terminated that are owed to receivers. Each is stored with the change that
// causes it, so that a parent which dies before it has sent one leaves it to the next.
type terminations struct {
	running *datastore.Running
	flows   *flow.Flows

	// last is used only inside a change of the running datastore.
	last int64
	news wake.Signal

	mu sync.Mutex
	// done are still stored, and are no more than the flows that have ended.
	done []int64
}

func newTerminations(running *datastore.Running, flows *flow.Flows) *terminations {
	return &terminations{running: running, flows: flows, news: wake.New()}
}

// owed returns a termination for each receiver that a subscription pushes to now, and will not after a change.
// next is nil if the subscription ends.
func (ts *terminations) owed(
	now datastore.Snapshot, endpoints instance.Endpoints, old *subscription, reason string,
	next func(receiver string) *notif.Endpoint,
) []datastore.Termination {
	if old == nil || old.relayed() || old.invalid != nil || reason == "" {
		return nil
	}

	var owed []datastore.Termination
	for name, target := range old.receivers() {
		endpoint := old.terms.Toward(endpoints[target])
		if next != nil && next(name) != nil && next(name).Destination() == endpoint.Destination() {
			continue
		}
		ts.last++
		owed = append(owed, datastore.Termination{
			Number:    ts.last,
			Key:       old.key(name),
			Reason:    reason,
			Endpoint:  endpoint,
			Encoding:  old.terms.Encoding,
			Enveloped: model.Enveloped(now.Tree),
		})
	}
	return owed
}

// findTerminations comes last, when the revision is complete.
func (v *revision) findTerminations() error {
	r := v.registry
	owe := func(id uint32, reason string, next func(receiver string) *notif.Endpoint) {
		v.owed = append(v.owed, r.terminations.owed(v.before, r.endpoints, r.subscriptions[id], reason, next)...)
	}
	for _, id := range v.deleted {
		owe(id, flow.Removed, nil)
	}
	for _, id := range v.orphaned {
		owe(id, flow.FilterUnavailable, nil)
	}

	concerned := v.written
	if v.switchesEnvelope() || !maps.Equal(r.endpoints, v.endpoints) {
		concerned = r.listAfter(v.written, v.gone())
	}
	for _, sub := range concerned {
		receivers := sub.receivers()
		next := func(receiver string) *notif.Endpoint {
			if target, stays := receivers[receiver]; stays && !v.switchesEnvelope() {
				return v.endpoints[target]
			}
			return nil
		}
		owe(sub.ID, flow.Removed, next)
	}
	return nil
}

// send ends the flows of terminations that have been stored.
func (ts *terminations) send(owed []datastore.Termination) datastore.Settling {
	var pending datastore.Settling
	for _, t := range owed {
		done := func() { ts.finish(t.Number) }
		pending = append(pending, ts.flows.Terminate(t.Key, t.Reason, done)...)
	}
	return pending
}

// restore comes before the subscriptions, whose flows may have the same keys and must speak after them.
func (ts *terminations) restore(now datastore.Snapshot, owed []datastore.Termination) {
	list := now.Tree.Schema.At(model.SubscriptionList)
	for _, t := range owed {
		ts.last = max(ts.last, t.Number)
		ts.flows.Restore(t.Key, flow.Goal{
			Terms:     &terms.Terms{Entry: data.NewEntry(list, data.Uint32(t.Key.Subscription)), Encoding: t.Encoding},
			Rights:    now.Rules.Public(),
			Endpoint:  t.Endpoint,
			Enveloped: t.Enveloped,
		})
		ts.send([]datastore.Termination{t})
	}
}

func (ts *terminations) finish(number int64) {
	ts.mu.Lock()
	defer ts.mu.Unlock()
	ts.done = append(ts.done, number)
	ts.news.Raise()
}

func (ts *terminations) takeDone() []int64 {
	ts.mu.Lock()
	defer ts.mu.Unlock()
	done := ts.done
	ts.done = nil
	return done
}

func (ts *terminations) run(ctx context.Context) {
	for running := true; running; {
		select {
		case <-ctx.Done():
			running = false
		case <-ts.news:
		}
		if done := ts.takeDone(); len(done) > 0 {
			// A failure has been logged, and costs only a repeated notification after a restart.
			_ = ts.running.Save(ctx, store.Edit{RemoveTerminations: done})
		}
	}
}
