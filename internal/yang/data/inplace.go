package data

import (
	"slices"

	"github.com/linecast/linecast/internal/yang/schema"
)

// Adopt replaces n's instances of a member with those of from, which must not be changed afterwards.
func (n *Node) Adopt(from *Node, member *schema.Node) {
	n.Clear(member)
	take(n, from, Step{Node: member})
}

// Remove takes the instances of a step out of n itself, and reports whether there were any.
// In a list that the user does not order, the last entry fills the gap, so the length of the list does not matter.
func (n *Node) Remove(step Step) bool {
	member := step.Node
	if !n.Has(member) {
		return false
	}
	if len(step.Keys) == 0 {
		n.Clear(member)
		return true
	}

	i := n.IndexOf(step)
	b := n.branches[member.Slot]
	switch {
	case i < 0:
		return false
	case member.Kind == schema.LeafList:
		b.values = slices.DeleteFunc(slices.Clone(b.values), step.Keys[0].Same)
		return true
	case member.OrderedByUser:
		b.nodes = slices.Delete(b.nodes, i, i+1)
		for j, moved := range b.nodes[i:] {
			b.byKey[keyString(moved.Keys())] = i + j
		}
	default:
		last := len(b.nodes) - 1
		moved := b.nodes[last]
		b.nodes[i] = moved
		b.byKey[keyString(moved.Keys())] = i
		b.nodes = slices.Delete(b.nodes, last, last+1)
	}
	delete(b.byKey, keyString(step.Keys))
	return true
}
