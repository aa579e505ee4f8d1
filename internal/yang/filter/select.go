package filter

import (
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/eval"
	"github.com/linecast/linecast/internal/yang/schema"
)

// Select returns what the filter selects of what the mask lets through, in a tree that shares no node with root.
// It fails if an expression is too costly on this data, or gives re-match() a pattern from the data that is not valid.
func (f Filter) Select(root *data.Node, mask *Mask) (*data.Node, error) {
	return f.Pick(mask.Root().Prune(root), whole{})
}

// A Trim says what is wanted of the nodes that a filter selects.
type Trim interface {
	// Node returns what is left of a root, a container or a list entry, and whether that counts.
	Node(*data.Node) (*data.Node, bool)
	Leaf(*schema.Node) bool
}

type whole struct{}

func (whole) Node(n *data.Node) (*data.Node, bool) { return n, true }
func (whole) Leaf(*schema.Node) bool               { return true }

// Pick is Select for a tree that has only what may be read. The result shares nodes with it.
func (f Filter) Pick(visible *data.Node, trim Trim) (*data.Node, error) {
	marks, err := eval.Mark(visible, f.general)
	if err != nil {
		return nil, err
	}
	selected, _ := selectBelow(visible, f.paths, marks, trim)
	return selected, nil
}

func selectBelow(n *data.Node, paths []Path, marks eval.Selection, trim Trim) (_ *data.Node, found bool) {
	if marks.Has(n) || slices.ContainsFunc(paths, func(p Path) bool { return len(p) == 0 }) {
		return trim.Node(n)
	}
	out := data.NewEntry(n.Schema, n.Keys()...)
	for _, member := range n.Schema.Members() {
		var values []data.Value
		for i, v := range n.All(member) {
			matches := func(c *Condition) bool { return c.MatchesValue(v) }
			if trim.Leaf(member) && (marks.HasValue(n, member, i) || onward(paths, member, matches) != nil) {
				values = append(values, v)
				found = true
			}
		}

		out.SetAll(member, values)
		for _, child := range n.Nodes(member) {
			rest := onward(paths, member, func(c *Condition) bool { return c.Matches(child) })
			if rest == nil && !marks.Reaches(child) {
				continue
			}
			if below, ok := selectBelow(child, rest, marks, trim); ok {
				out.Put(below)
				found = true
			}
		}
	}
	return out, found
}

// onward returns the rest of the paths that go through an instance of member.
func onward(paths []Path, member *schema.Node, holds func(*Condition) bool) []Path {
	var rest []Path
	for _, p := range paths {
		if p[0].Node == member && holds(p[0].Where) {
			rest = append(rest, p[1:])
		}
	}
	return rest
}

// Scopes returns subtrees that do not overlap, outside which the filter neither selects nor tests anything.
func (f Filter) Scopes() []data.Path {
	everything := []data.Path{nil}
	if f.general != nil || slices.ContainsFunc(f.paths, func(p Path) bool { return len(p) == 0 }) {
		return everything
	}

	var scopes []data.Path
	for _, p := range f.paths {
		scope := p.scope()
		i := slices.IndexFunc(scopes, func(other data.Path) bool { return other[0].Node == scope[0].Node })
		switch {
		case i < 0:
			scopes = append(scopes, scope)
		case !scopes[i].Equal(scope):
			scopes[i] = data.PathOf(scope[0].Node)
		}
	}
	return scopes
}

// scope is the list entry that the path names at its second step, and else its top-level node.
func (p Path) scope() data.Path {
	top := data.PathOf(p[0].Node)
	if len(p) == 1 || p[0].Node.Kind != schema.Container || p[0].Where != nil || p[1].Node.Kind != schema.List {
		return top
	}
	if keys, complete := p[1].Where.keys(p[1].Node); complete && len(keys) > 0 {
		return top.With(p[1].Node, keys...)
	}
	return top
}
