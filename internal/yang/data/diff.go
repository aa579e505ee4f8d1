package data

import (
	"iter"
	"slices"

	"github.com/linecast/linecast/internal/yang/schema"
)

// Operation is what happened to a node. The first three words are NACM's (RFC 8341, 3.2.5).
type Operation string

// The operations.
const (
	Create Operation = "create"
	Update Operation = "update"
	Delete Operation = "delete"
	// Reorder is said of a whole list or leaf-list that is ordered by the user, when entries that stay change places.
	Reorder Operation = "reorder"
)

// A Change is the operation on the node at Path.
type Change struct {
	Operation Operation
	Path      Path
}

// Diff yields every node that differs between two trees, ancestors first. Either tree may be nil.
// A container without presence is no change of its own. Shared subtrees cost nothing.
func Diff(before, after *Node) iter.Seq[Change] {
	return func(yield func(Change) bool) {
		d := differ{yield: yield}
		d.nodes(nil, before, after)
	}
}

// Equal reports whether two trees have the same content. Order counts only where the user decides it.
func Equal(a, b *Node) bool {
	for range Diff(a, b) {
		return false
	}
	return true
}

type differ struct {
	yield   func(Change) bool
	stopped bool
}

func (d *differ) report(path Path, existed, exists bool) {
	operation := Update
	if !existed {
		operation = Create
	} else if !exists {
		operation = Delete
	}
	d.stopped = d.stopped || !d.yield(Change{operation, path})
}

func (d *differ) nodes(path Path, before, after *Node) {
	if before == after || d.stopped {
		return
	}
	either := before
	if either == nil {
		either = after
	}

	for _, member := range either.Schema.Members() {
		switch member.Kind {
		case schema.Leaf, schema.Anydata, schema.Anyxml:
			if old, now := before.Value(member), after.Value(member); old != now {
				d.report(path.With(member), old.Exists(), now.Exists())
			}
		case schema.LeafList:
			d.values(path, member, before.Values(member), after.Values(member))
		default:
			d.children(path, member, before, after)
		}
		if member.OrderedByUser && Reordered(before, after, member, func(Step) bool { return true }) {
			d.stopped = d.stopped || !d.yield(Change{Reorder, path.With(member)})
		}
	}
}

// Reordered reports whether the entries of a member that both holders have, and that count, differ in their order.
func Reordered(before, after *Node, member *schema.Node, counts func(Step) bool) bool {
	last := -1
	indexOf := after.IndexOf
	if member.Kind == schema.LeafList {
		place := Places(after.Values(member))
		indexOf = func(entry Step) int { return place(entry.Keys[0]) }
	}

	for _, entry := range before.Entries(member) {
		if index := indexOf(entry); index >= 0 && counts(entry) {
			if index < last {
				return true
			}
			last = index
		}
	}
	return false
}

func (d *differ) values(path Path, member *schema.Node, old, now []Value) {
	if slices.Equal(old, now) {
		return
	}
	if !member.Config && (HasRepeats(old) || HasRepeats(now)) {
		d.report(path.With(member), len(old) > 0, len(now) > 0)
		return
	}

	placeBefore, placeNow := Places(old), Places(now)
	for _, v := range slices.Concat(old, now) {
		existed := placeBefore(v) >= 0
		exists := placeNow(v) >= 0
		if existed != exists {
			d.report(path.With(member, v), existed, exists)
		}
	}
}

func (d *differ) children(path Path, member *schema.Node, before, after *Node) {
	pair := func(at, old, now *Node) {
		if old == now {
			return
		}
		if (old == nil || now == nil) && (member.Kind == schema.List || member.Presence) {
			d.report(path.To(at), old != nil, now != nil)
		}
		d.nodes(path.To(at), old, now)
	}
	former, present := Unshared(before, after, member)
	for _, old := range former {
		pair(old, old, after.Lookup(member, old.Keys()...))
	}

	for _, now := range present {
		if before.Lookup(member, now.Keys()...) == nil {
			pair(now, nil, now)
		}
	}
}

// Unshared returns the entries of a list in two holders, less those at its start and end that both have in common.
// After an edit of one entry among many, it leaves just that one.
func Unshared(before, after *Node, list *schema.Node) (old, now []*Node) {
	old, now = before.Nodes(list), after.Nodes(list)
	for len(old) > 0 && len(now) > 0 && old[0] == now[0] {
		old = old[1:]
		now = now[1:]
	}
	for len(old) > 0 && len(now) > 0 && old[len(old)-1] == now[len(now)-1] {
		old = old[:len(old)-1]
		now = now[:len(now)-1]
	}
	return old, now
}
