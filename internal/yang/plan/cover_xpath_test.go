package plan_test

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"pgregory.net/rapid"

	"github.com/linecast/linecast/internal/yang/schema"
)

// An expression is drawn together with its meaning, so the model needs no parser.
type expression struct {
	text  string
	nodes func(from *node) []*node
	// end is one of the schema nodes at which the expression ends.
	end *schema.Node
}

type predicate struct {
	text  string
	holds func(n *node, position, size int) bool
}

// pick is about even, which rapid's own choices are not.
func pick[T any](t *rapid.T, options ...T) T {
	return options[rapid.IntRange(0, 1<<20).Draw(t, "pick")%len(options)]
}

func inOrder(root *node, nodes []*node) []*node {
	return slices.DeleteFunc(root.subtree(), func(n *node) bool { return !slices.Contains(nodes, n) })
}

func (n *node) siblings() (before, after []*node) {
	if n.parent == nil {
		return nil, nil
	}
	i := slices.Index(n.parent.children, n)
	return slices.Clone(n.parent.children[:i]), n.parent.children[i+1:]
}

func nearestFirst(nodes []*node) []*node {
	slices.Reverse(nodes)
	return nodes
}

var naiveAxes = map[string]func(*node) []*node{
	"":             func(n *node) []*node { return n.children },
	"descendant::": func(n *node) []*node { return n.subtree()[1:] },
	"ancestor::":   func(n *node) []*node { return nearestFirst(n.lineage())[1:] },
	"parent::": func(n *node) []*node {
		return n.lineage()[max(len(n.lineage())-2, 0) : len(n.lineage())-1]
	},
	"following-sibling::": func(n *node) []*node { _, after := n.siblings(); return after },
	"preceding-sibling::": func(n *node) []*node { before, _ := n.siblings(); return nearestFirst(before) },
}

func (e expression) then(text string, end *schema.Node, step func(*node) []*node) expression {
	return expression{strings.TrimPrefix(e.text+"/"+text, "./"), func(from *node) (found []*node) {
		for _, n := range e.nodes(from) {
			found = append(found, step(n)...)
		}
		return inOrder(from.lineage()[0], found)
	}, end}
}

func (p predicate) keep(nodes []*node) (kept []*node) {
	for i, n := range nodes {
		if p.holds(n, i+1, len(nodes)) {
			kept = append(kept, n)
		}
	}
	return kept
}

func drawAxis(t *rapid.T, e expression) (_ expression, axis string, to *schema.Node) {
	from := e.end
	switch kind := pick(t, "child", "child", "child", "child", "child", "child", "deep", "up", "up", "aside"); {
	case from.Holder != nil && kind == "aside":
		return e, pick(t, "following-sibling::", "preceding-sibling::"), drawMember(t, from.Holder)
	case from.Holder != nil && (kind == "up" || from.Members() == nil):
		return e, pick(t, "parent::", "parent::", "ancestor::"), from.Holder
	case kind != "deep":
		return e, "", drawMember(t, from)
	}
	for to = drawMember(t, from); to.Members() != nil && !oneIn(t, 3); {
		to = drawMember(t, to)
	}
	if oneIn(t, 3) {
		return e, "descendant::", to
	}
	return e.then("descendant-or-self::node()", from, (*node).subtree), "", to
}

func drawStep(t *rapid.T, e expression, depth int) expression {
	e, axis, to := drawAxis(t, e)
	name := to.Name
	if to.Holder == nil {
		name = "node()"
	} else if oneIn(t, 8) {
		name = "*"
	}
	text := axis + name
	var predicates []predicate
	for depth > 0 && len(predicates) < 2 && oneIn(t, 3) {
		predicates = append(predicates, drawPredicate(t, to, depth-1))
		text += "[" + predicates[len(predicates)-1].text + "]"
	}
	return e.then(text, to, func(from *node) []*node {
		found := slices.DeleteFunc(slices.Clone(naiveAxes[axis](from)), func(n *node) bool {
			return name != "node()" && (n.parent == nil || (name != "*" && name != n.schema.Name))
		})
		for _, p := range predicates {
			found = p.keep(found)
		}
		return found
	})
}

func drawAbsolute(t *rapid.T, set *schema.Set, depth int) expression {
	e := expression{"", func(n *node) []*node { return n.lineage()[:1] }, set.Root}
	for steps := pick(t, 1, 2, 2, 3, 3, 4, 5); steps > 0 && (e.end.Members() != nil || oneIn(t, 3)); steps-- {
		e = drawStep(t, e, depth)
	}
	if depth == 0 || !oneIn(t, 10) {
		return e
	}
	p := drawPredicate(t, e.end, depth-1)
	return expression{"(" + e.text + ")[" + p.text + "]", func(n *node) []*node { return p.keep(e.nodes(n)) }, e.end}
}

