package datastore

import (
	"cmp"
	"math"

	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A shape is what content, fields and depth leave of a target's descendants (RFC 8040, 4.8.1 to 4.8.3).
// A list entry always keeps its keys, without which it would not be valid data.
type shape struct {
	content door.Content
	depth   int
}

func shapeOf(q door.Query) shape {
	return shape{content: q.Content, depth: cmp.Or(q.Depth, math.MaxInt)}
}

// Node is that of filter.Trim. The top-level nodes stand for a root that is selected (RFC 8526, 4).
func (s shape) Node(n *data.Node) (*data.Node, bool) {
	if n.Schema.Kind == schema.Root {
		return s.below(n, nil, 0)
	}
	shaped, has := s.below(n, nil, 1)
	return shaped, has || s.countsEmpty(n.Schema)
}

// Leaf is that of filter.Trim.
func (s shape) Leaf(member *schema.Node) bool {
	return (s.content != door.StateContent || !member.Config) && (s.content != door.ConfigContent || member.Config)
}

// countsEmpty reports whether an instance is wanted content even with nothing in it.
func (s shape) countsEmpty(member *schema.Node) bool {
	return s.Leaf(member) && (member.Kind == schema.List || member.Presence)
}

// shapeFor shapes the root, or each instance of a target that is alone in its holder.
func shapeFor(q door.Query, holder *data.Node) *data.Node {
	s := shapeOf(q)
	if len(q.Path) == 0 {
		root, _ := s.below(holder, q.Fields, 1)
		return root
	}

	target := q.Path.Last().Node
	if target.Type != nil {
		return holder
	}
	out := data.New(holder.Schema)
	for _, instance := range holder.Nodes(target) {
		shaped, _ := s.below(instance, q.Fields, 1)
		out.Put(shaped)
	}
	return out
}

// below shapes a node that is at a level, and reports whether there was wanted content in it, however deep.
func (s shape) below(n *data.Node, picked door.Fields, level int) (_ *data.Node, found bool) {
	out := data.NewEntry(n.Schema, n.Keys()...)
	if picked == nil {
		level++ // What fields names, and its ancestors, are at level 1.
	}
	shown := level <= s.depth

	for _, member := range n.Schema.Members() {
		inner, isPicked := picked[member]
		if !n.Has(member) || (picked != nil && !isPicked) || (s.content == door.ConfigContent && !member.Config) {
			continue
		}

		if member.Type != nil && s.Leaf(member) {
			found = true
			if shown {
				out.SetAll(member, n.All(member))
			}
		}
		for _, child := range n.Nodes(member) {
			shaped, has := s.below(child, inner, level)
			counts := has || s.countsEmpty(member)
			found = found || counts
			if counts && shown {
				out.Put(shaped)
			}
		}
	}
	return out, found
}
