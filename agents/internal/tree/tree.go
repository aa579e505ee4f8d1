// Package tree is a source whose data is written to it: as JSON by a feed or a Go program, or through handles.
package tree

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/linecast/linecast/agents/internal/refresh"
	"github.com/linecast/linecast/internal/engine"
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
	// MaxNodes, unless 0, bounds a document.
	MaxNodes int
	// Setup, unless nil, is called back with each new schema, before an engine has the data.
	Setup func(context.Context) error
	Log   *slog.Logger
}

// A Tree is safe for concurrent use.
//
// Only Sample may change the nodes. So a writer takes the turn, checks its work against the tree, leaves the change
// in pending, and has the engine take a sample. That makes the change, and ends the turn.
type Tree struct {
	turn    turn
	pending chan change
	// outgrown is raised once the parent must be given a new description.
	outgrown chan struct{}
	// nextPoll fires when a function must be called for the on-change subscriptions.
	nextPoll *time.Timer
	// nextRetry fires when one that has failed must be called again.
	nextRetry *time.Timer
	// telling counts the writers that are calling the listener.
	telling sync.WaitGroup

	// inCallback is set while a function of the program runs. Its writes take turns by callbackWriter.
	inCallback     atomic.Bool
	callbackWriter sync.Mutex

	// These belong to whoever has the turn.
	config Config
	// listener is nil between two engines, and watched is closed when the next has come.
	listener engine.Listener
	watched  chan struct{}
	opening  bool
	// inside is the context for a callback.
	inside context.Context //nolint:containedctx // Sample has none to pass on.
	// ledger is nil unless data expires.
	ledger       *ledger
	lastTaken    time.Time
	refresh      refresh.Refresh
	applyRefresh change
	// misfits has the paths of the nodes that Offer has logged.
	misfits map[string]bool

	// mu guards the nodes, the handles and staged. To change the fields above staged, one also needs the turn.
	mu     sync.Mutex
	set    *schema.Set
	editor editor
	// declared is the NotOnChange that the parent is told.
	declared []*schema.Node
	due      []*dueFunction
	staged   stagedCounters

	// These belong to Sample.
	wanted          []*dueFunction
	mayHaveFailures bool
}

// New returns a tree without data.
func New(config Config) *Tree {
	config.Owns = slices.Clone(config.Owns)
	config.NotOnChange = slices.Clone(config.NotOnChange)
	t := &Tree{
		config:    config,
		turn:      make(turn, 1),
		pending:   make(chan change, 1),
		outgrown:  make(chan struct{}, 1),
		watched:   make(chan struct{}),
		nextPoll:  time.NewTimer(time.Hour),
		nextRetry: time.NewTimer(time.Hour),
		misfits:   map[string]bool{},
	}
	t.nextPoll.Stop()
	t.nextRetry.Stop()
	t.applyRefresh = func(e *editor) { e.noteLeavesOf(t.refresh.Apply()) }
	return t
}

// Open binds the tree to a schema. A path that is not in the first schema is an error.
// One that is not in a later schema is passed over, and so is the data that no longer fits.
func (t *Tree) Open(set *schema.Set) (engine.Source, error) {
	t.turn.take()
	defer t.turn.release()
	t.opening = true
	defer func() { t.opening = false }()
	t.inside = context.WithValue(context.Background(), insideKey{}, t)

	isNew := set != t.set
	if err := t.adopt(set); err != nil {
		return nil, err
	}
	if isNew && t.config.Setup != nil {
		if err := t.callBack(t.config.Setup); err != nil {
			return nil, err
		}
	}

	select {
	case <-t.outgrown:
		return t, t.adopt(set)
	default:
		return t, nil
	}
}

func (t *Tree) adopt(set *schema.Set) error {
	first := t.set == nil
	owns, ownsErr := bind(set, t.config.Owns)
	quiet, quietErr := bindWithoutKeys(set, t.config.NotOnChange)
	for _, err := range []error{ownsErr, quietErr} {
		if err != nil && first {
			return fmt.Errorf("%w (the agent has the modules that the parent loads with --yang-dir)", err)
		} else if err != nil {
			t.config.Log.Warn("a path is not in the new schema", "error", err)
		}
	}

	t.apply(func(e *editor) {
		root := data.New(set.Root)
		if !first && set != t.set && e.dropLong() > 0 {
			t.config.Log.Info("dropped the long tables, since the schema is new")
		}
		if !first {
			var lost []error
			root, lost = refit(e.Operational, set)
			if lost != nil {
				t.config.Log.Warn("dropped data that does not fit the new schema",
					"subtrees", len(lost), "first", lost[0])
			}
		}
		if set != t.set {
			t.restartLedger(root)
		}

		t.set = set
		t.declared = outermost(append(quiet, countersIn(owns)...))
		e.Operational = root
		e.owned = newClaims(owns)
		e.Claims = e.owned.paths
		e.epoch++
		t.followClaims()
	})
	return nil
}

// followClaims renews what depends on the schema and the claims.
func (t *Tree) followClaims() {
	t.rebindDue()
	t.refresh = refresh.Refresh{}
	if !t.editor.owned.includeLeaves() { // The engine has a copy of such a leaf, and must hear of each new value.
		t.refresh.Quiet = func(n *schema.Node) bool { return under(n, t.declared) }
	}
}

// Describe is part of engine.Source.
func (t *Tree) Describe() engine.Description {
	t.mu.Lock()
	defer t.mu.Unlock()
	var capability link.Capability
	for _, node := range t.declared {
		capability.NotOnChange = append(capability.NotOnChange, node.Path())
	}
	return engine.Description{Name: t.config.Name, Simulated: t.config.Simulated, Capability: capability}
}

// Fail marks the data as outdated until the next document is taken. It does nothing once ctx has ended.
func (t *Tree) Fail(ctx context.Context, cause error) { _ = t.SetProblem(ctx, cause) }

// SetProblem is Fail, which a nil cause undoes.
func (t *Tree) SetProblem(ctx context.Context, cause error) error {
	return t.write(ctx, func() (change, error) { return func(e *editor) { e.setProblem(cause) }, nil })
}

// Own replaces the claims, and drops the data outside the new ones.
func (t *Tree) Own(ctx context.Context, texts []string) error {
	texts = slices.Clone(texts)
	return t.write(ctx, func() (change, error) {
		paths, err := bind(t.set, texts)
		if err != nil {
			return nil, err
		}
		next := newClaims(paths)
		return func(e *editor) {
			e.claim(next)
			t.config.Owns = texts
			t.followClaims()
			t.declare(countersIn(paths))
		}, nil
	})
}

// NotOnChange adds to the nodes that are not reported on change.
func (t *Tree) NotOnChange(ctx context.Context, texts []string) error {
	texts = slices.Clone(texts)
	return t.write(ctx, func() (change, error) {
		nodes, err := bindWithoutKeys(t.set, texts)
		if err != nil {
			return nil, err
		}
		return func(*editor) {
			isKnown := func(text string) bool { return slices.Contains(t.config.NotOnChange, text) }
			t.config.NotOnChange = append(t.config.NotOnChange, slices.DeleteFunc(texts, isKnown)...)
			t.declare(nodes)
		}, nil
	})
}

// declare has the agent register again, unless the parent knows that the nodes are not reported on change.
func (t *Tree) declare(nodes []*schema.Node) {
	if !slices.ContainsFunc(nodes, func(n *schema.Node) bool { return !under(n, t.declared) }) {
		return
	}
	t.dismissListener()
	select {
	case t.outgrown <- struct{}{}:
	default:
	}
}
