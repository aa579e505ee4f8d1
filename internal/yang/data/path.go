package data

import (
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// A Step is a member of a node. Keys choose one entry of a list or leaf-list; without them it means all.
type Step struct {
	Node *schema.Node
	Keys []Value
}

// A Path leads from the root to a node. The empty path is the root.
type Path []Step

// With returns a new path, one step longer.
func (p Path) With(member *schema.Node, keys ...Value) Path {
	return append(slices.Clip(p), Step{member, keys})
}

// To returns a new path that goes on to child.
func (p Path) To(child *Node) Path { return p.With(child.Schema, child.Keys()...) }

// Along returns a new path that goes on through members that the program spells, as schema.Node.At takes them.
func (p Path) Along(names string) Path {
	for name := range strings.SplitSeq(names, "/") {
		p = p.With(p.Last().Node.At(name))
	}
	return p
}

// Last returns the last step of a path that is not empty.
func (p Path) Last() Step { return p[len(p)-1] }

// Parent returns a path that is not empty without its last step.
func (p Path) Parent() Path { return p[:len(p)-1] }

// Schema returns the schema node at which the path ends.
func (p Path) Schema(set *schema.Set) *schema.Node {
	if len(p) == 0 {
		return set.Root
	}
	return p.Last().Node
}

// Equal reports whether two paths name the same instances.
func (p Path) Equal(other Path) bool {
	return slices.EqualFunc(p, other, func(a, b Step) bool { return a.Node == b.Node && slices.Equal(a.Keys, b.Keys) })
}

// String returns the instance-identifier (RFC 7951, 6.11).
func (p Path) String() string {
	var b strings.Builder
	for _, step := range p {
		b.WriteString("/" + step.Node.MemberName())
		for i, key := range step.Keys {
			name := "."
			if step.Node.Kind == schema.List {
				name = step.Node.Keys[i].Name
			}
			b.WriteString("[" + name + "=" + xpath.Quote(key.String()) + "]")
		}
	}
	return b.String()
}

// Find returns the container or list entry at path, or nil.
func (n *Node) Find(path Path) *Node {
	for _, step := range path {
		n = n.Lookup(step.Node, step.Keys...)
	}
	return n
}

// Holds reports whether the tree has an instance at path. The root always has.
func (n *Node) Holds(path Path) bool { return len(path) == 0 || n.Isolate(path) != nil }

// Isolate returns the holder of the instances at path with nothing else in it, or nil if there are none.
func (n *Node) Isolate(path Path) *Node {
	last := path.Last()
	out := New(last.Node.Holder)
	take(out, n.Find(path[:len(path)-1]), last)
	if !out.Has(last.Node) {
		return nil
	}
	return out
}

// Extract returns a tree that has only the subtrees at the paths, which must not overlap.
// Their containers and lists are n's own, not copies, so the cost does not follow their size.
func (n *Node) Extract(paths []Path) *Node {
	out := New(n.Schema)
	for _, path := range paths {
		from := n.Find(path.Parent())
		last := path.Last()
		switch {
		case from == nil:
		case last.Node.Kind == schema.List && len(last.Keys) == 0:
			if holder, entries := out.Reach(path.Parent()), from.branches[last.Node.Slot]; entries != nil {
				*holder.branchFor(last.Node) = *entries
			}
		default:
			take(out.Reach(path.Parent()), from, last)
		}
	}
	return out
}

// Along returns a tree with the subtree at path and the nodes on the way to it, which keep their leaves.
func (n *Node) Along(path Path) *Node {
	if len(path) == 0 {
		return n
	}
	out := New(n.Schema)
	out.leaves = n.leaves.clone()
	if step := path[0]; len(path) == 1 {
		take(out, n, step)
	} else if next := n.Lookup(step.Node, step.Keys...); next != nil {
		out.Put(next.Along(path[1:]))
	}
	return out
}

// Reach returns the node at path, adding to n what is missing on the way.
func (n *Node) Reach(path Path) *Node {
	for _, step := range path {
		next := n.Lookup(step.Node, step.Keys...)
		if next == nil {
			next = n.Put(NewEntry(step.Node, step.Keys...))
		}
		n = next
	}
	return n
}

// take adds from's instances of step to n.
func take(n, from *Node, step Step) {
	switch member := step.Node; {
	case member.LeafLike:
		n.SetValue(member, from.Value(member))
	case len(step.Keys) == 0:
		n.SetValues(member, from.Values(member))
		for _, child := range from.Nodes(member) {
			n.Put(child)
		}
	case member.Kind == schema.LeafList:
		values := from.Values(member)
		if i := slices.IndexFunc(values, step.Keys[0].Same); i >= 0 {
			n.SetValues(member, append(n.Values(member), values[i]))
		}
	default:
		if entry := from.Lookup(member, step.Keys...); entry != nil {
			n.Put(entry)
		}
	}
}
