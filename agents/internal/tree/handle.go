package tree

import (
	"context"
	"errors"
	"fmt"

	"github.com/linecast/linecast/agents/internal/model"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A Handle names a node, whether or not that is in the data. It follows the tree from one schema to the next.
// The tree's mu guards it.
type Handle struct {
	tree *Tree
	// parent is nil at the top.
	parent *Handle
	step   data.Step

	// The rest is what the handle found in one epoch of the tree.
	epoch uint64
	// node is the container or entry itself, and for a leaf the one that holds it.
	node *data.Node
	// level is nil outside the claims.
	level *level
	// most is the greatest value of a counter that can be set in place, and 0 for any other node.
	most uint64
	kind data.Kind
}

// ErrNoHandle is the error for a handle that Resolve or Child did not give.
var ErrNoHandle = errors.New("the handle is nil or was never resolved")

// Resolve returns the handle for a path that is in a claim, or on the way to one.
func (t *Tree) Resolve(ctx context.Context, text string) (h *Handle, _ error) {
	err := t.look(ctx, func() error {
		path, err := filter.ParsePath(t.set, text)
		if err != nil {
			return fmt.Errorf("cannot resolve %s: %w", text, err)
		}
		for _, step := range path {
			if h != nil && h.isWholeList() {
				return fmt.Errorf("cannot resolve %s: the entries of %s have no keys", text, h.step.Node.Name)
			}
			h = &Handle{tree: t, parent: h, step: step}
		}
		return h.check()
	})
	if err != nil {
		return nil, err
	}
	return h, nil
}

// Child is Resolve for a member, named as in RFC 7951.
func (h *Handle) Child(ctx context.Context, name string, keys []Value) (child *Handle, _ error) {
	err := h.tree.look(ctx, func() error {
		if err := h.check(); err != nil {
			return err
		}
		step, err := h.stepTo(name, keys)
		if err != nil {
			return fmt.Errorf("cannot resolve %s/%s: %w", h.path(), name, err)
		}
		child = &Handle{tree: h.tree, parent: h, step: step}
		return child.check()
	})
	if err != nil {
		return nil, err
	}
	return child, nil
}

// Valid reports whether the handle came from a tree.
func (h *Handle) Valid() bool { return h != nil && h.tree != nil }

// look is write for what changes no data.
func (t *Tree) look(ctx context.Context, inspect func() error) error {
	return t.write(ctx, func() (change, error) {
		t.mu.Lock()
		defer t.mu.Unlock()
		return nil, inspect()
	})
}

func (h *Handle) isWholeList() bool { return h.step.Node.Kind == schema.List && len(h.step.Keys) == 0 }

func (h *Handle) stepTo(name string, keys []Value) (data.Step, error) {
	holder := h.step.Node
	if h.isWholeList() {
		return data.Step{}, fmt.Errorf("%s is a list; resolve one of its entries first", holder.Name)
	}

	member, err := memberCalled(holder, name)
	switch {
	case err != nil:
		return data.Step{}, err
	case len(keys) != len(member.Keys) && len(keys) > 0:
		return data.Step{}, fmt.Errorf("it has %d keys, not %d", len(member.Keys), len(keys))
	}

	step := data.Step{Node: member}
	for i, key := range keys {
		v, err := key.of(member.Keys[i])
		if err != nil {
			return data.Step{}, fmt.Errorf("key %s: %w", member.Keys[i].Name, err)
		}
		step.Keys = append(step.Keys, v)
	}
	return step, nil
}

// memberCalled takes a name as RFC 7951 spells it.
func memberCalled(holder *schema.Node, name string) (*schema.Node, error) {
	if member := model.Member(holder, name); member != nil {
		return member, nil
	}
	return nil, fmt.Errorf("%s has no such member; one of another module is written module:name", holder.Name)
}

func (h *Handle) path() data.Path {
	if h == nil {
		return nil
	}
	return append(h.parent.path(), h.step)
}

// check refuses a handle that the schema or the claims no longer have.
func (h *Handle) check() error {
	if err := h.bind(); err != nil {
		return err
	}
	if h.level == nil {
		return notOwned(h.path())
	}
	return nil
}

// bind brings the handle to the tree's epoch.
func (h *Handle) bind() error {
	t := h.tree
	if h.epoch == t.editor.epoch {
		return nil
	}

	holder, above := t.editor.Operational, &t.editor.owned.top
	if h.parent != nil {
		if err := h.parent.bind(); err != nil {
			return err
		}
		holder, above = h.parent.node, h.parent.level
	}
	if h.step.Node.Set != t.set {
		if err := h.translate(); err != nil {
			return err
		}
	}

	h.epoch = t.editor.epoch
	h.level = above.follow(data.Path{h.step})
	h.most = 0
	if h.step.Node.Type == nil {
		h.node = holder.Lookup(h.step.Node, h.step.Keys...)
		return nil
	}
	h.node = holder
	if above != nil && above.claimed {
		h.bindCounter()
	}
	return nil
}

// translate moves the handle to the tree's schema, in which its parent already is.
func (h *Handle) translate() error {
	set := h.tree.set
	holder := set.Root
	if h.parent != nil {
		holder = h.parent.step.Node
	}

	old := h.step
	step := data.Step{Node: holder.Member(set.Module(old.Node.Module.Name), old.Node.Name)}
	fits := step.Node != nil && step.Node.Kind == old.Node.Kind && len(step.Node.Keys) == len(old.Node.Keys)
	for i := 0; fits && i < len(old.Keys); i++ {
		leaf := step.Node
		if leaf.Kind == schema.List {
			leaf = leaf.Keys[i]
		}
		key, err := data.Parse(leaf, data.Literal{Text: old.Keys[i].String()})
		step.Keys = append(step.Keys, key)
		fits = err == nil
	}
	if !fits {
		return fmt.Errorf("%s is no longer in the parent's schema", h.path())
	}
	h.step = step
	return nil
}
