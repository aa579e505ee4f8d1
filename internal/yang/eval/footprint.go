package eval

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// A Footprint is what an expression may look at, as the schema alone tells. It errs toward too much.
type Footprint struct {
	// Top is the ancestor of the context node, or that node itself, within whose instance evaluation stays.
	Top *schema.Node
	// Reads has the nodes on whose existence, order or value the result may depend, in the accessible tree.
	Reads map[*schema.Node]bool
	// Doubt explains the first name that fits no node, or nodes of several modules. XPath takes neither as an error.
	Doubt error
}

// Footprint returns the footprint of the expression at instances of context.
func (e *Expr) Footprint(context *schema.Node) Footprint {
	s := surveyor{
		survey: &survey{
			Footprint: Footprint{Top: context, Reads: map[*schema.Node]bool{}},
			followed:  map[*schema.Expression]bool{},
		},
		names:   e.names,
		current: context,
	}
	for above := context; above.Holder != nil; above = above.Holder {
		if isBody(above) || above.Kind == schema.Notification {
			s.message = above
		}
	}
	s.expr(e.syntax, []*schema.Node{context})
	return s.Footprint
}

type survey struct {
	Footprint
	// message is the input, output or notification in which the context node is.
	message  *schema.Node
	followed map[*schema.Expression]bool
	// amongText is set once a step may have selected text nodes, whose parents are leaves.
	amongText bool
}

// A surveyor evaluates an expression on schema nodes in place of their instances.
type surveyor struct {
	*survey
	names
	current *schema.Node
	// indirect is set within the statements of the nodes that the expression reads.
	indirect bool
}

// expr returns the schema nodes of the result, if that is a node-set.
func (s surveyor) expr(e xpath.Expr, at []*schema.Node) []*schema.Node {
	switch e := e.(type) {
	case *xpath.Negation:
		s.value(e.Operand, at)
	case *xpath.Binary:
		if e.Operator == "|" {
			return distinct(slices.Concat(s.expr(e.Left, at), s.expr(e.Right, at)))
		}
		if e.Operator == "and" || e.Operator == "or" {
			s.expr(e.Left, at)
			s.expr(e.Right, at)
		} else {
			s.value(e.Left, at)
			s.value(e.Right, at)
		}
	case *xpath.Call:
		return s.call(e, at)
	case *xpath.Filtered:
		return s.filter(s.expr(e.Primary, at), e.Predicates)
	case *xpath.Path:
		if e.Absolute {
			at = []*schema.Node{s.set.Root}
			s.Top = s.set.Root
		} else if e.Start != nil {
			at = s.expr(e.Start, at)
		}
		for _, step := range e.Steps {
			at = s.filter(s.step(step, at), step.Predicates)
		}
		return at
	}
	return nil
}

func (s surveyor) filter(nodes []*schema.Node, predicates []xpath.Expr) []*schema.Node {
	for _, predicate := range predicates {
		s.expr(predicate, nodes)
	}
	return nodes
}

// value surveys an expression whose string value is used, which for a container is all that it holds.
func (s surveyor) value(e xpath.Expr, at []*schema.Node) {
	for _, n := range s.expr(e, at) {
		s.read(s.below(n)...)
	}
}

// ofExistence lists the functions that take no value from their nodes.
var ofExistence = []string{"boolean", "not", "count", "name", "local-name", "namespace-uri"}

func (s surveyor) call(e *xpath.Call, at []*schema.Node) []*schema.Node {
	switch e.Function {
	case "current":
		return []*schema.Node{s.current}
	case "deref":
		var targets []*schema.Node
		for _, n := range s.expr(e.Arguments[0], at) {
			targets = append(targets, s.targets(n)...)
		}
		return distinct(targets)
	}

	for _, argument := range functions[e.Function].arguments(e) {
		if slices.Contains(ofExistence, e.Function) {
			s.expr(argument, at)
		} else {
			s.value(argument, at)
		}
	}
	return nil
}

func (s surveyor) targets(leaf *schema.Node) []*schema.Node {
	if leaf.Type == nil {
		return nil
	}
	var targets []*schema.Node
	for _, t := range leaf.Type.Alternatives() {
		if t.Builtin == schema.InstanceIdentifier {
			all := s.everything()
			s.read(all...)
			return all
		}
		if t.Target() != nil {
			s.include(t.Path)
			targets = append(targets, t.Target())
		}
	}
	return targets
}

func (s surveyor) include(e *schema.Expression) {
	if compiled, err := Statement(e); err == nil && !s.followed[e] {
		s.followed[e] = true
		follower := surveyor{survey: s.survey, names: compiled.names, current: e.Context, indirect: true}
		follower.expr(e.Syntax, []*schema.Node{e.Context})
	}
}

// read also takes in what decides whether the nodes are in the accessible tree.
func (s surveyor) read(nodes ...*schema.Node) {
	for _, n := range nodes {
		if s.Reads[n] || !n.IsData() {
			continue
		}
		s.Reads[n] = true
		for _, when := range n.Conditions() {
			s.include(when.Expression)
		}
		if n.Parent.Kind == schema.Case && (n.Defaults != nil || n.Kind == schema.Container) {
			outsideCases := func(m *schema.Node) bool { return m.Parent.Kind != schema.Case }
			s.read(slices.DeleteFunc(slices.Clone(n.Holder.Members()), outsideCases)...)
		}
	}
}

func (s surveyor) doubt(step xpath.Step, from, found []*schema.Node) {
	if s.Doubt != nil || s.indirect || len(from) == 0 {
		return
	}
	switch {
	case len(found) == 0 && step.Axis == "child" && len(from) == 1:
		s.Doubt = errors.New(from[0].ExplainMissing(step.Name))
	case len(found) == 0:
		s.Doubt = errors.New(s.set.ExplainAbsent(step.Name))
	case len(found) > 1 && step.Axis == "child" && len(from) == 1:
		var spellings []string
		for _, n := range found {
			spellings = append(spellings, n.Qualified())
		}
		s.Doubt = fmt.Errorf("%s is ambiguous; write %s", step.Name, strings.Join(spellings, " or "))
	}
}
