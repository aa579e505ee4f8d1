// Package tree is a source whose data is written to it as JSON: by a feed, or by a Go program.
package tree

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/linecast/linecast/agents/internal/refresh"
	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/engine/driver"
	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// Config describes a tree. Its paths are spelt as filters are.
type Config struct {
	Name              string
	Simulated         bool
	Owns, NotOnChange []string
	// Expire, unless 0, is how long data stays without being written again.
	Expire time.Duration
	Log    *slog.Logger
}

// A Tree is safe for concurrent use.
//
// Only Sample may change the nodes. So writers hand their work to Watch, which checks it against the tree,
// leaves what must change in pending, and has the engine take a sample.
type Tree struct {
	config   Config
	requests chan request

	// These belong to Watch, and to Open between two engines.
	set   *schema.Set
	owned *claims
	// declared is the NotOnChange that the parent is told, and outgrown is set once the claims need more.
	declared []*schema.Node
	outgrown bool
	// problem is why the data is outdated. The next document that is taken clears it.
	problem error
	// ledger is nil unless data expires.
	ledger    *ledger
	lastTaken time.Time
	refresh   refresh.Refresh

	mu       sync.Mutex
	pending  func(*editor)
	snapshot engine.Snapshot
}

type request struct {
	work func(engine.Listener) error
	done chan<- error
}

// New returns a tree without data.
func New(config Config) *Tree {
	config.Owns = slices.Clone(config.Owns)
	config.NotOnChange = slices.Clone(config.NotOnChange)
	return &Tree{config: config, requests: make(chan request)}
}

// Open binds the tree to a schema. A path that is not in the first schema is an error.
// One that is not in a later schema is passed over, and so is the data that no longer fits.
func (t *Tree) Open(set *schema.Set) (engine.Source, error) {
	first := t.set == nil
	owns, ownsErr := bind(set, t.config.Owns)
	quiet, quietErr := bindWithoutKeys(set, t.config.NotOnChange)
	for _, err := range []error{ownsErr, quietErr} {
		if err != nil && first {
			return nil, fmt.Errorf("%w (the agent has the modules that the parent loads with --yang-dir)", err)
		} else if err != nil {
			t.config.Log.Warn("a path is not in the new schema", "error", err)
		}
	}

	root := data.New(set.Root)
	if !first {
		last, _ := t.Sample(engine.Demand{}) // It never fails.
		var lost []error
		root, lost = refit(last.Operational, set)
		if lost != nil {
			t.config.Log.Warn("dropped data that does not fit the new schema", "subtrees", len(lost), "first", lost[0])
		}
	}

	if set != t.set {
		t.restartLedger(root)
	}
	t.set = set
	t.owned = newClaims(owns)
	t.outgrown = false
	t.declared = outermost(append(quiet, countersIn(owns)...))
	t.snapshot = engine.Snapshot{Operational: root, Claims: t.owned.paths}
	t.snapshot.Problem = t.problem
	t.snapshot.Outdated = t.problem != nil
	return t, nil
}

// Describe is part of engine.Source.
func (t *Tree) Describe() engine.Description {
	var capability link.Capability
	for _, node := range t.declared {
		capability.NotOnChange = append(capability.NotOnChange, node.Path())
	}
	return engine.Description{Name: t.config.Name, Simulated: t.config.Simulated, Capability: capability}
}

// Sample is part of engine.Source.
func (t *Tree) Sample(engine.Demand) (engine.Snapshot, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.snapshot.Changed = nil
	if t.pending != nil {
		t.pending(&editor{&t.snapshot, t.owned})
		t.pending = nil
	}
	return t.snapshot, nil
}

// Watch is part of engine.Source.
func (t *Tree) Watch(ctx context.Context, listener engine.Listener) error {
	for sweeps := t.sweeps(); !t.outgrown; {
		select {
		case <-ctx.Done():
			return nil
		case r := <-t.requests:
			r.done <- r.work(listener)
		case <-sweeps:
			t.sweep(listener)
		}
	}
	return driver.ErrReopen
}

func (t *Tree) submit(ctx context.Context, work func(engine.Listener) error) error {
	done := make(chan error, 1)
	select {
	case t.requests <- request{work, done}:
		return <-done
	case <-ctx.Done():
		return ctx.Err()
	}
}

// commit returns once the change is made.
func (t *Tree) commit(listener engine.Listener, change func(*editor)) {
	t.mu.Lock()
	t.pending = change
	t.mu.Unlock()
	listener.Changed()
}

// Fail marks the data as outdated until the next document is taken. It does nothing once ctx has ended.
func (t *Tree) Fail(ctx context.Context, cause error) {
	_ = t.submit(ctx, func(listener engine.Listener) error {
		t.setProblem(listener, cause)
		return nil
	})
}

func (t *Tree) setProblem(listener engine.Listener, problem error) {
	t.problem = problem
	t.commit(listener, func(e *editor) {
		e.Problem = problem
		e.Outdated = problem != nil
	})
}

// Own replaces the claims, and drops the data outside the new ones.
func (t *Tree) Own(ctx context.Context, texts []string) error {
	texts = slices.Clone(texts)
	return t.submit(ctx, func(listener engine.Listener) error {
		paths, err := bind(t.set, texts)
		if err != nil {
			return err
		}
		next := newClaims(paths)
		t.outgrown = slices.ContainsFunc(countersIn(paths), func(n *schema.Node) bool { return !under(n, t.declared) })
		t.commit(listener, func(e *editor) {
			e.claim(next)
			t.config.Owns = texts
			t.owned = next
		})
		return nil
	})
}
