package engine

import (
	"cmp"
	"context"
	"time"

	"github.com/linecast/linecast/internal/link"
)

// NextReport waits until something cannot wait or a heartbeat is due, and returns what has changed.
// It is for one goroutine.
func (e *Engine) NextReport(ctx context.Context) (link.Report, error) {
	if err := e.awaitReport(ctx); err != nil {
		return link.Report{}, err
	}

	e.mu.Lock()
	defer e.mu.Unlock()

	report := link.Report{Time: time.Now(), Changed: e.changedDue, Problem: cmp.Or(e.failure, e.problem)}
	e.changedDue = false
	if e.claimsDue && e.claims != nil && !e.handingOver(report.Time) {
		report.Claims = new(e.claims)
		e.claimsDue = false
	}

	// Between surveys only acknowledgements are urgent, so their cost does not grow with the other components.
	components := e.unacknowledged
	if e.pace.advance(report.Time, len(e.components)) {
		components = e.components
		report.Survey = e.pace.asked
		e.pace.asked = 0
	}
	if e.claimsDue && e.claims != nil {
		e.pace.hasten(report.Time) // The handover may run out of time.
	}

	for key, c := range components {
		status, changed, empty := c.queue.takeStatus()
		if status.Generation == c.spec.Generation {
			delete(e.unacknowledged, key)
		}
		if changed {
			status.Key = key
			e.config.Tally.add(status.Counts)
			report.Statuses = append(report.Statuses, status)
		}
		if c.removed && empty {
			c.queue.abandon()
			delete(e.components, key)
			delete(e.unacknowledged, key)
		} else if c.removed {
			e.pace.hasten(report.Time)
		}
	}

	if len(e.unacknowledged) == 0 {
		e.unacknowledged = map[link.Key]*component{} // A map that was once large stays slow to walk.
	}
	return report, nil
}

func (e *Engine) awaitReport(ctx context.Context) error {
	for {
		e.mu.Lock()
		due := e.pace.due()
		e.mu.Unlock()

		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-e.urgent:
			return nil
		case <-time.After(time.Until(due)):
			return nil
		case <-e.notable:
		}

		e.mu.Lock()
		e.pace.hasten(time.Now())
		e.mu.Unlock()
	}
}

// handingOver reports whether the deletions of data that this publisher has given up are still on their way.
func (e *Engine) handingOver(now time.Time) bool {
	if now.After(e.handover) {
		return false
	}
	for _, p := range e.watched {
		for c := range p.users {
			if c.queue.tellWhenEmpty() {
				return true
			}
		}
	}
	return false
}

// Reintroduce makes the next report carry the claims, for a parent that does not know them.
func (e *Engine) Reintroduce() {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.claimsDue = true
	e.urgent.Raise()
}

// Survey brings on a report of all components.
func (e *Engine) Survey() {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.pace.surveyNow()
	e.urgent.Raise()
}
