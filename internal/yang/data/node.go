// Package data is the YANG data tree: typed values in slots that the schema indexes.
//
// A tree may be read concurrently while nobody changes it. Merge and Without
// leave their input alone and share with it what they did not change.
package data

import (
	"maps"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema"
)

// A Node is the root, a container, a list entry, or the body of an RPC or notification.
// A nil *Node reads as one with nothing in it.
type Node struct {
	Schema *schema.Node
	leaves leaves
	// branches has nil for a member that was never there.
	branches []*branch
}

// A branch is the slot of a container, a list or a leaf-list.
type branch struct {
	nodes  []*Node
	byKey  map[string]int
	values []Value
	// rows, unless nil, takes the place of nodes.
	rows *Rows
}

// branchFor returns a member's branch, to be changed.
func (n *Node) branchFor(member *schema.Node) *branch {
	if n.branches[member.Slot] == nil {
		n.branches[member.Slot] = new(branch)
	}
	return n.branches[member.Slot]
}

// New returns an empty node.
func New(s *schema.Node) *Node {
	return &Node{
		Schema:   s,
		leaves:   newLeaves(s.LeafSlots(), len(s.Keys)),
		branches: make([]*branch, len(s.Members())-s.LeafSlots()),
	}
}

// NewEntry returns a list entry with its keys set.
func NewEntry(list *schema.Node, keys ...Value) *Node {
	n := New(list)
	for i, key := range keys {
		n.SetValue(list.Keys[i], key)
	}
	return n
}

// Value returns the value of a leaf.
func (n *Node) Value(leaf *schema.Node) Value {
	if n == nil {
		return Value{}
	}
	return n.leaves.get(leaf.Slot)
}

// SetValue sets a leaf, or with the zero Value removes it.
func (n *Node) SetValue(leaf *schema.Node, v Value) { n.leaves.set(leaf.Slot, v) }

// Values returns the entries of a leaf-list.
func (n *Node) Values(leafList *schema.Node) []Value {
	if n == nil || n.branches[leafList.Slot] == nil {
		return nil
	}
	return n.branches[leafList.Slot].values
}

// SetValues replaces the entries of a leaf-list.
func (n *Node) SetValues(leafList *schema.Node, values []Value) {
	if values != nil || n.branches[leafList.Slot] != nil {
		n.branchFor(leafList).values = values
	}
}

// All returns the entries of a leaf-list, or a leaf as a list of at most one. Other members have none.
func (n *Node) All(member *schema.Node) []Value {
	switch {
	case !member.LeafLike:
		return n.Values(member)
	case n.Has(member):
		return []Value{n.Value(member)}
	}
	return nil
}

// SetAll is the reverse of All.
func (n *Node) SetAll(member *schema.Node, values []Value) {
	switch {
	case member.Kind == schema.LeafList:
		n.SetValues(member, values)
	case len(values) > 0:
		n.SetValue(member, values[0])
	}
}

// Nodes returns the entries of a list, or a container as a list of at most one. Other members have none.
// Entries that are held as Rows are made anew at each call.
func (n *Node) Nodes(member *schema.Node) []*Node {
	if n == nil || member.LeafLike || n.branches[member.Slot] == nil {
		return nil
	}
	b := n.branches[member.Slot]
	if b.rows != nil {
		return b.rows.expand()
	}
	return b.nodes
}

// Lookup returns a container, or the list entry with these keys, or nil.
func (n *Node) Lookup(member *schema.Node, keys ...Value) *Node {
	if n == nil || member.LeafLike || n.branches[member.Slot] == nil {
		return nil
	}
	nodes := n.branches[member.Slot].nodes
	if len(nodes) == 0 {
		return nil
	}
	if member.Kind != schema.List {
		return nodes[0]
	}
	if i, ok := n.branches[member.Slot].byKey[keyString(keys)]; ok {
		return nodes[i]
	}
	return nil
}

// Put adds a container or list entry in place of any with the same keys, and returns it.
func (n *Node) Put(child *Node) *Node {
	b := n.branchFor(child.Schema)
	if child.Schema.Kind != schema.List {
		b.nodes = []*Node{child}
		return child
	}
	if b.rows != nil {
		*b = branch{nodes: b.rows.expand()}
	}
	if len(child.Schema.Keys) > 0 {
		key := keyString(child.Keys())
		if i, ok := b.byKey[key]; ok {
			b.nodes[i] = child
			return child
		}
		if b.byKey == nil {
			b.byKey = map[string]int{}
		}
		b.byKey[key] = len(b.nodes)
	}
	b.nodes = append(b.nodes, child)
	return child
}

// Keys returns the key values of a list entry. The caller must not change them.
func (n *Node) Keys() []Value {
	count := len(n.Schema.Keys)
	return n.leaves.spilled[:count:count]
}

// keyString joins with a character that no YANG string has.
func keyString(keys []Value) string {
	if len(keys) == 1 {
		return keys[0].String()
	}
	var b strings.Builder
	for _, key := range keys {
		b.WriteString(key.String() + "\x00")
	}
	return b.String()
}

// Has reports whether the member has an instance.
func (n *Node) Has(member *schema.Node) bool {
	if member.LeafLike {
		return n.Value(member).Exists()
	}
	if n == nil || n.branches[member.Slot] == nil {
		return false
	}
	b := n.branches[member.Slot]
	return len(b.nodes)+len(b.values)+b.rows.Len() > 0
}

// HasAny is Has for a schema child, which may be a choice or a case.
func (n *Node) HasAny(s *schema.Node) bool {
	if s.IsData() {
		return n.Has(s)
	}
	return (s.Kind == schema.Choice || s.Kind == schema.Case) && slices.ContainsFunc(s.Children(), n.HasAny)
}

// Vacant reports whether n is absent, or a container that has neither content nor a meaning of its own.
func (n *Node) Vacant() bool {
	return n == nil ||
		(n.Schema.Kind != schema.List && !n.Schema.Presence && !slices.ContainsFunc(n.Schema.Members(), n.Has))
}

// Clear removes every instance of a member.
func (n *Node) Clear(member *schema.Node) {
	if member.LeafLike {
		n.SetValue(member, Value{})
	} else {
		n.branches[member.Slot] = nil
	}
}

// Copy returns a node that can be changed without changing n. Its descendants are still n's.
func (n *Node) Copy() *Node {
	c := &Node{Schema: n.Schema, leaves: n.leaves.clone(), branches: make([]*branch, len(n.branches))}
	for i, b := range n.branches {
		if b != nil {
			c.branches[i] = &branch{slices.Clone(b.nodes), maps.Clone(b.byKey), slices.Clip(b.values), b.rows}
		}
	}
	return c
}
