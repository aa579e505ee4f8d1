package engine

import (
	"time"

	"github.com/linecast/linecast/internal/link"
)

// A clock gives the times of a component's updates. They lie on the anchor time's grid
// (RFC 8641, 4.2), so a period never drifts and all publishers sample at the same instants.
type clock struct {
	anchor time.Time
	period time.Duration
	// due is the next update; fired is when the last was made.
	due, fired time.Time
}

func (c *clock) set(spec link.Component, now time.Time) {
	c.anchor = spec.Anchor
	c.period = spec.Period
	if c.period <= 0 {
		return
	}

	// A start that has just passed still gets its update, but no instant gets two.
	// The start is by the parent's clock, which may be ahead.
	c.due = c.first(spec.Start)
	if spec.Start.After(now) {
		c.due = c.first(now)
	}
	if !c.due.After(c.fired) {
		c.advance(c.fired)
	}
}

// restart forgets the updates that were made before the wall clock was set back.
func (c *clock) restart(now time.Time) {
	if c.period > 0 && c.due.Sub(now) > c.period {
		c.advance(now)
	}
}

// advance moves past now. Instants that were missed are skipped, not made up for in a burst.
func (c *clock) advance(now time.Time) {
	c.fired = now
	c.due = c.first(now.Add(time.Microsecond))
}

// first returns the first instant of the grid that is not before t. It counts
// in microseconds, because an anchor may be further away than a Duration reaches.
func (c *clock) first(t time.Time) time.Time {
	period := max(c.period.Microseconds(), 1)
	ahead := (c.anchor.UnixMicro() - t.UnixMicro()) % period
	if ahead < 0 {
		ahead += period
	}
	return time.UnixMicro(t.UnixMicro() + ahead)
}
