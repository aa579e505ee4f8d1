package tree

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// Replace makes a record the content of a container or list entry.
func (h *Handle) Replace(ctx context.Context, r *Record) error { return h.replace(ctx, r, &builder{}) }

// Offer is Replace for as much of the record as fits the schema.
func (h *Handle) Offer(ctx context.Context, r *Record) error {
	t := h.tree
	// A source offers the same at each sample, so one misfit of each node is enough for the log.
	logOnce := func(member *schema.Node, cause error) {
		if path := member.Path(); !t.misfits[path] {
			t.misfits[path] = true
			t.config.Log.Warn("left out data that does not fit the schema", "error", cause)
		}
	}
	return h.replace(ctx, r, &builder{leaveOut: logOnce})
}

func (h *Handle) replace(ctx context.Context, r *Record, b *builder) error {
	return h.tree.write(ctx, func() (change, error) {
		path, err := h.claimedPath()
		if err != nil {
			return nil, err
		}
		step := path.Last()
		if step.Node.Type != nil || h.isWholeList() {
			return nil, fmt.Errorf("%s is a %s; only a container or an entry takes a record", path, step.Node.Kind)
		}

		n := data.NewEntry(step.Node, step.Keys...)
		if err := b.fill(n, path, r); err != nil {
			return nil, err
		}
		return func(e *editor) {
			e.put(h.parent, n, path, h.tree.declared)
			e.noteLong(b.long)
		}, nil
	})
}

// SetAll replaces the values of a leaf-list.
func (h *Handle) SetAll(ctx context.Context, given []Value) error {
	return h.tree.write(ctx, func() (change, error) {
		path, err := h.claimedPath()
		if err != nil {
			return nil, err
		}
		step := path.Last()
		if step.Node.Kind != schema.LeafList || step.Keys != nil {
			return nil, fmt.Errorf("%s is not a leaf-list", path)
		}

		values, err := valuesFor(step.Node, given)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		return func(e *editor) { e.setValues(h.parent, values, path) }, nil
	})
}

// claimedPath refuses a handle that only leads to a claim.
func (h *Handle) claimedPath() (data.Path, error) {
	h.tree.mu.Lock()
	defer h.tree.mu.Unlock()
	if err := h.check(); err != nil {
		return nil, err
	}
	if !h.level.claimed {
		return nil, notOwned(h.path())
	}
	return h.path(), nil
}

// put names no change where only the unreported nodes differ, so a reading never calls for another.
func (e *editor) put(parent *Handle, n *data.Node, path data.Path, unreported []*schema.Node) {
	if n.Vacant() {
		e.remove(path)
		return
	}
	holder := e.reach(parent)
	e.clearRivals(holder, n.Schema, path.Parent())
	old := holder.Lookup(n.Schema, n.Keys()...)
	holder.Put(n)

	changes := len(e.Changed)
	e.note(path)
	if old != nil && (under(n.Schema, unreported) || isAlike(old, n, unreported)) {
		e.Changed = e.Changed[:changes]
	}
}

// isAlike reports whether two nodes have the same, in the same order, but for some of their descendants.
func isAlike(a, b *data.Node, ignored []*schema.Node) bool {
	alike := func(a, b *data.Node) bool { return isAlike(a, b, ignored) }
	for _, member := range a.Schema.Members() {
		switch {
		case slices.Contains(ignored, member):
		case member.Type != nil:
			if !slices.Equal(a.All(member), b.All(member)) {
				return false
			}
		case data.RowsOf(a, member) != nil || data.RowsOf(b, member) != nil:
			return false // That is not worth a node for each row.
		case !slices.EqualFunc(a.Nodes(member), b.Nodes(member), alike):
			return false
		}
	}
	return true
}

func (e *editor) setValues(parent *Handle, values []data.Value, path data.Path) {
	if values == nil {
		e.remove(path)
		return
	}
	holder := e.reach(parent)
	if leafList := path.Last().Node; !slices.Equal(holder.Values(leafList), values) {
		e.clearRivals(holder, leafList, path.Parent())
		holder.SetValues(leafList, values)
		e.note(path)
	}
}

// noteLong adds to the long lists, and forgets those that are gone.
func (e *editor) noteLong(added []data.Path) {
	e.Long = slices.DeleteFunc(slices.Concat(e.Long, added), func(list data.Path) bool {
		return data.RowsOf(e.Operational.Find(list.Parent()), list.Last().Node) == nil
	})
	slices.SortFunc(e.Long, func(a, b data.Path) int { return strings.Compare(a.String(), b.String()) })
	e.Long = slices.CompactFunc(e.Long, data.Path.Equal)
}

// dropLong removes the long lists, which would take many times their memory on the way to another schema.
func (e *editor) dropLong() (dropped int) {
	e.noteLong(nil)
	for _, list := range e.Long {
		e.remove(list)
	}
	dropped = len(e.Long)
	e.Long = nil
	return dropped
}
