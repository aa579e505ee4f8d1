package tree

import (
	"context"
	"errors"
	"fmt"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A Batch is a series of writes through handles. It keeps its memory from one commit to the next.
type Batch struct {
	writes []write
	texts  []string
}

// A write is small, since a card has one for each counter.
type write struct {
	handle *Handle
	// number is for a String its index in the batch's texts.
	number uint64
	sort   Sort
}

// Set adds a new value for a leaf.
func (b *Batch) Set(h *Handle, v Value) {
	if v.Sort == String {
		v.Number = uint64(len(b.texts))
		b.texts = append(b.texts, v.Text)
	}
	b.writes = append(b.writes, write{h, v.Number, v.Sort})
}

// Remove adds the removal of a node.
func (b *Batch) Remove(h *Handle) { b.writes = append(b.writes, write{handle: h, sort: removal}) }

func (b *Batch) value(w write) Value {
	if w.sort == String {
		return Value{Sort: String, Text: b.texts[w.number]}
	}
	return Value{Sort: w.sort, Number: w.number}
}

// Set is Commit for one value.
func (h *Handle) Set(ctx context.Context, v Value) error {
	if h.tree.setCounters([]write{{h, v.Number, v.Sort}}) == wereSet {
		return nil
	}
	var b Batch
	b.Set(h, v)
	return h.tree.Commit(ctx, &b)
}

// Remove is Commit for one removal.
func (h *Handle) Remove(ctx context.Context) error {
	var b Batch
	b.Remove(h)
	return h.tree.Commit(ctx, &b)
}

// Commit makes all of a batch's writes as one change, or none. It empties the batch in either case.
func (t *Tree) Commit(ctx context.Context, b *Batch) error {
	defer func() {
		b.writes = b.writes[:0]
		b.texts = b.texts[:0]
	}()

	for {
		switch t.setCounters(b.writes) {
		case wereSet:
			return nil
		case notOnlyCounters:
			return t.write(ctx, func() (change, error) { return t.prepareBatch(b) })
		case noRoom:
			if err := t.settleCounters(ctx); err != nil {
				return err
			}
		}
	}
}

// prepareBatch returns a change that does not need the batch.
func (t *Tree) prepareBatch(b *Batch) (change, error) {
	t.mu.Lock()
	defer t.mu.Unlock()

	handles := make([]*Handle, len(b.writes))
	values := make([]data.Value, len(b.writes))
	for i, w := range b.writes {
		value, err := t.checkWrite(w.handle, b.value(w))
		if err != nil {
			return nil, err
		}
		handles[i] = w.handle
		values[i] = value
	}

	return func(e *editor) {
		for i, h := range handles {
			if values[i].Exists() {
				e.setLeaf(h, values[i])
			} else {
				e.remove(h.path())
			}
		}
	}, nil
}

// checkWrite returns the value for a leaf, and the zero value for a removal.
func (t *Tree) checkWrite(h *Handle, v Value) (data.Value, error) {
	if !h.Valid() {
		return data.Value{}, ErrNoHandle
	}
	if h.tree != t {
		return data.Value{}, errors.New("the handle belongs to another store")
	}
	if err := h.check(); err != nil {
		return data.Value{}, err
	}

	switch node := h.step.Node; {
	case node.IsKey():
		return data.Value{}, fmt.Errorf("%s is a key, which comes and goes with its entry", h.path())
	case !h.level.claimed && (v.Sort != removal || !t.editor.owned.coverAllOf(h.path())):
		return data.Value{}, notOwned(h.path())
	case v.Sort == removal:
		return data.Value{}, nil
	case node.Kind != schema.Leaf:
		return data.Value{}, fmt.Errorf("%s is a %s; only a leaf can be set, and the rest takes SetAll or Replace",
			h.path(), node.Kind)
	}

	value, err := v.of(h.step.Node)
	if err != nil {
		return data.Value{}, fmt.Errorf("%s: %w", h.path(), err)
	}
	return value, nil
}

// setLeaf adds what is missing on the way to the leaf.
func (e *editor) setLeaf(h *Handle, value data.Value) {
	holder := e.reach(h.parent)
	leaf := h.step.Node
	old := holder.Value(leaf)
	if old == value {
		return
	}

	path := h.path()
	if old.Exists() {
		e.noteLeavesOf([]data.Path{path.Parent()})
	} else {
		e.clearRivals(holder, leaf, path.Parent())
		e.note(path)
	}
	holder.SetValue(leaf, value)
}

func (e *editor) reach(h *Handle) *data.Node {
	if h == nil {
		return e.Operational
	}
	if h.epoch == e.epoch && h.node != nil {
		return h.node
	}

	holder := e.reach(h.parent)
	if n := holder.Lookup(h.step.Node, h.step.Keys...); n != nil {
		return n
	}
	path := h.path()
	e.clearRivals(holder, h.step.Node, path.Parent())
	e.note(path)
	return holder.Put(data.NewEntry(h.step.Node, h.step.Keys...))
}
