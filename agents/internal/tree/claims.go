package tree

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
)

// bind returns the paths that are in the schema. It spells those out in full in texts,
// so that a later schema with more modules does not make them ambiguous.
func bind(set *schema.Set, texts []string) (paths []data.Path, problems error) {
	for i, text := range texts {
		path, err := filter.ParsePath(set, text)
		if err != nil {
			problems = errors.Join(problems, fmt.Errorf("cannot own %s: %w", text, err))
			continue
		}
		paths = append(paths, path)
		texts[i] = path.String()
	}
	return paths, problems
}

// claims is a set of subtrees.
type claims struct {
	// paths do not overlap.
	paths []data.Path
	top   level
}

// A level is where an edge of a path leads.
type level struct {
	claimed bool
	below   map[data.Edge]*level
}

// newClaims leaves out the paths that lie inside others.
func newClaims(paths []data.Path) *claims {
	c := &claims{}
	shortestFirst := func(a, b data.Path) int { return cmp.Or(len(a)-len(b), len(a.Last().Keys)-len(b.Last().Keys)) }
	for _, path := range slices.SortedStableFunc(slices.Values(paths), shortestFirst) {
		if c.cover(path) {
			continue
		}
		at := &c.top
		for _, e := range path.Edges() {
			if at.below == nil {
				at.below = map[data.Edge]*level{}
			}
			if at.below[e] == nil {
				at.below[e] = &level{}
			}
			at = at.below[e]
		}
		at.claimed = true
		c.paths = append(c.paths, path)
	}
	return c
}

// find returns the level of the claim that path is in, or else that of path if it leads to a claim, or nil.
func (c *claims) find(path data.Path) *level { return c.top.follow(path) }

// follow is find for a path that begins at a level, which may be nil.
func (l *level) follow(path data.Path) *level {
	at := l
	for e := range path.EachEdge {
		if at == nil || at.claimed {
			break
		}
		at = at.below[e]
	}
	return at
}

// includeLeaves reports whether a claim is of a single leaf.
func (c *claims) includeLeaves() bool {
	return slices.ContainsFunc(c.paths, func(path data.Path) bool { return path.Last().Node.Type != nil })
}

func (c *claims) cover(path data.Path) bool {
	at := c.find(path)
	return at != nil && at.claimed
}

// coverAllOf is cover, and also true of a container all of whose members are claimed.
func (c *claims) coverAllOf(path data.Path) bool {
	node := path.Last().Node
	return c.cover(path) || (node.Kind == schema.Container && c.find(path) != nil &&
		!slices.ContainsFunc(node.Members(), func(m *schema.Node) bool { return !c.coverAllOf(path.With(m)) }))
}

// check refuses what n, the node at path, holds outside the claims. The keys on the way to a claim are allowed.
func (c *claims) check(n *data.Node, path data.Path) error {
	for _, member := range n.Schema.Members() {
		if !n.Has(member) || member.IsKey() || c.cover(path.With(member)) {
			continue
		}
		if member.LeafLike {
			return notOwned(path.With(member))
		}

		for i, step := range n.Entries(member) {
			below := path.With(member, step.Keys...)
			if at := c.find(below); at == nil {
				return notOwned(below)
			} else if at.claimed {
				continue
			}
			if err := c.check(n.Nodes(member)[i], below); err != nil {
				return err
			}
		}
	}
	return nil
}

func notOwned(path data.Path) error { return fmt.Errorf("%s is outside what this source owns", path) }
