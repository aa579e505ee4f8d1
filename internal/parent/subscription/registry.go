package subscription

import (
	"context"
	"fmt"
	"log/slog"
	"sync"

	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/parent/datastore"
	"github.com/linecast/linecast/internal/parent/flow"
	"github.com/linecast/linecast/internal/parent/history"
	"github.com/linecast/linecast/internal/parent/history/eventlog"
	"github.com/linecast/linecast/internal/parent/instance"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/parent/terms"
)

// Config is what a registry needs.
type Config struct {
	Running *datastore.Running
	Roster  *roster.Roster
	Flows   *flow.Flows
	Events  *eventlog.Log
	History *history.History
	Limits  limit.Limits
	// Changed is called when the list of subscriptions has changed. It must not block.
	Changed func()
	Log     *slog.Logger
}

// A Registry is all subscriptions. Its exported methods are safe for concurrent use.
type Registry struct {
	config       Config
	recorder     recorder
	terminations *terminations

	// These are used only inside a change of the running datastore, of which there is one at a time.
	endpoints instance.Endpoints
	lastID    uint32
	quota     quota
	// marked counts the subscriptions with a DSCP.
	marked int

	// subscriptions is written inside such a change and under mu, so either is enough to read it.
	mu            sync.Mutex
	subscriptions map[uint32]*subscription
}

// Restore returns the stored subscriptions, and makes their flows.
func Restore(config Config, stored datastore.Stored) (*Registry, error) {
	endpoints, err := instance.Compile(stored.Tree, nil)
	if err != nil {
		return nil, fmt.Errorf("the stored receiver instances: %w", err)
	}
	r := &Registry{
		config:        config,
		endpoints:     endpoints,
		recorder:      recorder{history: config.History, log: config.Log},
		terminations:  newTerminations(config.Running, config.Flows),
		lastID:        max(stored.LastID, model.FirstDynamicID-1),
		subscriptions: map[uint32]*subscription{},
	}
	r.terminations.restore(config.Running.Snapshot(), stored.Terminations)
	for _, row := range stored.Subscriptions {
		r.restore(config.Running.Snapshot(), row)
	}
	return r, nil
}

func (r *Registry) restore(now datastore.Snapshot, stored datastore.Subscription) {
	sub := &subscription{Subscription: stored}
	if sub.Owner.Recovery {
		r.config.Log.Warn("a subscription from a recovery session has only its owner's ordinary rights; write it again",
			"subscription", sub.ID, "owner", sub.Owner.Name)
		sub.Owner = now.Rules.Of(sub.Owner).Subscriber()
	}
	sub.terms, sub.invalid = terms.Compile(sub.Entry, now.Tree, sub.place())
	if sub.invalid != nil {
		r.config.Log.Warn("a stored subscription is invalid", "subscription", sub.ID, "error", sub.invalid)
		sub.terms = &terms.Terms{Entry: sub.Entry}
	}
	r.record(sub.ID, sub)
	if sub.invalid != nil && sub.relayed() {
		return
	}

	for name, target := range sub.receivers() {
		r.config.Flows.Restore(sub.key(name), r.goal(now, sub, name, target))
		if sub.invalid != nil {
			r.config.Flows.End(sub.key(name), flow.FilterUnavailable)
		}
	}
}

// Run takes the terminations that are done with out of the database, until ctx ends.
func (r *Registry) Run(ctx context.Context) { r.terminations.run(ctx) }

// goal returns what a subscription wants for a receiver at an instance.
func (r *Registry) goal(now datastore.Snapshot, sub *subscription, receiver, target string) flow.Goal {
	limited := now.Rules.Of(sub.Owner).Within(sub.Editors.Of(receiver)...)
	wanted := flow.Goal{Terms: sub.terms, Rights: limited, Enveloped: model.Enveloped(now.Tree)}
	if !sub.relayed() {
		wanted.Endpoint = sub.terms.Toward(r.endpoints[target])
	}
	return wanted
}

// atOnce makes a committed change, so that readers see all of it or none.
func (r *Registry) atOnce(change func() datastore.Settling) datastore.Settling {
	defer r.config.Changed()
	r.mu.Lock()
	defer r.mu.Unlock()
	return change()
}

// install puts a subscription in force, in place of any with its id. It runs under atOnce.
func (r *Registry) install(now datastore.Snapshot, sub *subscription) datastore.Settling {
	var pending datastore.Settling
	old := r.subscriptions[sub.ID]
	receivers := sub.receivers()
	for name := range old.receivers() {
		if _, stays := receivers[name]; !stays {
			pending = append(pending, r.config.Flows.End(sub.key(name), flow.Removed)...)
		}
	}

	r.recorder.recordTerms(old, sub)
	r.recorder.recordEditors(old, sub)
	r.record(sub.ID, sub)
	if sub.invalid != nil {
		return pending
	}
	for name, target := range receivers {
		wanted := r.goal(now, sub, name, target)
		pending = append(pending, r.config.Flows.Pursue(sub.key(name), wanted)...)
	}
	return pending
}

// An ending is why a subscription ends.
type ending struct {
	// reason is for subscription-terminated. Without one the receivers are not told.
	reason string
	// why is for the history.
	why string
}

// uninstall ends a subscription, if it is there. It runs under atOnce.
func (r *Registry) uninstall(id uint32, end ending) datastore.Settling {
	sub := r.subscriptions[id]
	if sub == nil {
		return nil
	}
	r.recorder.recordEnd(sub, end.why)

	var pending datastore.Settling
	for name := range sub.receivers() {
		pending = append(pending, r.config.Flows.End(sub.key(name), end.reason)...)
	}
	r.record(id, nil)
	return pending
}

// record puts a subscription in the list, or with nil takes one out.
func (r *Registry) record(id uint32, sub *subscription) {
	r.count(r.subscriptions[id], -1)
	r.count(sub, +1)

	if sub == nil {
		delete(r.subscriptions, id)
	} else {
		r.subscriptions[id] = sub
	}
}

func (r *Registry) count(sub *subscription, sign int) {
	if sub == nil {
		return
	}
	r.quota.shift(sub.Owner.Name, sign*weightOf(sub.Entry))
	if sub.terms.DSCP != 0 {
		r.marked += sign
	}
}
