package eval

import (
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
)

// An axis visits nodes nearest first (XPath 1.0, 2.2).
type axis struct {
	walk    func(v *View, from *Node, visit func(*Node))
	reverse bool
}

// axes is filled by init, because a walk can evaluate a when statement, whose compilation needs the table.
var axes map[string]axis

func init() {
	axes = map[string]axis{
		"self":               {walk: func(_ *View, n *Node, visit func(*Node)) { visit(n) }},
		"child":              {walk: (*View).children},
		"descendant":         {walk: (*View).descendants},
		"descendant-or-self": {walk: (*View).subtree},
		"following-sibling":  {walk: (*View).followingSiblings},
		"following":          {walk: (*View).following},
		"attribute":          {walk: func(*View, *Node, func(*Node)) {}},
		"namespace":          {walk: func(*View, *Node, func(*Node)) {}},
		"parent":             {walk: parent},
		"ancestor": {
			walk:    func(v *View, n *Node, visit func(*Node)) { v.lineage(n.parent, visit) },
			reverse: true,
		},
		"ancestor-or-self":  {walk: (*View).lineage, reverse: true},
		"preceding-sibling": {walk: (*View).precedingSiblings, reverse: true},
		"preceding":         {walk: (*View).preceding, reverse: true},
	}
}

func parent(_ *View, n *Node, visit func(*Node)) {
	if n.parent != nil {
		visit(n.parent)
	}
}

func (v *View) lineage(n *Node, visit func(*Node)) {
	for ; n != nil && v.spend(1); n = n.parent {
		visit(n)
	}
}

func (v *View) children(n *Node, visit func(*Node)) {
	if n.text || !v.spend(1) {
		return
	}
	if n.Value.Kind() > data.KindEmpty && n.Value.Kind() != data.KindOpaque && n.Value.String() != "" {
		text := n.child(n.Schema, 0)
		text.Value = n.Value
		text.text = true
		visit(text)
	}

	if v.invokedAt(n) {
		visit(v.operation)
	}
	for _, member := range n.Schema.Members() {
		for _, child := range v.instances(n, member) {
			visit(child)
		}
	}
}

func (v *View) invokedAt(n *Node) bool {
	return v.operation != nil && compare(v.operation.parent, n) == 0
}

func (v *View) descendants(n *Node, visit func(*Node)) {
	v.children(n, func(child *Node) { v.subtree(child, visit) })
}

func (v *View) subtree(n *Node, visit func(*Node)) {
	visit(n)
	v.descendants(n, visit)
}

func (v *View) followingSiblings(n *Node, visit func(*Node)) {
	if n.parent == nil {
		return
	}
	v.children(n.parent, func(sibling *Node) {
		if compare(sibling, n) > 0 {
			visit(sibling)
		}
	})
}

func (v *View) precedingSiblings(n *Node, visit func(*Node)) {
	if n.parent == nil {
		return
	}
	v.backward((*View).children, n.parent, func(sibling *Node) {
		if compare(sibling, n) < 0 {
			visit(sibling)
		}
	})
}

func (v *View) following(n *Node, visit func(*Node)) {
	v.lineage(n, func(above *Node) {
		v.followingSiblings(above, func(sibling *Node) { v.subtree(sibling, visit) })
	})
}

func (v *View) preceding(n *Node, visit func(*Node)) {
	v.lineage(n, func(above *Node) {
		v.precedingSiblings(above, func(sibling *Node) { v.backward((*View).subtree, sibling, visit) })
	})
}

func (v *View) backward(walk func(*View, *Node, func(*Node)), from *Node, visit func(*Node)) {
	var all []*Node
	walk(v, from, func(n *Node) { all = append(all, n) })
	for _, n := range slices.Backward(all) {
		visit(n)
	}
}
