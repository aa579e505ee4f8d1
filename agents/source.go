package agents

import (
	"cmp"
	"context"

	"github.com/linecast/linecast/agents/internal/tree"
	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/engine/driver"
)

// A Program describes a source whose data a Go function publishes.
// Its paths are spelt as filters are, such as /ietf-interfaces:interfaces/interface[name='eth0'].
type Program struct {
	// Name is shown as the publisher's source. It defaults to "program".
	Name string
	// Simulated says that the data is made up.
	Simulated bool
	// Owns has the subtrees that the source claims at first.
	Owns []string
	// NotOnChange has the paths, without keys, of nodes that change too often for on-change subscriptions.
	// Leaves of counter types need not be listed.
	NotOnChange []string
	// Setup, unless nil, is called when the agent has the parent's schema, and again whenever that changes.
	// What it claims and writes is there for the first update. It must write to the store with the context that it is
	// given, and cannot raise notifications. An error or a panic ends the agent.
	Setup func(ctx context.Context, store *Store) error
	// Publish, unless nil, is called once, and must return when ctx ends.
	// If it returns nil sooner, the agent goes on with the data that it has. An error or a panic ends the agent.
	Publish func(ctx context.Context, store *Store) error
}

// NewSource returns the source that a program describes.
func NewSource(p Program) Source { return NewSourceFunc(func(uint32) Program { return p }) }

// NewSourceFunc is NewSource for a program that is made for each agent that runs it, given the publisher id.
func NewSourceFunc(program func(id uint32) Program) Source {
	return driver.New(func(agent driver.Agent) driver.Driver {
		p := program(agent.ID)
		store := new(Store)
		config := tree.Config{
			Name:        cmp.Or(p.Name, "program"),
			Simulated:   p.Simulated,
			Owns:        p.Owns,
			NotOnChange: p.NotOnChange,
			Log:         agent.Log,
		}
		if p.Setup != nil {
			config.Setup = func(ctx context.Context) error {
				return engine.Guard(agent.Log, func() error { return p.Setup(ctx, store) })
			}
		}
		store.tree = tree.New(config)

		d := driver.Driver{Open: store.tree.Open}
		if p.Publish != nil {
			d.Run = func(ctx context.Context) error { return p.Publish(ctx, store) }
		}
		return d
	})
}

// A Store holds a program's data. It is safe for concurrent use.
//
// Each method waits until the agent has the parent's schema, and returns once the change is made.
// What does not fit the schema, or lies outside what the source owns, is refused and changes nothing.
type Store struct{ tree *tree.Tree }

// Merge merges top-level data nodes, given as RFC 7951 JSON, into the data.
func (s *Store) Merge(ctx context.Context, data []byte) error {
	return s.tree.Take(ctx, tree.Data, data)
}

// Patch applies a YANG Patch (RFC 8072) in JSON, whose targets start at the root.
func (s *Store) Patch(ctx context.Context, patch []byte) error {
	return s.tree.Take(ctx, tree.Patch, patch)
}

// Notify raises a notification, given as RFC 7951 JSON.
// One that is defined inside a data node comes with its ancestors.
func (s *Store) Notify(ctx context.Context, notification []byte) error {
	return s.tree.Take(ctx, tree.Notification, notification)
}

// Own replaces the source's claims, and drops the data outside the new ones.
// The parent grants a claim as soon as no other publisher holds any of it.
func (s *Store) Own(ctx context.Context, paths ...string) error { return s.tree.Own(ctx, paths) }

// NotOnChange adds to [Program.NotOnChange]. Unless Setup calls it, a new path makes the agent register again.
func (s *Store) NotOnChange(ctx context.Context, paths ...string) error {
	return s.tree.NotOnChange(ctx, paths)
}

// SetProblem says why the data is only the last that was known, as when a daemon is away. The agent is then shown as
// failing, and its updates are flagged as incomplete. A nil problem ends that, and so does a write of JSON.
func (s *Store) SetProblem(ctx context.Context, problem error) error {
	return s.tree.SetProblem(ctx, problem)
}
