// Package vitals lets the command watch an agent. It travels in the context, as a trace of
// net/http does, so that package agents exports nothing for it and links no metrics library.
package vitals

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/linecast/linecast/internal/engine"
)

// An Agent is told by one agent how it is doing. It is safe for concurrent use.
type Agent struct {
	ready         func()
	engine        atomic.Pointer[engine.Engine]
	connected     atomic.Bool
	registrations atomic.Uint64
}

// NewAgent returns an Agent that calls ready at the first registration.
func NewAgent(ready func()) *Agent { return &Agent{ready: sync.OnceFunc(ready)} }

type key struct{}

// With returns the context in which to run the agent.
func With(ctx context.Context, a *Agent) context.Context { return context.WithValue(ctx, key{}, a) }

// From returns the context's Agent, or one that nobody reads.
func From(ctx context.Context) *Agent {
	if a, ok := ctx.Value(key{}).(*Agent); ok {
		return a
	}
	return NewAgent(func() {})
}

// Follow names the engine that the agent now has.
func (a *Agent) Follow(e *engine.Engine) { a.engine.Store(e) }

// Register notes that the parent has accepted the agent.
func (a *Agent) Register() {
	a.registrations.Add(1)
	a.connected.Store(true)
	a.ready()
}

// Unregister notes the end of the session.
func (a *Agent) Unregister() { a.connected.Store(false) }

// A Reading is an agent's state at one time.
type Reading struct {
	Totals        engine.Totals
	Connected     bool
	Registrations uint64
}

// Read returns the present state.
func (a *Agent) Read() Reading {
	r := Reading{Connected: a.connected.Load(), Registrations: a.registrations.Load()}
	if e := a.engine.Load(); e != nil {
		r.Totals = e.Totals()
	}
	return r
}
