package validate

import (
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// changes has the schema nodes of which an instance came, went, moved or took another value, and
// tells for each whether an instance or value was lost. It leaves out what is inside one that came or went.
type changes map[*schema.Node]bool

func (c changes) note(s *schema.Node, loss bool) { c[s] = c[s] || loss }

func (c changes) affect(constraint farConstraint) bool {
	for s, loss := range c {
		if (constraint.reads == nil || constraint.reads[s]) && (loss || !constraint.onlyLoss) {
			return true
		}
	}
	return false
}

func (c changes) compare(before, after *data.Node) {
	if before == after {
		return
	}
	for _, member := range after.Schema.Members() {
		switch member.Kind {
		case schema.Leaf, schema.Anydata, schema.Anyxml:
			if old := before.Value(member); old != after.Value(member) {
				c.note(member, old.Exists())
			}
		case schema.LeafList:
			if old, now := before.Values(member), after.Values(member); !slices.Equal(old, now) {
				c.note(member, len(now) < len(old) || !slices.Equal(old, now[:len(old)]))
			}
		default:
			c.compareChildren(before, after, member)
		}
	}
}

func (c changes) compareChildren(before, after *data.Node, member *schema.Node) {
	old, now := data.Unshared(before, after, member)
	for i, child := range now {
		previous := before.Lookup(member, child.Keys()...)
		if i >= len(old) || old[i] != previous {
			c.note(member, false)
		}
		if previous != nil {
			c.compare(previous, child)
		}
	}
	if slices.ContainsFunc(old, func(child *data.Node) bool { return after.Lookup(member, child.Keys()...) == nil }) {
		c.note(member, true)
	}
}
