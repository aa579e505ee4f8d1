package data

import (
	"slices"

	"github.com/linecast/linecast/internal/yang/schema"
)

// Merge returns base with patch merged into it (RFC 6241, 7.2). base may be nil.
func Merge(base, patch *Node) *Node {
	out := New(patch.Schema)
	if base != nil {
		out = base.Copy()
	}
	for _, member := range patch.Schema.Members() {
		if patch.Has(member) {
			clearRivals(out, member)
			mergeMember(out, patch, member)
		}
	}
	return out
}

// clearRivals removes the other cases of the member's choices (RFC 7950, 7.9).
func clearRivals(n *Node, member *schema.Node) {
	for _, other := range n.Schema.Members() {
		if schema.Rival(member, other) != nil {
			n.Clear(other)
		}
	}
}

func mergeMember(n, patch *Node, member *schema.Node) {
	if member.LeafLike {
		n.SetValue(member, patch.Value(member))
		return
	}

	if member.Kind == schema.LeafList {
		n.SetValues(member, MergeValues(n.Values(member), patch.Values(member)))
	}

	for _, child := range patch.Nodes(member) {
		if merged := Merge(n.Lookup(member, child.Keys()...), child); !merged.Vacant() {
			n.Put(merged)
		}
	}
}

// Replaced returns the tree with the instance at path replaced by the one in source, or added if there was none.
// An entry keeps its place in its list.
func (n *Node) Replaced(path Path, source *Node) *Node {
	if len(path) == 0 {
		return Merge(nil, source)
	}
	out := NewEntry(source.Schema, source.Keys()...)
	step := path[0]
	if n != nil {
		out = n.Copy()
	}
	if step.Node.Type != nil {
		clearRivals(out, step.Node)
		mergeMember(out, source, step.Node)
		return out
	}

	child := n.Lookup(step.Node, step.Keys...).Replaced(path[1:], source.Lookup(step.Node, step.Keys...))
	if child.Vacant() {
		out.Clear(step.Node)
	} else {
		clearRivals(out, step.Node)
		out.Put(child)
	}
	return out
}

// Moved returns the tree with the entry at path, which must exist, at an index among the other entries of its list.
func (n *Node) Moved(path Path, index int) *Node {
	out := n.Copy()
	step := path[0]
	switch from := n.IndexOf(step); {
	case len(path) > 1:
		out.Put(n.Lookup(step.Node, step.Keys...).Moved(path[1:], index))
	case step.Node.Kind == schema.LeafList:
		out.SetValues(step.Node, moved(n.Values(step.Node), from, index))
	default:
		out.Clear(step.Node)
		for _, entry := range moved(n.Nodes(step.Node), from, index) {
			out.Put(entry)
		}
	}
	return out
}

func moved[T Value | *Node](entries []T, from, to int) []T {
	return slices.Insert(slices.Delete(slices.Clone(entries), from, from+1), to, entries[from])
}

// IndexOf returns the place of an entry in its list or leaf-list, or -1.
func (n *Node) IndexOf(entry Step) int {
	if entry.Node.Kind == schema.LeafList {
		return slices.Index(n.Values(entry.Node), entry.Keys[0])
	}
	if n.Has(entry.Node) {
		if i, ok := n.branches[entry.Node.Slot].byKey[keyString(entry.Keys)]; ok {
			return i
		}
	}
	return -1
}

// Entries returns a step to each entry of a list or leaf-list, in order.
func (n *Node) Entries(member *schema.Node) []Step {
	var steps []Step
	for _, v := range n.Values(member) {
		steps = append(steps, Step{member, []Value{v}})
	}
	for _, entry := range n.Nodes(member) {
		steps = append(steps, Step{member, entry.Keys()})
	}
	return steps
}

// Without returns the tree less the one instance at path, and less the containers that this leaves vacant.
func (n *Node) Without(path Path) *Node {
	out := n.Copy()
	step := path[0]
	switch step.Node.Kind {
	case schema.Leaf, schema.Anydata, schema.Anyxml:
		out.Clear(step.Node)
	case schema.LeafList:
		values := slices.Clone(n.Values(step.Node))
		out.SetValues(step.Node, slices.DeleteFunc(values, func(v Value) bool { return v == step.Keys[0] }))
	default:
		target := n.Lookup(step.Node, step.Keys...)
		if target != nil && len(path) > 1 {
			if rest := target.Without(path[1:]); !rest.Vacant() {
				out.Put(rest)
				break
			}
		}
		out.Clear(step.Node)
		for _, sibling := range n.Nodes(step.Node) {
			if sibling != target {
				out.Put(sibling)
			}
		}
	}
	return out
}
