package data

import (
	"slices"

	"github.com/linecast/linecast/internal/yang/schema"
)

type filler struct {
	mark    bool
	applies func(Path) bool
}

// WithDefaults returns a copy of a tree with the defaults that are in use (RFC 7950, 7.6.1) below its top-level nodes.
// With mark each of them is Implied. applies reports whether the when conditions of a path's last step hold.
func (n *Node) WithDefaults(mark bool, applies func(Path) bool) *Node {
	d := filler{mark, applies}
	out := n.Copy()
	for _, member := range n.Schema.Members() {
		for _, child := range n.Nodes(member) {
			out.Put(d.fill(Path{}.To(child), child))
		}
	}
	return out
}

func (d filler) fill(path Path, n *Node) *Node {
	out := New(n.Schema)
	out.leaves = n.leaves.clone()
	for _, member := range n.Schema.Members() {
		implied := !n.Has(member) && member.HasDefaults() && selects(n, member) && d.applies(path.With(member))
		switch {
		case member.Type == nil && implied:
			if container := d.fill(path.With(member), New(member)); !container.Vacant() {
				out.Put(container)
			}
		case member.Type == nil:
			for _, child := range n.Nodes(member) {
				out.Put(d.fill(path.To(child), child))
			}
		case implied:
			out.SetAll(member, defaultsOf(member, d.mark))
		case member.Kind == schema.LeafList:
			out.SetValues(member, n.Values(member))
		}
	}
	return out
}

func defaultsOf(leaf *schema.Node, mark bool) []Value {
	values := Defaults(leaf)
	for i := range values {
		values[i].implied = mark
	}
	return values
}

// selects reports whether each case above a member has data,
// or is the default of a choice that has none (RFC 7950, 7.9.3).
func selects(n *Node, member *schema.Node) bool {
	for option := member.Parent; option.Kind == schema.Case; option = option.Parent.Parent {
		if n.HasAny(option) {
			return true
		}
		if choice := option.Parent; n.HasAny(choice) || !slices.Contains(choice.Defaults, option.Name) {
			return false
		}
	}
	return true
}

// TrimDefaults returns a copy of a tree without the values that equal their defaults.
func (n *Node) TrimDefaults() *Node {
	out := New(n.Schema)
	for _, member := range n.Schema.Members() {
		values := n.All(member)
		if !slices.Equal(values, Defaults(member)) {
			out.SetAll(member, values)
		}
		for _, child := range n.Nodes(member) {
			out.Put(child.TrimDefaults())
		}
	}
	return out
}