func drawOperand(t *rapid.T, at *schema.Node, depth int) expression {
	e := expression{".", func(n *node) []*node { return []*node{n} }, at}
	switch kind := pick(t, "near", "near", "near", "near", "key", "key", "key", "key", "far", "deref"); {
	case kind == "far":
		return drawAbsolute(t, at.Set, depth)
	case kind == "key" && at.Keys != nil:
		return e.then("id", at.Keys[0], func(n *node) []*node { return n.named("id") })
	case kind == "key" && at.Holder != nil && at.Holder.Keys != nil:
		return e.then("..", at.Holder, naiveAxes["parent::"]).then("id", at.Holder.Keys[0], func(n *node) []*node {
			return n.named("id")
		})
	case kind == "deref" && at.Name == "port":
		return expression{"deref(peer)/../speed", peerSpeed, at.At("speed")}
	case at.Type != nil && !oneIn(t, 3):
		return e
	}
	for e = drawStep(t, e, depth); e.end.Type == nil && !oneIn(t, 4); {
		e = drawStep(t, e, 0)
	}
	return e
}

func (n *node) named(name string) []*node {
	return slices.DeleteFunc(slices.Clone(n.children), func(child *node) bool { return child.schema.Name != name })
}

func peerSpeed(n *node) []*node {
	for _, peer := range n.named("peer") {
		for _, port := range n.parent.named("port") {
			if port.children[0].value == peer.value {
				return port.named("speed")
			}
		}
	}
	return nil
}

func (n *node) text() (all string) {
	for _, below := range n.subtree() {
		all += below.value
	}
	return all
}

func (n *node) number() float64 {
	if number, err := strconv.ParseFloat(n.text(), 64); err == nil {
		return number
	}
	return math.NaN()
}

func drawPredicate(t *rapid.T, at *schema.Node, depth int) predicate {
	switch pick(t, "test", "test", "test", "test", "test", "not", "not", "and", "or", "position") {
	case "not":
		p := drawTest(t, at, depth)
		return predicate{"not(" + p.text + ")", func(n *node, i, size int) bool { return !p.holds(n, i, size) }}
	case "and":
		a, b := drawTest(t, at, depth), drawTest(t, at, depth)
		return predicate{a.text + " and " + b.text, func(n *node, i, size int) bool {
			return a.holds(n, i, size) && b.holds(n, i, size)
		}}
	case "or":
		a, b := drawTest(t, at, depth), drawTest(t, at, depth)
		return predicate{a.text + " or " + b.text, func(n *node, i, size int) bool {
			return a.holds(n, i, size) || b.holds(n, i, size)
		}}
	case "position":
		return pick(t, predicate{"1", func(_ *node, i, _ int) bool { return i == 1 }},
			predicate{"last()", func(_ *node, i, size int) bool { return i == size }},
			predicate{"position() > 1", func(_ *node, i, _ int) bool { return i > 1 }})
	}
	return drawTest(t, at, depth)
}

func drawTest(t *rapid.T, at *schema.Node, depth int) predicate {
	e := drawOperand(t, at, depth)
	digit := pick(t, digits...)
	number, _ := strconv.ParseFloat(digit, 64)
	ofAll := func(format string, holds func([]*node) bool) predicate {
		return predicate{strings.ReplaceAll(fmt.Sprintf(format, e.text), "#", digit), func(n *node, _, _ int) bool {
			return holds(e.nodes(n))
		}}
	}
	ofAny := func(format string, holds func(*node) bool) predicate {
		return ofAll(format, func(nodes []*node) bool { return slices.ContainsFunc(nodes, holds) })
	}
	return pick(t,
		ofAny("%s", func(*node) bool { return true }),
		ofAny("%s = '#'", func(n *node) bool { return n.text() == digit }),
		ofAny("%s != '#'", func(n *node) bool { return n.text() != digit }),
		ofAny("%s = #", func(n *node) bool { return n.number() == number }),
		ofAny("%s != #", func(n *node) bool { return n.number() != number }),
		ofAny("# < %s", func(n *node) bool { return number < n.number() }),
		ofAny("derived-from(%s, 'm:wire')", func(n *node) bool { return n.value == "m:fibre" }),
		ofAll("count(%s) > #", func(nodes []*node) bool { return float64(len(nodes)) > number }),
		ofAll("starts-with(%s, '#')", func(nodes []*node) bool {
			return len(nodes) > 0 && strings.HasPrefix(nodes[0].text(), digit)
		}),
		ofAll("re-match(%s, '#?')", func(nodes []*node) bool {
			return len(nodes) == 0 || nodes[0].text() == digit || nodes[0].text() == ""
		}),
		ofAll("(%s) + 1 = #", func(nodes []*node) bool { return len(nodes) > 0 && nodes[0].number()+1 == number }),
	)
}
