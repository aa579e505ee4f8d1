package filter

import (
	"errors"
	"fmt"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

var errPredicate = errors.New("a predicate may test that a node exists, or compare a leaf with a literal by = or !=, " +
	"and join such tests with and, or and not()")

func (b binder) predicates(s *schema.Node, predicates []xpath.Expr) (*Condition, error) {
	takesPredicates := s.Kind == schema.List || s.Kind == schema.Container || s.Kind == schema.LeafList
	if !b.selection && predicates != nil && !takesPredicates {
		return nil, fmt.Errorf("a predicate on the %s %s is not supported; put it on the list entry", s.Kind, s.Name)
	}
	var all *Condition
	for _, predicate := range predicates {
		c, err := b.condition(s, predicate)
		if err != nil {
			return nil, err
		}
		all = both(all, c)
	}
	return all, nil
}

func (b binder) condition(s *schema.Node, e xpath.Expr) (*Condition, error) {
	switch e := e.(type) {
	case *xpath.Path:
		return b.existence(s, e)
	case *xpath.Call:
		if e.Function == "not" && len(e.Arguments) == 1 {
			return b.combine(s, not, e.Arguments...)
		}
		if b.selection {
			return b.function(s, e)
		}
		return nil, fmt.Errorf("%s() is not supported: %w", e.Function, errPredicate)
	case *xpath.Binary:
		if b.selection && mirrored[e.Operator] != "" {
			return b.relation(s, e.Operator, e.Left, e.Right)
		}
		switch e.Operator {
		case "and":
			return b.combine(s, and, e.Left, e.Right)
		case "or":
			return b.combine(s, or, e.Left, e.Right)
		case "=":
			return b.comparison(s, equal, e.Left, e.Right)
		case "!=":
			return b.comparison(s, unequal, e.Left, e.Right)
		}
	}
	return nil, errPredicate
}

func (b binder) existence(s *schema.Node, path *xpath.Path) (*Condition, error) {
	route, err := b.route(s, path)
	if b.absent(err) {
		return fixed(false), nil
	}
	if last := endOf(s, route); err == nil && b.selection && last.Kind == schema.Container && !last.Presence {
		return nil, errors.New("whether the container is there depends on what the mask leaves in it")
	}
	return &Condition{operator: exists, route: route}, err
}

func endOf(s *schema.Node, route []*schema.Node) *schema.Node {
	if route == nil {
		return s
	}
	return route[len(route)-1]
}

func (b binder) combine(s *schema.Node, op operator, operands ...xpath.Expr) (*Condition, error) {
	combined := &Condition{operator: op}
	for _, operand := range operands {
		c, err := b.condition(s, operand)
		if err != nil {
			return nil, err
		}
		combined.operands = append(combined.operands, c)
	}
	return combined, nil
}

func (b binder) comparison(s *schema.Node, op operator, left, right xpath.Expr) (*Condition, error) {
	if _, reversed := constant(left); reversed {
		left, right = right, left
	}
	path, isPath := left.(*xpath.Path)
	text, isConstant := constant(right)
	if !isPath || !isConstant {
		return nil, fmt.Errorf("%w; a string needs quotes", errPredicate)
	}

	route, err := b.route(s, path)
	if err != nil {
		return nil, err
	}

	leaf := endOf(s, route)
	if leaf.Type == nil {
		return nil, fmt.Errorf("%s is a %s and has no value to compare", leaf.Name, leaf.Kind)
	}

	// A literal outside the leaf's type is no error in XPath. It equals nothing.
	c := &Condition{operator: op, route: route}
	if v, err := data.Parse(leaf, data.Literal{Text: text}); err == nil {
		c.value = v
	}
	return c, nil
}

func constant(e xpath.Expr) (string, bool) {
	switch e := e.(type) {
	case xpath.Literal:
		return string(e), true
	case xpath.Number:
		return string(e), true
	case *xpath.Call:
		var joined string
		for _, argument := range e.Arguments {
			part, ok := constant(argument)
			if _, isNumber := argument.(xpath.Number); !ok || isNumber {
				return "", false
			}
			joined += part
		}
		return joined, e.Function == "concat"
	}
	return "", false
}

func (b binder) route(s *schema.Node, path *xpath.Path) ([]*schema.Node, error) {
	errReach := fmt.Errorf("a predicate on %s may look only at what is below it, through containers", s.Name)
	if path.Absolute || path.Start != nil {
		return nil, errReach
	}

	var route []*schema.Node
	for _, step := range path.Steps {
		if step.Axis == "self" && step.Name == xpath.AnyNode && step.Predicates == nil {
			continue
		}
		if step.Axis != "child" || step.Predicates != nil {
			return nil, errReach
		}
		members, err := b.members(s, step)
		if err != nil {
			return nil, err
		}
		s = members[0]
		if len(members) > 1 || s.Kind == schema.List {
			return nil, errReach
		}
		route = append(route, s)
	}

	if route == nil && s.Type == nil {
		return nil, errReach
	}
	return route, nil
}
