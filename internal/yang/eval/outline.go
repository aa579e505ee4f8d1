package eval

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// An Outline is what a filter can select, and what it must read to decide so, as the schema alone tells.
// It errs toward too much. Unlike a Footprint it keeps apart the nodes of the result, and knows of keys.
type Outline struct {
	Yields []Yield
	// Doubt explains the first name that fits no node, which in XPath is no error.
	Doubt error
	// Cost is the work that the outline took, in steps of about one schema node.
	Cost int
}

// A Region is the instances of a node, with their descendants, whose keys and ancestors' keys pass some tests.
type Region struct {
	Node *schema.Node
	Keys KeyTests
}

// A Yield is a region from which nodes may be selected.
type Yield struct {
	Region
	// Reads has all that decides whether a node is selected, apart from its own and its ancestors' existence and keys.
	Reads []Read
	// Scope is the depth of the selected node's ancestor, or the node itself, inside which all the reads are.
	Scope int
}

// A Read is a region that a part of the expression looks at.
type Read struct {
	Region
	// By names that part, as in "the predicate [a > 1]".
	By string
}

// outlineBudget bounds the work of an outline, which can grow with a power of the schema's size.
const outlineBudget = 300_000

// Outline returns the outline of a filter that is evaluated at the root.
// It fails if a name has several meanings, each of which the rest of its path fits.
func (e *Expr) Outline() (Outline, error) {
	o := &outliner{names: e.names, left: outlineBudget, fitted: map[*xpath.Step]bool{}, parts: map[xpath.Expr]*part{}}
	root := place{node: e.names.set.Root}
	results := o.expr(e.syntax, root, &needs{})
	if o.left < 0 {
		all := Region{Node: root.node}
		reads := []Read{{all, "an expression too intricate to follow"}}
		return Outline{Cost: outlineBudget, Yields: []Yield{{Region: all, Reads: reads}}}, o.ambiguity
	}

	outline := Outline{Cost: outlineBudget - o.left}
	for _, p := range results {
		outline.Yields = append(outline.Yields, Yield{p.region(), p.reads, p.scope})
	}
	if i := slices.IndexFunc(o.misses, func(m miss) bool { return !o.fitted[m.step] }); i >= 0 {
		outline.Doubt = o.misses[i].explain()
	}
	return outline, o.ambiguity
}

// An outliner evaluates an expression on places instead of nodes.
type outliner struct {
	names
	left  int
	parts map[xpath.Expr]*part
	// fitted tells of each name that was tried whether it has fitted a node anywhere.
	fitted    map[*xpath.Step]bool
	misses    []miss
	ambiguity error
}

func (o *outliner) spend(steps int) bool {
	o.left -= steps
	return o.left >= 0
}

// expr returns the places of the result, if that is a node-set. It adds to n what any other result depends on.
func (o *outliner) expr(e xpath.Expr, context place, n *needs) []place {
	if !o.spend(1) {
		return nil
	}
	switch e := e.(type) {
	case *xpath.Negation:
		o.use(e.Operand, context, n, true)
	case *xpath.Binary:
		if e.Operator == "|" {
			return o.distinct(slices.Concat(o.expr(e.Left, context, n), o.expr(e.Right, context, n)))
		}
		byValue := e.Operator != "and" && e.Operator != "or"
		o.use(e.Left, context, n, byValue)
		o.use(e.Right, context, n, byValue)
	case *xpath.Call:
		return o.call(e, context, n)
	case *xpath.Filtered:
		return o.filter(o.expr(e.Primary, context, n), e.Predicates, true)
	case *xpath.Path:
		start := []place{context}
		if e.Absolute {
			start = []place{{node: o.set.Root}}
		} else if e.Start != nil {
			start = o.expr(e.Start, context, n)
		}
		return o.follow(start, e.Steps)
	}
	return nil
}

// use adds to n what e depends on, and the existence or the values of its nodes.
func (o *outliner) use(e xpath.Expr, context place, n *needs, byValue bool) {
	for _, p := range o.expr(e, context, n) {
		o.read(n, p, byValue, "")
	}
}

func (o *outliner) call(e *xpath.Call, context place, n *needs) []place {
	switch e.Function {
	case "current":
		return []place{{node: o.set.Root}}
	case "deref":
		return o.referents(o.expr(e.Arguments[0], context, n))
	}
	for _, argument := range functions[e.Function].arguments(e) {
		o.use(argument, context, n, !slices.Contains(ofExistence, e.Function))
	}
	return nil
}

// A miss is a name that fitted no node from some places.
type miss struct {
	step *xpath.Step
	from []place
	// anyDepth is set after //, when from has only the places that may lead to the name.
	anyDepth bool
}

// omitter returns a node from which a feature or a deviation has removed what the step names, or nil.
func (m miss) omitter() *schema.Node {
	for _, p := range m.from {
		if m.step.Axis == "child" && p.node.ExplainOmitted(m.step.Name) != "" {
			return p.node
		}
	}
	return nil
}

// noteOmission lets a later miss of a step replace its first, if it shows that the name is no slip.
func (o *outliner) noteOmission(later miss) {
	if later.omitter() == nil {
		return
	}
	if i := slices.IndexFunc(o.misses, func(m miss) bool { return m.step == later.step }); i >= 0 {
		o.misses[i] = later
	}
}

func (m miss) explain() error {
	if holder := m.omitter(); holder != nil {
		return errors.New(holder.ExplainMissing(m.step.Name))
	}

	first := m.from[0].node
	if m.step.Axis == "child" && !m.anyDepth &&
		!slices.ContainsFunc(m.from, func(p place) bool { return p.node.Name != first.Name }) {
		return errors.New(first.ExplainMissing(m.step.Name))
	}
	return errors.New(first.Set.ExplainAbsent(m.step.Name))
}

// checkMeaning looks for namesakes in one holder, of which the rest of the path fits more than one.
func (o *outliner) checkMeaning(found []place, rest []xpath.Step) {
	byHolder := map[*schema.Node][]place{}
	for _, p := range found {
		byHolder[p.node.Holder] = append(byHolder[p.node.Holder], p)
	}

	for _, p := range found {
		namesakes := byHolder[p.node.Holder]
		delete(byHolder, p.node.Holder)
		if len(namesakes) < 2 || o.ambiguity != nil {
			continue
		}
		var spellings []string
		for _, namesake := range namesakes {
			// Later modules must not make a stored //address ambiguous, so a name means all of theirs.
			if !namesake.node.Module.Source.Later && len(o.follow([]place{namesake}, rest)) > 0 {
				spellings = append(spellings, namesake.node.Qualified())
			}
		}
		if len(spellings) > 1 {
			o.ambiguity = fmt.Errorf("%s is ambiguous; write %s", p.node.Name, strings.Join(spellings, " or "))
		}
	}
}
