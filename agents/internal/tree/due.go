package tree

import (
	"context"
	"fmt"
	"slices"

	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/yang/data"
)

// A dueFunction brings the data at a handle up to date.
type dueFunction struct {
	handle *Handle
	// path is nil while the schema lacks the node.
	path data.Path
	call func(context.Context) error
}

// OnDue has a function called whenever someone asks for data at or below the handle. It replaces the one
// that the same path had, and nil removes that.
func (h *Handle) OnDue(ctx context.Context, call func(context.Context) error) error {
	t := h.tree
	return t.write(ctx, func() (change, error) {
		t.mu.Lock()
		defer t.mu.Unlock()
		if err := h.check(); err != nil {
			return nil, err
		}

		path := h.path()
		t.due = slices.DeleteFunc(t.due, func(f dueFunction) bool { return path.Equal(f.path) })
		if call != nil {
			t.due = append(t.due, dueFunction{h, path, call})
		}
		return nil, nil //nolint:nilnil // The data stays as it is.
	})
}

// rebindDue follows a change of the schema or the claims. It forgets the functions for what is no longer owned.
func (t *Tree) rebindDue() {
	for i, f := range t.due {
		t.due[i].path = nil
		if f.handle.check() == nil {
			t.due[i].path = f.handle.path()
		}
	}
	t.due = slices.DeleteFunc(t.due, func(f dueFunction) bool { return f.path == nil && f.handle.bind() == nil })
}

// functionsFor returns those whose data is wanted. The result is valid until the next call.
func (t *Tree) functionsFor(demand engine.Demand) []dueFunction {
	if !demand.Counters {
		return nil
	}
	t.mu.Lock()
	t.wanted = append(t.wanted[:0], t.due...)
	t.mu.Unlock()
	return slices.DeleteFunc(t.wanted, func(f dueFunction) bool { return f.path == nil || !demand.Wants(f.path) })
}

// callDue calls them all, whichever fail, and returns the first failure.
func (t *Tree) callDue(functions []dueFunction) (failure error) {
	for _, f := range functions {
		err := t.callBack(f.call)
		if err != nil && failure == nil {
			failure = fmt.Errorf("reading %s: %w", f.path, err)
		}
	}
	return failure
}
