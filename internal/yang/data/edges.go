package data

import (
	"slices"

	"github.com/linecast/linecast/internal/yang/schema"
)

// An Edge is a node of a path, or one of its keys. It is comparable.
type Edge struct {
	node *schema.Node
	key  Value
}

// Edges has a list before its entries, so two subtrees overlap exactly when the edges of one begin those of the other.
func (p Path) Edges() []Edge { return slices.Collect(p.EachEdge) }

// EachEdge is Edges as a sequence, which allocates nothing.
func (p Path) EachEdge(yield func(Edge) bool) {
	for _, step := range p {
		if !yield(Edge{node: step.Node}) {
			return
		}
		for _, key := range step.Keys {
			if !yield(Edge{step.Node, key}) {
				return
			}
		}
	}
}
