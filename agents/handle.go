package agents

import (
	"context"
	"fmt"
	"time"

	"github.com/linecast/linecast/agents/internal/tree"
)

// A Handle names a node of a store's data, which need not be there yet. It is safe for concurrent use,
// and stays valid when the data, the claims or the parent's modules change.
type Handle tree.Handle

func (h *Handle) inner() *tree.Handle { return (*tree.Handle)(h) }

// Resolve returns the handle for a path that the source owns, or that leads to one.
func (s *Store) Resolve(ctx context.Context, path string) (*Handle, error) {
	h, err := s.tree.Resolve(ctx, path)
	return (*Handle)(h), err
}

// Child returns the handle for a member of a container or list entry, and is much quicker than [Store.Resolve].
// The name has its module, as in "ietf-ip:ipv4", where that differs from the handle's. An entry needs all its keys.
func (h *Handle) Child(ctx context.Context, name string, keys ...Value) (*Handle, error) {
	if !h.inner().Valid() {
		return nil, tree.ErrNoHandle
	}
	child, err := h.inner().Child(ctx, name, innerValues(keys))
	return (*Handle)(child), err
}

// Set gives a leaf a value, and adds the containers and entries on the way to it.
//
// An unsigned leaf that is already there and is not reported on change, such as a counter,
// is set without waiting for the agent and without an allocation.
func (h *Handle) Set(ctx context.Context, v Value) error {
	if !h.inner().Valid() {
		return tree.ErrNoHandle
	}
	return h.inner().Set(ctx, v.inner)
}

// SetAll gives a leaf-list these values, in place of those that it had.
func (h *Handle) SetAll(ctx context.Context, values ...Value) error {
	if !h.inner().Valid() {
		return tree.ErrNoHandle
	}
	return h.inner().SetAll(ctx, innerValues(values))
}

// Remove takes the node away, with all that is in it. One that is not there is no error.
func (h *Handle) Remove(ctx context.Context) error {
	if !h.inner().Valid() {
		return tree.ErrNoHandle
	}
	return h.inner().Remove(ctx)
}

// OnDue has read called just before data at or below the handle is sent: for a periodic update, at the start of
// an on-change subscription, or for a GET. Subscriptions that are due together share one call.
// It replaces the function that the same path had, and nil removes that.
//
// The agent waits for read, which must write to the store with the context that it is given.
// If it returns an error, its last data is sent in an update that is flagged as incomplete,
// and the agent shows the error until a later call succeeds. Until then read is called at least every 5 seconds.
func (h *Handle) OnDue(ctx context.Context, read func(ctx context.Context) error) error {
	if !h.inner().Valid() {
		return tree.ErrNoHandle
	}
	return h.inner().OnDue(ctx, read)
}

// Poll is [Handle.OnDue] for data that changes without telling. While an on-change subscription has any of it,
// read is also called at the interval.
func (h *Handle) Poll(ctx context.Context, interval time.Duration, read func(ctx context.Context) error) error {
	switch {
	case !h.inner().Valid():
		return tree.ErrNoHandle
	case interval <= 0:
		return fmt.Errorf("the interval must be positive, not %s", interval)
	}
	return h.inner().Poll(ctx, interval, read)
}

// PollNow cuts short the interval that [Handle.Poll] was given, as when hardware signals that something has changed.
// It does not wait, and without an on-change subscription nothing is read.
func (h *Handle) PollNow() {
	if h.inner().Valid() {
		h.inner().PollNow()
	}
}

// A Change collects writes for [Store.Commit]. The zero value is empty. It is for one goroutine at a time.
type Change struct{ batch tree.Batch }

// Set adds what [Handle.Set] does.
func (c *Change) Set(h *Handle, v Value) { c.batch.Set(h.inner(), v.inner) }

// Remove adds what [Handle.Remove] does.
func (c *Change) Remove(h *Handle) { c.batch.Remove(h.inner()) }

// Commit makes the writes of a change in their order, all or none. No update has only some of them.
// The change is empty afterwards, and keeps its memory for the next use.
func (s *Store) Commit(ctx context.Context, c *Change) error {
	if c == nil {
		return nil
	}
	return s.tree.Commit(ctx, &c.batch)
}
