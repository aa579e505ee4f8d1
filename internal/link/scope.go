package link

import (
	"errors"
	"fmt"
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A Scope is the subtrees for which an agent's credentials let it speak. The zero Scope has no limit.
type Scope struct {
	set   *schema.Set
	paths []data.Path
}

// ParseScope returns no limit for no paths. A path with an error allows nothing, and the others still count.
func ParseScope(set *schema.Set, texts []string) (Scope, error) {
	if len(texts) == 0 {
		return Scope{}, nil
	}

	scope := Scope{set: set}
	var problems error
	for _, text := range texts {
		path, err := filter.ParsePath(set, text)
		if err != nil {
			problems = errors.Join(problems, fmt.Errorf("cannot own %q: %w", text, err))
			continue
		}
		scope.add(path)
	}
	return scope, problems
}

// add keeps the paths from overlapping.
func (s *Scope) add(path data.Path) {
	if !s.Covers(path) {
		inside := Scope{s.set, []data.Path{path}}.Covers
		s.paths = append(slices.DeleteFunc(s.paths, inside), path)
	}
}

// Limited reports whether there is any limit.
func (s Scope) Limited() bool { return s.set != nil }

// Texts returns the paths in full, so that more modules cannot make them ambiguous.
func (s Scope) Texts() []string {
	var texts []string
	for _, path := range s.paths {
		texts = append(texts, path.String())
	}
	return texts
}

// Covers reports whether all of the subtree at a path is in the scope.
func (s Scope) Covers(path data.Path) bool {
	edges := path.Edges()
	return !s.Limited() || slices.ContainsFunc(s.paths, func(allowed data.Path) bool {
		start := allowed.Edges()
		return len(start) <= len(edges) && slices.Equal(start, edges[:len(start)])
	})
}

// Confine returns what of a tree is in the scope.
func (s Scope) Confine(tree *data.Node) *data.Node {
	if !s.Limited() {
		return tree
	}
	return tree.Extract(s.paths)
}

// Narrow returns what the scope has of the nodes at paths without keys, with the scope's keys or without.
func (s Scope) Narrow(texts []string, withKeys bool) []string {
	if !s.Limited() {
		return texts
	}

	var narrowed []string
	for _, text := range texts {
		selection, _ := filter.Parse(s.set, text) // What does not parse selects nothing.
		paths, _ := selection.Paths()
		for _, path := range paths {
			for _, allowed := range s.paths {
				switch common := intersect(allowed, path); {
				case common == nil:
				case withKeys:
					narrowed = append(narrowed, common.String())
				default:
					narrowed = append(narrowed, common.Last().Node.Path())
				}
			}
		}
	}
	slices.Sort(narrowed)
	return slices.Compact(narrowed)
}

// intersect returns nil if the two have nothing in common.
func intersect(allowed data.Path, nodes filter.Path) data.Path {
	common := allowed
	for i, step := range nodes {
		if i >= len(allowed) {
			common = common.With(step.Node)
		} else if allowed[i].Node != step.Node {
			return nil
		}
	}
	return common
}

// MayRaise reports whether an event's record is about data in the scope, or is a device's top-level notification,
// which is about nobody's data.
func (s Scope) MayRaise(record *data.Node) bool { return !s.Limited() || s.mayRaise(record, nil) }

// mayRaise is for n, which stands in the schema of events for the data at path.
func (s Scope) mayRaise(n *data.Node, path data.Path) bool {
	if s.Covers(path) {
		return true
	}

	for _, member := range n.Schema.Members() {
		if !n.Has(member) || member.IsKey() || (member.IsEvent && len(path) == 0 && member.OfDevice()) {
			continue
		}
		if member.IsEvent || member.LeafLike {
			return false
		}

		node := path.Schema(s.set).At(member.Qualified())
		for _, child := range n.Nodes(member) {
			if !s.mayRaise(child, path.With(node, child.Keys()...)) {
				return false
			}
		}
	}
	return true
}
