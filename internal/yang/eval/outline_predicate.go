package eval

import (
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// A part is a predicate, or an operand of its and, or and not().
type part struct {
	term
	name string
}

func (o *outliner) part(e xpath.Expr) *part {
	if o.parts[e] == nil {
		c := &compiler{names: o.names}
		o.parts[e] = &part{c.term(e), "the predicate [" + xpath.Format(e) + "]"}
		o.spend(c.size)
	}
	return o.parts[e]
}

// filter applies predicates to places. Unless they stand for several nodes, a position depends on nothing.
func (o *outliner) filter(places []place, predicates []xpath.Expr, several bool) []place {
	for _, e := range predicates {
		predicate := o.part(e)
		if several && (predicate.positional || predicate.number != nil) {
			var all needs
			for _, p := range places {
				o.read(&all, p, false, predicate.name)
			}
			for i, p := range places {
				o.add(&places[i].needs, all, p.pin)
			}
		}

		for i := 0; i < len(places) && o.spend(1+len(places[i].keys)); i++ {
			var own needs
			p := &places[i]
			test := o.keyTest(e, p.asContext(), &own)
			if test != nil && predicate.number == nil {
				p.keys = slices.Concat(p.keys, test.conjuncts())
			}
			o.add(&p.needs, own.attributed(predicate.name, p.keys), p.depth())
		}
	}
	return places
}

// A keyTest is a predicate as far as keys decide it. The nil keyTest is one that they do not.
type keyTest struct {
	// operator is "and", "or" or "not". Without one, the test is holds at an instance of context.
	operator string
	operands []*keyTest
	holds    func(focus) bool
	context  *schema.Node
	// depth is that of the deepest entry whose keys the test needs.
	depth int
}

// keyTest also adds to n what the predicate reads.
func (o *outliner) keyTest(e xpath.Expr, context place, n *needs) *keyTest {
	test := &keyTest{context: context.node}
	var operands []xpath.Expr
	if b, ok := e.(*xpath.Binary); ok && (b.Operator == "and" || b.Operator == "or") {
		test.operator = b.Operator
		operands = []xpath.Expr{b.Left, b.Right}
	} else if c, ok := e.(*xpath.Call); ok && c.Function == "not" {
		test.operator = c.Function
		operands = c.Arguments
	}

	for _, operand := range operands {
		inner := o.keyTest(operand, context, n)
		test.operands = append(test.operands, inner)
		if inner != nil {
			test.depth = max(test.depth, inner.depth)
		}
	}
	if operands != nil {
		return test
	}

	var own needs
	o.use(e, context, &own, false)
	o.add(n, own, context.pin)
	if len(own.reads) > 0 || context.text || o.part(e).positional {
		return nil
	}

	test.holds = o.part(e).asBoolean()
	test.depth = own.keyDepth
	return test
}

func (t *keyTest) conjuncts() KeyTests {
	switch {
	case t == nil:
		return nil
	case t.operator == "and":
		return append(t.operands[0].conjuncts(), t.operands[1].conjuncts()...)
	}
	return KeyTests{t}
}

// KeyTests are conditions on the keys of a node's ancestors and its own, all of which must hold.
type KeyTests []*keyTest

// within returns the tests that need no keys below a depth.
func (tests KeyTests) within(depth int) KeyTests {
	return slices.DeleteFunc(slices.Clone(tests), func(t *keyTest) bool { return t.depth > depth })
}

// Admit reports whether the tests can hold in, or on the way to, the subtree at path.
func (tests KeyTests) Admit(path data.Path) bool {
	return !slices.ContainsFunc(tests, func(t *keyTest) bool { return !t.canBe(true, path) })
}

func (t *keyTest) canBe(outcome bool, path data.Path) bool {
	switch {
	case t == nil:
		return true
	case t.operator == "not":
		return t.operands[0].canBe(!outcome, path)
	case t.operator != "" && (t.operator == "and") == outcome:
		return t.operands[0].canBe(outcome, path) && t.operands[1].canBe(outcome, path)
	case t.operator != "":
		return t.operands[0].canBe(outcome, path) || t.operands[1].canBe(outcome, path)
	case t.depth > len(path) || (t.depth > 0 && path[t.depth-1].Keys == nil):
		return true
	}

	root := data.New(t.context.Set.Root)
	root.Reach(path[:t.depth])
	v := NewView(Tree{Root: root, Budget: DefaultBudget})
	holds, err := budgeted(v, func() bool { return t.holds(v.focusOn(v.supposed(t.context))) })
	return err != nil || holds == outcome
}

// supposed returns an instance of s in a tree that has at most one, whether or not it is there.
func (v *View) supposed(s *schema.Node) *Node {
	if s.Holder == nil {
		return v.root
	}
	holder := v.supposed(s.Holder)
	if found := v.instances(holder, s); len(found) > 0 {
		return found[0]
	}
	return holder.child(s, 0)
}
