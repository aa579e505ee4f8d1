package eval

import (
	"cmp"
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A Node is a place in a View. Nodes are made as they are visited, so two may stand for the same place.
type Node struct {
	Schema *schema.Node
	// Data is nil for a leaf, and for a container that is there only by default.
	Data  *data.Node
	Value data.Value

	parent *Node
	depth  int
	// index is the place among the instances of Schema, or unknownIndex.
	index int
	// text marks the text node of a leaf, and dummy the stand-in of RFC 7950, 7.21.5.
	text, dummy bool
}

// unknownIndex spares an entry that was found by its keys the search for its place, until order matters.
const unknownIndex = -1

func (n *Node) child(member *schema.Node, index int) *Node {
	return &Node{Schema: member, parent: n, depth: n.depth + 1, index: index}
}

// Enter returns the node of a container or list entry that n holds.
func (n *Node) Enter(child *data.Node) *Node {
	c := n.child(child.Schema, unknownIndex)
	c.Data = child
	return c
}

// Path returns the path from the root.
func (n *Node) Path() data.Path {
	switch {
	case n.parent == nil:
		return nil
	case n.text:
		return n.parent.Path()
	case isBody(n.Schema):
		return n.parent.Path().With(n.Schema.Holder).With(n.Schema)
	case n.Data != nil:
		return n.parent.Path().To(n.Data)
	case n.Schema.Kind == schema.LeafList:
		return n.parent.Path().With(n.Schema, n.Value)
	}
	return n.parent.Path().With(n.Schema)
}

func (n *Node) isElement() bool { return n.parent != nil && !n.text }

func (n *Node) position() int {
	if n.index == unknownIndex {
		n.index = slices.Index(n.parent.Data.Nodes(n.Schema), n.Data)
	}
	return n.index
}

// compare gives document order, and 0 for the same place.
func compare(a, b *Node) int {
	switch {
	case a == b:
		return 0
	case a.depth > b.depth:
		return cmp.Or(compare(a.parent, b), 1)
	case a.depth < b.depth:
		return cmp.Or(compare(a, b.parent), -1)
	}
	if order := compare(a.parent, b.parent); order != 0 {
		return order
	}
	if members := a.parent.Schema.Members(); a.Schema != b.Schema {
		return slices.Index(members, a.Schema) - slices.Index(members, b.Schema)
	}
	if a.Data != nil && a.Data == b.Data && (a.index == unknownIndex || b.index == unknownIndex) {
		return 0
	}
	return a.position() - b.position()
}

// isBody reports whether s is an input or output, which XPath sees as the operation itself (RFC 7950, 6.4.1).
func isBody(s *schema.Node) bool { return s.Kind == schema.Input || s.Kind == schema.Output }

// named returns the schema node whose name XPath gives to s.
func named(s *schema.Node) *schema.Node {
	if isBody(s) {
		return s.Holder
	}
	return s
}
