package eval

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/xpath"
)

type step struct {
	axis axis
	// byName marks a step to the children of one name, which need no walk over the others.
	byName     bool
	test       nodeTest
	predicates []predicate
	equalities []equality
}

type predicate struct {
	holds      func(focus) bool
	positional bool
	cost       int
}

func (c *compiler) path(p *xpath.Path) term {
	start := term{nodes: func(f focus) []*Node { return []*Node{f.node} }, relative: true}
	if p.Absolute {
		start = term{nodes: func(f focus) []*Node { return []*Node{f.root} }}
	} else if p.Start != nil {
		start = c.nodeSet(c.term(p.Start), `"/"`)
	}
	steps := c.steps(p.Steps)
	return term{nodes: func(f focus) []*Node { return f.follow(start.nodes(f), steps) }}.builtFrom(start)
}

func (c *compiler) steps(list []xpath.Step) []step {
	var steps []step
	for i, written := range list {
		s := c.step(written)
		if i > 0 && isDoubleSlash(list[i-1]) && written.Axis == "child" && !s.positional() {
			// "//a" is then "/descendant::a", which does not gather the whole tree on the way.
			steps[len(steps)-1] = step{axis: axes["descendant"], test: s.test, predicates: s.predicates}
			continue
		}
		steps = append(steps, s)
	}
	return steps
}

func isDoubleSlash(s xpath.Step) bool {
	return s.Axis == "descendant-or-self" && s.Name == xpath.AnyNode && s.Predicates == nil
}

func (s step) positional() bool {
	return slices.ContainsFunc(s.predicates, func(p predicate) bool { return p.positional })
}

func (c *compiler) step(written xpath.Step) step {
	c.size++
	test, err := c.test(written)
	if err != nil {
		c.fail(err)
	}

	s := step{
		axis:       axes[written.Axis],
		byName:     written.Axis == "child" && test.isName(),
		test:       test,
		predicates: c.predicates(written.Predicates),
	}
	if s.axis.walk == nil {
		known := strings.Join(slices.Sorted(maps.Keys(axes)), ", ")
		c.fail(fmt.Errorf("%s is not an axis; there are %s", written.Axis, known))
	}

	// A predicate that counts positions needs all the entries that the ones before it let through.
	for i := 0; s.byName && i < len(s.predicates) && !s.predicates[i].positional; i++ {
		s.equalities = append(s.equalities, c.equalities(written.Predicates[i])...)
	}
	return s
}

func (c *compiler) predicates(list []xpath.Expr) []predicate {
	var predicates []predicate
	for _, e := range list {
		before := c.size
		t := c.term(e)
		p := predicate{holds: t.asBoolean(), positional: t.positional, cost: c.size - before}
		if t.number != nil {
			p.holds = func(f focus) bool { return t.number(f) == float64(f.position) }
			p.positional = true
		}
		predicates = append(predicates, p)
	}
	return predicates
}

// keep removes from nodes those that fail a predicate.
func (f focus) keep(nodes []*Node, predicates []predicate) []*Node {
	for _, p := range predicates {
		kept := nodes[:0]
		f.size = len(nodes)
		for i, n := range nodes {
			f.node = n
			f.position = i + 1
			if f.spend(p.cost) && p.holds(f) {
				kept = append(kept, n)
			}
		}
		nodes = kept
	}
	return nodes
}

func (f focus) follow(nodes []*Node, steps []step) []*Node {
	for _, s := range steps {
		var next []*Node
		for _, n := range nodes {
			if !f.spend(1) {
				return nil
			}
			found := f.keep(f.candidates(n, s), s.predicates)
			if s.axis.reverse {
				slices.Reverse(found)
			}
			next = append(next, found...)
		}

		// The children of nodes of one depth are in order already.
		atOtherDepth := func(n *Node) bool { return n.depth != nodes[0].depth }
		if len(nodes) > 1 && (!s.byName || slices.ContainsFunc(nodes, atOtherDepth)) {
			next = f.inOrder(next)
		}
		nodes = next
	}
	return nodes
}

func (f focus) candidates(from *Node, s step) []*Node {
	var found []*Node
	if !s.byName || f.invokedAt(from) {
		s.axis.walk(f.View, from, func(n *Node) {
			if s.test.passes(n) {
				found = append(found, n)
			}
		})
		return found
	}

	for _, member := range from.Schema.Members() {
		if !s.test.passesElement(member) {
			continue
		}
		if keys, known := f.keys(member, s.equalities); known {
			found = append(found, f.entry(from, member, keys)...)
		} else {
			found = append(found, f.instances(from, member)...)
		}
	}
	return found
}
