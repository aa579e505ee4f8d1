package eval

import (
	"cmp"
	"slices"

	"github.com/linecast/linecast/internal/yang/schema"
)

// A place stands for the instances of a schema node, or their text, that a path reaches from its context node.
type place struct {
	node *schema.Node
	text bool
	// pin is the depth down to which the place has the very same ancestors as the context node.
	pin  int
	keys KeyTests
	// needs is what decides whether the path gets here.
	needs
	// witnessed is set if the reads imply that the node exists.
	witnessed bool
}

// needs is the data on which something at a node depends.
type needs struct {
	reads []Read
	// scope is the depth of the node's ancestor inside which the reads are. It has no meaning without them.
	scope int
	// keyDepth is that of the deepest ancestor whose keys are looked at. Those are no reads:
	// whoever has the node has them too.
	keyDepth int
}

func depthOf(s *schema.Node) int {
	if s.Holder == nil {
		return 0
	}
	return depthOf(s.Holder) + 1
}

func (p place) depth() int {
	if p.text {
		return depthOf(p.node) + 1
	}
	return depthOf(p.node)
}

func (p place) region() Region { return Region{p.node, p.keys} }

// asContext returns the place as seen from itself.
func (p place) asContext() place { return place{node: p.node, text: p.text, pin: p.depth()} }

// isKeyWithin reports whether the place is a key of an entry that is no deeper than depth.
func (p place) isKeyWithin(depth int) bool { return p.node.IsKey() && depthOf(p.node.Holder) <= depth }

// add takes in the needs of a node that has the same ancestors down to pin.
func (o *outliner) add(n *needs, other needs, pin int) {
	n.keyDepth = max(n.keyDepth, other.keyDepth)
	if len(other.reads) == 0 || !o.spend(len(other.reads)+len(n.reads)/bytesPerStep) {
		return
	}
	if len(n.reads) > 0 {
		pin = min(pin, n.scope)
	}
	n.reads = slices.Concat(n.reads, other.reads)
	n.scope = min(pin, other.scope)
}

// read adds to the needs of the context node those of p, and the existence or the value of p.
func (o *outliner) read(n *needs, p place, byValue bool, by string) {
	o.add(n, p.needs, p.pin)
	switch {
	case p.isKeyWithin(p.pin):
		n.keyDepth = max(n.keyDepth, depthOf(p.node.Holder))
	case byValue || (p.pin < p.depth() && !p.witnessed):
		o.add(n, needs{reads: []Read{{p.region(), by}}, scope: p.pin}, p.pin)
	}
}

// after takes p, which was reached with origin as the context node, and returns it as seen from origin's own context.
func (o *outliner) after(origin, p place, by string) place {
	o.spend(len(origin.keys))
	climbed := p.pin < origin.depth()
	// A path that leaves a node behind selects something only if that node exists.
	witness := climbed && !origin.witnessed && origin.pin < origin.depth() && !origin.isKeyWithin(p.pin)
	if witness {
		o.add(&p.needs, needs{reads: []Read{{origin.region(), by}}, scope: p.pin}, p.pin)
	}
	o.add(&p.needs, origin.needs, p.pin)
	p.witnessed = p.pin == p.depth() && (witness || origin.witnessed)
	p.keys = slices.Concat(origin.keys.within(p.pin), p.keys)
	p.pin = min(p.pin, origin.pin)
	return p
}

// distinct joins the places that differ only in their needs.
func (o *outliner) distinct(places []place) []place {
	type identity struct {
		node *schema.Node
		text bool
		pin  int
	}

	var out []place
	seen := map[identity]int{}
	for _, p := range places {
		id := identity{p.node, p.text, p.pin}
		if i, ok := seen[id]; ok && slices.Equal(out[i].keys, p.keys) {
			o.add(&out[i].needs, p.needs, p.depth())
			out[i].witnessed = out[i].witnessed && p.witnessed
		} else {
			seen[id] = len(out)
			out = append(out, p)
		}
	}
	return out
}

// attributed returns the needs with their reads put down to one part of the expression, and narrowed by keys.
func (n needs) attributed(by string, keys KeyTests) needs {
	n.reads = slices.Clone(n.reads)
	for i, r := range n.reads {
		n.reads[i] = Read{Region{r.Node, slices.Concat(keys.within(n.scope), r.Keys)}, cmp.Or(by, r.By)}
	}
	return n
}
