package engine

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/filter"
)

const (
	// longestSleep bounds how long a step of the wall clock goes unnoticed.
	longestSleep = time.Second
	// idleSleep is for an engine without components, to which the clock does not matter.
	idleSleep = time.Hour
)

func (e *Engine) schedule(ctx context.Context) {
	timer := time.NewTimer(longestSleep)
	defer timer.Stop()

	for {
		timer.Reset(e.untilDue(time.Now()))
		select {
		case <-ctx.Done():
			return
		case <-e.reschedule:
		case <-e.resample:
			listener{e}.Changed()
		case <-timer.C:
			e.publish(time.Now())
		}
	}
}

func (e *Engine) untilDue(now time.Time) time.Duration {
	e.mu.Lock()
	defer e.mu.Unlock()

	// After a step back, the updates would otherwise wait until the clock has caught up.
	if now.Before(e.lastLook) {
		for _, c := range e.components {
			c.clock.restart(now)
			e.agenda.update(c, now)
		}
	}

	e.lastLook = now.Round(0)
	if len(e.components) == 0 {
		return idleSleep
	}
	if len(e.agenda) == 0 || e.draining {
		return longestSleep
	}
	return min(longestSleep, max(e.agenda[0].next.Sub(now), 0))
}

// due returns the time of the component's next update, if it has one.
func (c *component) due(now time.Time) (due time.Time, ok bool) {
	switch {
	case c.plan == nil || c.spec.Paused || (!c.spec.Stop.IsZero() && now.After(c.spec.Stop)):
		return due, false
	case c.spec.Selection.OnChange:
		return c.changesDue()
	}
	return c.clock.due, c.spec.Period > 0
}

func (c *component) isDue(now time.Time) bool {
	due, ok := c.due(now)
	return ok && !due.After(now)
}

// publish makes the updates that are due: one sample for all, and one body for each plan.
func (e *Engine) publish(now time.Time) {
	e.sampler.mu.Lock()
	defer e.sampler.mu.Unlock()
	due, bodies, sampled := e.duePlans(now)
	var snapshot Snapshot
	if sampled != nil {
		snapshot = e.sample(sampled)
	}

	e.mu.Lock()
	defer e.mu.Unlock()
	for _, c := range due {
		switch b, planned := bodies[c.plan]; {
		case e.draining || !c.isDue(now):
		case c.spec.Selection.OnChange:
			c.sendChanges(now)
		case c.spec.Muted:
			c.clock.advance(now)
			c.queue.deny()
		case planned:
			if b == nil {
				b = c.plan.encode(snapshot)
				bodies[c.plan] = b
			}
			c.clock.advance(now)
			c.queue.noteFlaw(b.flaw)
			update := notif.Update{
				Occasion:   notif.Periodic,
				Made:       time.Now(),
				Observed:   now,
				Body:       b.bytes,
				Incomplete: b.incomplete || c.plan.isOutdatedIn(snapshot),
			}
			c.sendContents(update, b)
		}
		e.agenda.update(c, now)
	}
	for _, b := range bodies {
		b.release()
	}
}

// duePlans returns the components that are due, their periodic plans, still without bodies,
// and those of them that need data.
func (e *Engine) duePlans(now time.Time) (due []*component, bodies map[*sharedPlan]*body, sampled []*sharedPlan) {
	e.mu.Lock()
	defer e.mu.Unlock()
	due = e.agenda.appendDue(nil, 0, now)
	bodies = map[*sharedPlan]*body{}
	for _, c := range due {
		if _, known := bodies[c.plan]; !known && c.isDue(now) && !c.spec.Selection.OnChange && !c.spec.Muted {
			bodies[c.plan] = nil
			if !c.spec.Selection.Nothing {
				sampled = append(sampled, c.plan)
			}
		}
	}
	return due, bodies, sampled
}

// Read returns the granted data that a read selects.
func (e *Engine) Read(read link.Read) ([]byte, error) {
	policy := filter.Policy{Rules: []filter.Rule{{Permit: true}}}
	if read.Policy != nil {
		policy = *read.Policy
	}
	p, err := e.compile(link.Selection{Filter: read.Path, Policy: policy, Encoding: cmp.Or(read.Encoding, codec.JSON)})
	if err != nil {
		return nil, err
	}
	e.sampler.mu.Lock()
	defer e.sampler.mu.Unlock()
	snapshot := e.sample([]*sharedPlan{p})
	snapshot.Long = nil // A reply is one text.
	b := p.encode(snapshot)
	if b.incomplete {
		return nil, errors.New("the source failed")
	}
	return b.bytes, nil
}
