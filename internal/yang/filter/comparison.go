package filter

import (
	"math"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/eval"
	"github.com/linecast/linecast/internal/yang/pattern"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// The tests here are the common ones of one leaf against a constant. They give what
// package eval gives, but need no node-sets and so allocate nothing.

// mirrored has the operator that says the same with the operands swapped.
var mirrored = map[string]string{"=": "=", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}

// onLeaf returns the test that some value at the end of path is accepted.
func (b binder) onLeaf(s *schema.Node, path xpath.Expr, test Condition) (*Condition, error) {
	p, ok := path.(*xpath.Path)
	if !ok {
		return nil, errPredicate
	}

	route, err := b.route(s, p)
	if b.absent(err) {
		return fixed(test.ifAbsent), nil
	} else if err != nil {
		return nil, err
	}

	leaf := endOf(s, route)
	if leaf.Kind != schema.Leaf && (leaf.Kind != schema.LeafList || (test.ofFirst && route != nil)) {
		return nil, errPredicate
	}

	test.operator = satisfies
	test.route = route
	return &test, nil
}

// relation follows XPath 1.0, 3.4.
func (b binder) relation(s *schema.Node, operator string, left, right xpath.Expr) (*Condition, error) {
	if _, isPath := left.(*xpath.Path); !isPath {
		operator = mirrored[operator]
		left, right = right, left
	}

	sign := ""
	if negation, ok := right.(*xpath.Negation); ok {
		sign = "-"
		right = negation.Operand
	}

	number, isNumber := right.(xpath.Number)
	text, isText := constant(right)
	switch {
	case isNumber:
		return b.onLeaf(s, left, Condition{accepts: numberTest(operator, sign+string(number))})
	case !isText || sign != "":
		return nil, errPredicate
	case operator != "=" && operator != "!=":
		return b.onLeaf(s, left, Condition{accepts: numberTest(operator, text)})
	}

	if path, ok := left.(*xpath.Path); ok {
		if route, err := b.route(s, path); err == nil {
			text = data.Canonical(endOf(s, route), text)
		}
	}

	var identities []string
	for _, identity := range eval.Identities(b.set, text) {
		identities = append(identities, identity.String())
	}

	test := Condition{accepts: func(v data.Value) bool {
		same := isSpelt(v, text) || (v.Kind() == data.KindIdentity && slices.Contains(identities, v.String()))
		return same == (operator == "=")
	}}
	if operator == "=" {
		test.spelling = &text
	}
	return b.onLeaf(s, left, test)
}

func isSpelt(v data.Value, text string) bool {
	if v.Kind() >= data.KindText {
		return v.String() == text
	}
	var buffer [20]byte
	return string(v.AppendTo(buffer[:0])) == text
}

func numberTest(operator, text string) func(data.Value) bool {
	holds := eval.NumberComparison(operator)
	limit := eval.ParseNumber(text)
	// A float would take neighbouring 64-bit keys for equal.
	equality := operator == "=" || operator == "!="
	exact := equality && math.Abs(limit) >= 1<<53 && text[0] != '0' && !strings.Contains(text, ".")
	return func(v data.Value) bool {
		switch kind := v.Kind(); {
		case exact && (kind == data.KindInt64 || kind == data.KindUint64):
			return isSpelt(v, text) == (operator == "=")
		case kind == data.KindInt32 || kind == data.KindInt64:
			return holds(float64(int64(v.Uint())), limit)
		case kind == data.KindUint32 || kind == data.KindUint64:
			return holds(float64(v.Uint()), limit)
		case kind == data.KindText:
			return holds(eval.ParseNumber(v.String()), limit)
		}
		return holds(math.NaN(), limit)
	}
}

func (b binder) function(s *schema.Node, call *xpath.Call) (*Condition, error) {
	if call.Function == "true" || call.Function == "false" {
		return fixed(call.Function == "true"), nil
	}
	if len(call.Arguments) != 2 {
		return nil, errPredicate
	}

	text, isConstant := constant(call.Arguments[1])
	if _, isNumber := call.Arguments[1].(xpath.Number); !isConstant || isNumber {
		return nil, errPredicate
	}

	var matches func(string) bool
	switch call.Function {
	case "derived-from", "derived-from-or-self":
		derived := b.derived(text, call.Function == "derived-from-or-self")
		accepts := func(v data.Value) bool { return v.Kind() == data.KindIdentity && derived[v.String()] }
		return b.onLeaf(s, call.Arguments[0], Condition{accepts: accepts})
	case "starts-with":
		matches = func(value string) bool { return strings.HasPrefix(value, text) }
	case "contains":
		matches = func(value string) bool { return strings.Contains(value, text) }
	case "re-match":
		re, err := pattern.CompileXSD(text)
		if err != nil {
			return nil, err
		}
		matches = re.MatchString
	default:
		return nil, errPredicate
	}
	accepts := func(v data.Value) bool { return matches(v.String()) }
	return b.onLeaf(s, call.Arguments[0], Condition{ofFirst: true, ifAbsent: matches(""), accepts: accepts})
}

func (b binder) derived(base string, orSelf bool) map[string]bool {
	bases := eval.Identities(b.set, base)
	derived := map[string]bool{}
	for _, m := range b.set.Modules {
		for _, identity := range m.Identities {
			if slices.ContainsFunc(bases, identity.DerivedFrom) || (orSelf && slices.Contains(bases, identity)) {
				derived[identity.String()] = true
			}
		}
	}
	return derived
}
