package engine

import (
	"sync"

	"github.com/linecast/linecast/internal/link"
)

// A Tally has the counts that reports have taken from the queues, so it outlasts components.
// Updates themselves never touch it.
type Tally struct {
	mu     sync.Mutex
	counts link.Counts
}

func (t *Tally) add(counts link.Counts) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.counts.Add(counts)
}

func (t *Tally) read() link.Counts {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.counts
}

// Totals has the counts since the engine's Tally began, and an engine's present state.
type Totals struct {
	link.Counts
	// Failing counts the components whose last attempt to deliver failed.
	Components, Failing int
	Queued, QueuedBytes int
	SourceFailing       bool
}

// Totals includes what has not been reported, so the counts also grow while the parent is away.
func (e *Engine) Totals() Totals {
	e.mu.Lock() // No report moves counts meanwhile.
	defer e.mu.Unlock()
	t := Totals{Counts: e.config.Tally.read(), SourceFailing: e.problem != "" || e.failure != ""}
	for _, c := range e.components {
		c.queue.addTo(&t, !c.removed && !e.stopped)
	}
	return t
}

func (q *queue) addTo(t *Totals, assigned bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	t.Add(q.status.Counts)
	t.Queued += len(q.updates)
	t.QueuedBytes += q.bytes
	if assigned {
		t.Components++
		if q.status.Problem != "" {
			t.Failing++
		}
	}
}

// Retire keeps the last counts of an engine that has stopped in the Totals of its successor.
func (e *Engine) Retire() {
	e.mu.Lock()
	defer e.mu.Unlock()
	for _, c := range e.components {
		status, _, _ := c.queue.takeStatus()
		e.config.Tally.add(status.Counts)
	}
}
