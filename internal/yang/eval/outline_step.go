package eval

import (
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

func (o *outliner) follow(places []place, steps []xpath.Step) []place {
	for i := 0; i < len(steps) && len(places) > 0; i++ {
		misses := len(o.misses)
		places = o.step(places, &steps[i], steps[i+1:])
		if i > 0 && steps[i-1].Axis == "descendant-or-self" && len(o.misses) > misses {
			o.misses[len(o.misses)-1].anyDepth = true
		}
	}
	return places
}

func (o *outliner) step(origins []place, step *xpath.Step, rest []xpath.Step) []place {
	test, _ := o.test(*step) // The expression has compiled.
	by := "the step " + xpath.Step{Axis: step.Axis, Prefix: step.Prefix, Name: step.Name}.String()
	sought := Sought(*step, rest)
	var next []place
	for _, origin := range origins {
		fails := func(p place) bool { return !test.passesPlace(p) }
		found := slices.DeleteFunc(o.axis(step.Axis, origin.asContext(), sought), fails)
		if test.isName() && len(found) > 1 {
			o.checkMeaning(found, rest)
		}
		if strings.HasPrefix(step.Axis, "following") || strings.HasPrefix(step.Axis, "preceding") {
			// Entries have an order only where one holder has them all.
			for i, p := range found {
				o.read(&found[i].needs, p, false, by)
			}
		}

		lone := len(found) == 1 && step.Axis == "child" &&
			found[0].node.Kind != schema.List && found[0].node.Kind != schema.LeafList
		for _, p := range o.filter(found, step.Predicates, !lone) {
			next = append(next, o.after(origin, p, by))
		}
	}

	if test.isName() {
		fitted, tried := o.fitted[step]
		o.fitted[step] = fitted || next != nil
		if !tried && next == nil {
			o.misses = append(o.misses, miss{step: step, from: origins})
		} else if !fitted && next == nil {
			o.noteOmission(miss{step: step, from: origins})
		}
	}
	return o.distinct(next)
}

func (t nodeTest) passesPlace(p place) bool {
	if p.text {
		return t.name == xpath.AnyNode || t.name == "text()"
	}
	return t.passesElement(p.node)
}

func (o *outliner) axis(name string, from place, sought string) []place {
	if o.left < 0 {
		return nil
	}
	var found []place
	switch name {
	case "self":
		found = []place{from}
	case "child":
		found = from.children()
	case "descendant":
		found = o.descendants(nil, from, sought)
	case "descendant-or-self":
		found = o.descendants([]place{from}, from, sought)
	case "parent":
		found = from.ancestors()
		found = found[:min(len(found), 1)]
	case "ancestor":
		found = from.ancestors()
	case "ancestor-or-self":
		found = append(from.ancestors(), from)
	case "following-sibling", "preceding-sibling":
		if above := from.ancestors(); above != nil && !from.text {
			found = above[0].children()
		}
	case "following", "preceding":
		found = o.descendants(nil, place{node: o.set.Root}, sought)
	}
	o.spend(1 + len(found))
	return found
}

func (p place) children() []place {
	if p.node.Type != nil && !p.text {
		return []place{{node: p.node, text: true, pin: p.pin}}
	}
	found := make([]place, len(p.node.Members()))
	for i, member := range p.node.Members() {
		found[i] = place{node: member, pin: p.pin}
	}
	return found
}

// Sought returns the name that a step into all descendants is in search of, or "*".
func Sought(step xpath.Step, rest []xpath.Step) string {
	if step.Name == xpath.AnyNode && step.Predicates == nil && len(rest) > 0 && rest[0].Axis == "child" {
		step = rest[0]
	}
	if strings.HasSuffix(step.Name, ")") {
		return "*"
	}
	return step.Name
}

// descendants leaves out the subtrees in which no node has the name that is sought.
// It gives up on more than the budget has left, before their nodes are made.
func (o *outliner) descendants(found []place, of place, sought string) []place {
	search := o.set.SearchName(sought)
	if search.Below(of.node) > o.left {
		o.left = -1
		return nil
	}

	var visit func(place)
	visit = func(p place) {
		for _, child := range p.children() {
			holds := sought == "*" || search.Below(child.node) > 0
			if holds || child.node.Name == sought {
				found = append(found, child)
			}
			if holds {
				visit(child)
			}
		}
	}
	visit(of)
	return found
}

// ancestors returns the nearest first.
func (p place) ancestors() []place {
	var found []place
	above := p.node.Holder
	if p.text {
		above = p.node
	}
	for ; above != nil; above = above.Holder {
		found = append(found, place{node: above, pin: min(p.pin, depthOf(above))})
	}
	return found
}

// referents follows deref(), which takes the first of its nodes and so depends on them all.
func (o *outliner) referents(references []place) []place {
	const by = "deref()"
	var (
		all     needs
		targets []place
	)
	root := place{node: o.set.Root}
	for _, p := range references {
		o.read(&all, p, true, by)
		if p.node.Type == nil {
			continue
		}

		for _, t := range p.node.Type.Alternatives() {
			switch climb, direct := climbOf(t); {
			case direct:
				targets = append(targets, place{node: t.Target(), pin: max(min(p.pin, depthOf(p.node)-climb), 0)})
			case t.Target() != nil:
				o.read(&all, root, true, by)
				targets = append(targets, place{node: t.Target()})
			case t.Builtin == schema.InstanceIdentifier:
				o.read(&all, root, true, by)
				targets = append(targets, o.axis("descendant", root, "*")...)
			}
		}
	}

	for i, target := range targets {
		o.add(&targets[i].needs, all, target.pin)
	}
	return o.distinct(targets)
}

// climbOf returns how far up the path of a leafref goes, if it has no predicates.
func climbOf(t *schema.Type) (levels int, direct bool) {
	if t.Target() == nil {
		return 0, false
	}
	path, ok := t.Path.Syntax.(*xpath.Path)
	if !ok || path.Start != nil || !plain(path) {
		return 0, false
	}
	if path.Absolute {
		return depthOf(t.Path.Context), true
	}

	for _, step := range path.Steps {
		if step.Axis == "parent" {
			levels++
		}
	}
	return levels, true
}
