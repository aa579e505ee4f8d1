package engine

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"time"

	"github.com/linecast/linecast/internal/link"
)

// stuckAfter is how long a sample may take before the source counts as stuck.
const stuckAfter = 2 * time.Second

// ErrPanic is wrapped by the error that Guard makes of a panic.
var ErrPanic = errors.New("the source panicked")

// Guard runs a source's code. It logs the stack of a panic, unless log is nil.
func Guard(log *slog.Logger, run func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			if err = fmt.Errorf("%w: %v", ErrPanic, cause); log != nil {
				log.Error(err.Error(), "stack", string(debug.Stack()))
			}
		}
	}()
	return run()
}

// Fail gives the next reports a problem that no sample clears.
func (e *Engine) Fail(err error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.failure = err.Error()
}

// noteHealth logs a failure of the source once, not at each sample. The caller holds mu.
func (e *Engine) noteHealth(err error) {
	problem := ""
	if err != nil {
		problem = err.Error()
	}
	if problem != e.problem && err != nil {
		e.config.Log.Error("the source failed", "error", err)
	} else if problem != e.problem {
		e.config.Log.Info("the source works again")
	}
	if problem != e.problem {
		e.notable.Raise()
	}
	e.problem = problem
}

// watchSource notices a sample that does not return. It wakes with the heartbeats, which saves a wake-up.
func (e *Engine) watchSource(ctx context.Context) {
	var seen uint64
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(time.Until(link.NextBeat(time.Now(), stuckAfter))):
		}
		e.mu.Lock()
		edges := e.sampler.edges.Load()
		if edges%2 == 1 && edges == seen {
			e.noteHealth(fmt.Errorf("the source is stuck: a sample has taken more than %s", stuckAfter))
		}
		seen = edges
		e.mu.Unlock()
	}
}
