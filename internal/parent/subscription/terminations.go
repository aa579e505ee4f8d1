package subscription

import (
	"context"
	"maps"
	"sync"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/parent/datastore"
	"github.com/linecast/linecast/internal/parent/flow"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/terms"
	"github.com/linecast/linecast/internal/process/wake"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/store"
)

// terminations are the subscription-terminated that are owed to receivers. Each is stored with the change that
// causes it, so that a parent which dies before it has sent one leaves it to the next.
type terminations struct {
	// last is used only inside a change of the running datastore.
	last int64
	news wake.Signal

	mu sync.Mutex
	// done are still stored, and are no more than the flows that have ended.
	done []int64
}

// owed returns a termination for each receiver that a subscription pushes to now, and will not after a change.
// next is nil if the subscription ends.
func (r *Registry) owed(
	now datastore.Snapshot, old *subscription, reason string, next func(receiver string) *notif.Endpoint,
) []datastore.Termination {
	if old == nil || old.relayed() || old.invalid != nil || reason == "" {
		return nil
	}

	var owed []datastore.Termination
	for name, target := range old.receivers() {
		endpoint := old.terms.Toward(r.endpoints[target])
		if next != nil && next(name) != nil && next(name).Destination() == endpoint.Destination() {
			continue
		}
		r.terminations.last++
		owed = append(owed, datastore.Termination{
			Number:    r.terminations.last,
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
	for _, id := range v.deleted {
		v.owed = append(v.owed, r.owed(v.before, r.subscriptions[id], flow.Removed, nil)...)
	}
	for _, id := range v.orphaned {
		v.owed = append(v.owed, r.owed(v.before, r.subscriptions[id], flow.FilterUnavailable, nil)...)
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
		v.owed = append(v.owed, r.owed(v.before, r.subscriptions[sub.ID], flow.Removed, next)...)
	}
	return nil
}

// terminate ends the flows of terminations that have been stored.
func (r *Registry) terminate(owed []datastore.Termination) datastore.Settling {
	var pending datastore.Settling
	for _, t := range owed {
		done := func() { r.terminations.finish(t.Number) }
		pending = append(pending, r.config.Flows.Terminate(t.Key, t.Reason, done)...)
	}
	return pending
}

// restoreTerminations comes before the subscriptions, whose flows may have the same keys and must speak after them.
func (r *Registry) restoreTerminations(now datastore.Snapshot, owed []datastore.Termination) {
	list := now.Tree.Schema.At(model.SubscriptionList)
	for _, t := range owed {
		r.terminations.last = max(r.terminations.last, t.Number)
		r.config.Flows.Restore(t.Key, flow.Goal{
			Terms:     &terms.Terms{Entry: data.NewEntry(list, data.Uint32(t.Key.Subscription)), Encoding: t.Encoding},
			Rights:    now.Rules.Public(),
			Endpoint:  t.Endpoint,
			Enveloped: t.Enveloped,
		})
		r.terminate([]datastore.Termination{t})
	}
}

func (t *terminations) finish(number int64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.done = append(t.done, number)
	t.news.Raise()
}

func (t *terminations) takeDone() []int64 {
	t.mu.Lock()
	defer t.mu.Unlock()
	done := t.done
	t.done = nil
	return done
}

// Run takes the terminations that are done with out of the database, until ctx ends.
func (r *Registry) Run(ctx context.Context) {
	for running := true; running; {
		select {
		case <-ctx.Done():
			running = false
		case <-r.terminations.news:
		}
		if done := r.terminations.takeDone(); len(done) > 0 {
			// A failure has been logged, and costs only a repeated notification after a restart.
			_ = r.config.Running.Save(ctx, store.Edit{RemoveTerminations: done})
		}
	}
}
