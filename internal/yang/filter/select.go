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
	visible := mask.Root().Prune(root)
	marks, err := eval.Mark(visible, f.general)
	if err != nil {
		return nil, err
	}
	selected, _ := selectBelow(visible, f.paths, marks)
	return selected, nil
}

func selectBelow(n *data.Node, paths []Path, marks eval.Selection) (_ *data.Node, found bool) {
	if marks.Has(n) || slices.ContainsFunc(paths, func(p Path) bool { return len(p) == 0 }) {
		return n, true
	}
	out := data.NewEntry(n.Schema, n.Keys()...)
	for _, member := range n.Schema.Members() {
		var values []data.Value
		for i, v := range n.All(member) {
			matches := func(c *Condition) bool { return c.MatchesValue(v) }
			if marks.HasValue(n, member, i) || onward(paths, member, matches) != nil {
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
			if below, ok := selectBelow(child, rest, marks); ok {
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
