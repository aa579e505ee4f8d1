package roster

import (
	"slices"
	"time"

	"github.com/linecast/linecast/internal/link"
)

// health is what an agent's reports say of the agent itself.
type health struct {
	// offsets are the last few differences between the agent's clock and the parent's.
	offsets []time.Duration
	heard   time.Time
	// problem is why the source is failing, in the agent's words.
	problem string
}

// Hear takes a report's time and problem, and reports whether the problem has changed.
func (p *Publisher) Hear(report link.Report) (changed bool) {
	const window = 8

	p.mu.Lock()
	defer p.mu.Unlock()
	h := &p.health
	changed = h.problem != report.Problem
	h.offsets = append(h.offsets[max(len(h.offsets)-window, 0):], time.Until(report.Time))
	h.problem = report.Problem
	h.heard = time.Now()
	return changed
}

// Problem says why the source is failing, if it is.
func (p *Publisher) Problem() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.health.problem
}

func (p *Publisher) heardAfter(t time.Time) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.health.heard.After(t)
}

// clockOffset is that of the report which took the least time to arrive.
func (p *Publisher) clockOffset() time.Duration {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.health.offsets == nil {
		return 0
	}
	return slices.Max(p.health.offsets)
}
