package data

import (
	"strings"

	"github.com/linecast/linecast/internal/yang/schema"
)

// The methods here take paths that the program spells, as schema.Node.At does. They are for code
// that knows a module; a hot path resolves its schema nodes once and uses the slots.

// At returns the container at path, or nil.
func (n *Node) At(path string) *Node {
	if n == nil {
		return nil
	}
	container := n.Schema.At(path)
	return n.holderOf(container).Lookup(container)
}

// List returns the entries of the list at path.
func (n *Node) List(path string) []*Node {
	if n == nil {
		return nil
	}
	list := n.Schema.At(path)
	return n.holderOf(list).Nodes(list)
}

// Entry returns the entry with these keys of the list at path, or nil.
func (n *Node) Entry(path string, keys ...Value) *Node {
	if n == nil {
		return nil
	}
	list := n.Schema.At(path)
	return n.holderOf(list).Lookup(list, keys...)
}

// Get returns the value of the leaf at path, or else its default.
func (n *Node) Get(path string) Value {
	if n == nil {
		return Value{}
	}
	leaf := n.Schema.At(path)
	v := n.holderOf(leaf).Value(leaf)
	if !v.Exists() && len(leaf.Defaults) > 0 {
		v = append(Defaults(leaf), Value{})[0]
	}
	return v
}

// Strings returns the entries of the leaf-list at path.
func (n *Node) Strings(path string) []string {
	if n == nil {
		return nil
	}
	leafList := n.Schema.At(path)
	var texts []string
	for _, v := range n.holderOf(leafList).Values(leafList) {
		texts = append(texts, v.String())
	}
	return texts
}

func (n *Node) holderOf(member *schema.Node) *Node {
	if member.Holder == n.Schema {
		return n
	}
	return n.holderOf(member.Holder).Lookup(member.Holder)
}

// Set sets the leaf or leaf-list of that name.
func (n *Node) Set(name string, values ...Value) {
	if member := n.Schema.At(name); member.LeafLike {
		n.SetValue(member, values[0])
	} else {
		n.SetValues(member, values)
	}
}

// Add puts new, empty nodes along path and returns the last, which has the keys if it is a list entry.
func (n *Node) Add(path string, keys ...Value) *Node {
	if first, rest, deeper := strings.Cut(path, "/"); deeper {
		return n.Add(first).Add(rest, keys...)
	}
	return n.Put(NewEntry(n.Schema.At(path), keys...))
}

// Recast copies into a new node of schema s every member of n that s has too, by module and name.
// It moves data between the places where one grouping is used.
func (n *Node) Recast(s *schema.Node) *Node {
	out := New(s)
	for _, to := range s.Members() {
		from := n.Schema.Member(to.Module, to.Name)
		switch {
		case from == nil || from.Kind != to.Kind:
		case to.LeafLike:
			out.SetValue(to, n.Value(from))
		default:
			out.SetValues(to, n.Values(from))
			for _, child := range n.Nodes(from) {
				out.Put(child.Recast(to))
			}
		}
	}
	return out
}
