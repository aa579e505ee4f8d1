package tree

import (
	"context"
	"errors"
	"time"

	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/engine/driver"
)

// longestCallback is how long a writer waits for a function of the program, which may be the writer's own caller.
const longestCallback = 10 * time.Second

var errCallback = errors.New("the program's Setup or a function for due subscriptions has not returned for " +
	longestCallback.String() + "; such a function must write with the context that it is given")

// A turn is a lock that can be awaited in a select, and handed to another goroutine. It is full while someone has it.
type turn chan struct{}

func (t turn) take() { t <- struct{}{} }

func (t turn) release() { <-t }

// A change is made to the data once it has been checked.
type change func(*editor)

// noChange still has the staged counters put into the data.
func noChange(*editor) {}

// insideKey marks the context of a callback, which writes on the turn of its caller. The value is the tree.
type insideKey struct{}

// write calls prepare with the turn, and returns once its change is made. A nil change is none.
func (t *Tree) write(ctx context.Context, prepare func() (change, error)) error {
	if t.enterCallback(ctx) {
		defer t.callbackWriter.Unlock()
		c, err := prepare()
		if c != nil && err == nil {
			t.apply(c)
		}
		if t.opening { // The first sample is taken whole, and a card's setup has millions of changes.
			t.editor.Changed = t.editor.Changed[:0]
		}
		return err
	}

	if err := t.awaitEngine(ctx); err != nil {
		return err
	}
	listener := t.listener
	handedOver := false
	defer func() {
		if !handedOver {
			t.turn.release()
		}
	}()

	c, err := prepare()
	if c == nil || err != nil {
		return err
	}
	t.telling.Add(1)
	defer t.telling.Done()
	handedOver = true
	t.pending <- c
	listener.Changed()
	return nil
}

// enterCallback locks callbackWriter if the context is that of a callback that is running.
func (t *Tree) enterCallback(ctx context.Context) bool {
	if !t.inCallback.Load() || ctx.Value(insideKey{}) != t {
		return false
	}
	t.callbackWriter.Lock()
	if !t.inCallback.Load() {
		t.callbackWriter.Unlock()
		return false
	}
	return true
}

// callBack runs a function of the program. The caller has the turn, and no engine is reading the nodes.
func (t *Tree) callBack(function func(context.Context) error) error {
	t.inCallback.Store(true)
	defer func() {
		t.callbackWriter.Lock()
		defer t.callbackWriter.Unlock()
		t.mu.Lock()
		defer t.mu.Unlock()
		t.inCallback.Store(false)
	}()
	return function(t.inside)
}

// awaitEngine takes the turn at a time when an engine is watching.
func (t *Tree) awaitEngine(ctx context.Context) error {
	for {
		if err := t.awaitTurn(ctx); err != nil {
			return err
		}
		if t.listener != nil {
			return nil
		}

		watched := t.watched
		t.turn.release()
		select {
		case <-watched:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (t *Tree) awaitTurn(ctx context.Context) error {
	select {
	case t.turn <- struct{}{}:
		return nil
	default:
	}

	for patience := time.Tick(longestCallback); ; {
		select {
		case t.turn <- struct{}{}:
			return nil
		case <-ctx.Done():
			return ctx.Err()
		case <-patience:
			if t.inCallback.Load() {
				return errCallback
			}
		}
	}
}

// apply makes a change, after the counters that were set before it. The caller has the turn.
func (t *Tree) apply(c change) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.staged.flush()
	c(&t.editor)
}

// Sample is part of engine.Source.
func (t *Tree) Sample(demand engine.Demand) (engine.Snapshot, error) {
	t.editor.Changed = nil
	due := t.functionsFor(demand)
	if !t.applyPending(len(due) > 0) {
		t.apply(noChange)
		return t.snapshotFor(demand), nil
	}

	defer t.turn.release()
	for _, f := range due {
		f.run()
	}
	return t.snapshotFor(demand), nil
}

// applyPending makes a writer's change, and so inherits its turn. It reports whether it has the turn.
func (t *Tree) applyPending(needsTurn bool) bool {
	c := change(noChange)
	if needsTurn {
		select {
		case c = <-t.pending:
		case t.turn <- struct{}{}:
		}
	} else {
		select {
		case c = <-t.pending:
		default:
			return false
		}
	}
	t.apply(c)
	return true
}

// Watch is part of engine.Source.
func (t *Tree) Watch(ctx context.Context, listener engine.Listener) error {
	t.turn.take()
	t.listener = listener
	t.inside = context.WithValue(ctx, insideKey{}, t)
	close(t.watched)
	sweeps := t.sweeps()
	t.turn.release()

	// No writer may use the listener once the next engine has the source.
	defer t.telling.Wait()
	defer func() {
		t.turn.take()
		t.dismissListener()
		t.turn.release()
	}()

	for {
		select {
		case <-ctx.Done():
			return nil
		case <-t.outgrown:
			return driver.ErrReopen
		case <-sweeps:
			t.sweep(ctx)
		case <-t.nextPoll.C:
			listener.Changed()
		case <-t.nextRetry.C:
			listener.Changed()
		}
	}
}

// dismissListener makes writers wait for the next engine. The caller has the turn.
func (t *Tree) dismissListener() {
	if t.listener != nil {
		t.listener = nil
		t.watched = make(chan struct{})
	}
}
