package engine

import (
	"reflect"
	"slices"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/yang/dialect"
)

type component struct {
	spec    link.Component
	plan    *sharedPlan
	updates *notif.Updates
	clock   clock
	watch   watch
	queue   *queue
	// next is its time on the agenda, and place its index there plus one, or 0.
	next  time.Time
	place int
	// removed components stay until their queue is empty and reported.
	removed bool
}

// Apply makes the components what the assignment says.
func (e *Engine) Apply(a link.Assignment) {
	e.applying.Lock()
	defer e.applying.Unlock()
	if slices.ContainsFunc(a.Put, func(spec link.Component) bool { return spec.Selection.OnChange }) {
		// A mirror must be there before its component is acknowledged, or a change could slip in between.
		e.sampler.mu.Lock()
		defer e.sampler.mu.Unlock()
	}
	if unfilled := e.prepare(a); unfilled != nil {
		e.sample(unfilled)
	}

	e.mu.Lock()
	defer e.mu.Unlock()
	if e.stopped {
		return
	}
	var left []*sharedPlan
	for _, key := range e.removals(a) {
		if c := e.components[key]; c != nil && !c.removed {
			left = append(left, c.use(nil))
			c.removed = true
			e.notable.Raise()
			c.queue.newTerms()
			e.agenda.update(c, time.Now())
		}
	}
	for _, spec := range a.Put {
		left = append(left, e.put(spec))
	}
	for _, p := range left {
		e.release(p)
	}
	e.pace.obey(a)
	e.reschedule.Raise()
	e.urgent.Raise()
}

// prepare takes the grant, and returns the plans that have a new mirror to fill.
func (e *Engine) prepare(a link.Assignment) (unfilled []*sharedPlan) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if a.Granted != nil && e.granted != nil {
		e.granted = new(slices.Sorted(slices.Values(*a.Granted)))
		e.resample.Raise()
	}
	for _, spec := range a.Put {
		if spec.Selection.OnChange {
			if p, err := e.planFor(spec.Selection); err == nil && p.stale {
				unfilled = append(unfilled, p)
			}
		}
	}
	return unfilled
}

func (e *Engine) removals(a link.Assignment) []link.Key {
	if !a.Full {
		return a.Remove
	}
	stays := map[link.Key]bool{}
	for _, spec := range a.Put {
		stays[spec.Key] = true
	}

	var keys []link.Key
	for key := range e.components {
		if !stays[key] {
			keys = append(keys, key)
		}
	}
	return keys
}

// use returns the plan that the component had.
func (c *component) use(p *sharedPlan) (old *sharedPlan) {
	old = c.plan
	c.plan = p
	if old != nil {
		delete(old.users, c)
	}
	if p != nil {
		p.users[c] = struct{}{}
	}
	return old
}

// put returns the plan that the component had.
func (e *Engine) put(spec link.Component) *sharedPlan {
	c := e.components[spec.Key]
	isNew := c == nil
	if isNew {
		log := e.config.Log.With("subscription", spec.Subscription, "receiver", spec.Receiver)
		c = &component{queue: newQueue(e.config.QueueBytes, &e.deliveries, e.urgent, e.notable, log)}
		e.components[spec.Key] = c
	}
	plan, err := e.planFor(spec.Selection)
	if err != nil {
		c.queue.complain(err)
	}
	old := c.spec
	oldPlan := c.use(plan)
	// What was gathered under one user's rights must not go to where another has pointed the receiver.
	redirected := !isNew && changesBothPolicyAndEndpoint(old, spec)
	if redirected {
		c.queue.dropQueued()
	}
	if spec.Paused || plan != oldPlan || spec.ShowPublisher != old.ShowPublisher || spec.Muted != old.Muted {
		c.queue.newTerms()
	}
	c.spec = spec
	c.removed = false
	c.clock.set(spec, time.Now())
	if plan != nil && plan != oldPlan && spec.Selection.OnChange {
		ids := c.watch.patchIDs
		hasSent := !c.watch.sent.IsZero()
		c.rebase(oldPlan, e.sampler.shared)
		if redirected {
			c.watch = watch{patchIDs: ids, gap: hasSent}
		}
	}

	switch {
	case spec.Endpoint != nil && !reflect.DeepEqual(spec.Endpoint, old.Endpoint):
		c.queue.makeFor(spec.Endpoint.User)
		c.queue.route(e.config.Port.Sender(spec.Endpoint))
	case spec.Endpoint == nil && isNew:
		c.queue.route(e.config.Relay(spec.Subscription))
	}
	format := notif.Format{Wrapper: spec.Wrapper, Encoding: spec.Selection.Encoding, Hostname: spec.Hostname}
	var publisher *notif.Publisher
	if spec.ShowPublisher {
		if leaf := dialect.Publishers(e.config.Schema.Root.At("ietf-yang-push:push-update")); leaf != nil {
			publisher = &notif.Publisher{Leaf: leaf, ID: dialect.Value(leaf, e.config.ID)}
		}
	}
	c.updates = new(format.Updates(spec.Subscription, publisher))
	c.queue.acknowledge(spec.Generation, spec.Outage)
	e.agenda.update(c, time.Now())
	e.unacknowledged[spec.Key] = c
	return oldPlan
}

func changesBothPolicyAndEndpoint(old, spec link.Component) bool {
	return spec.Endpoint != nil &&
		!reflect.DeepEqual(spec.Endpoint, old.Endpoint) &&
		!reflect.DeepEqual(spec.Selection.Policy, old.Selection.Policy)
}
