package filter

import (
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

type operator int

const (
	never operator = iota
	exists
	equal
	unequal
	satisfies
	not
	and
	or
)

// A Condition is a predicate on a container, a list entry or a value. The nil Condition always holds.
type Condition struct {
	operator operator
	operands []*Condition
	// route leads through containers to the node that is tested. It is empty in a predicate on a value.
	route []*schema.Node
	value data.Value
	// accepts is the test of the operator satisfies.
	accepts func(data.Value) bool
	// spelling, unless nil, is the one text that accepts takes of a string.
	spelling *string
	// ofFirst marks a function of strings. It sees only the first of several nodes, and for none gives ifAbsent.
	ofFirst, ifAbsent bool
	// readable, unless nil, picks the entries of the tested leaf-list that the reader may see.
	readable func(data.Value) bool
}

// Matches reports whether the condition holds for n.
func (c *Condition) Matches(n *data.Node) bool { return c.evaluate(n, false) == yes }

// MatchesValue reports whether the condition holds for a leaf or an entry of a leaf-list.
func (c *Condition) MatchesValue(v data.Value) bool {
	return c.combine(func(test *Condition) truth { return truthOf(test.compare(v)) }) == yes
}

// mayHoldFor is MatchesValue for a value that is absent if it is not known.
func (c *Condition) mayHoldFor(v data.Value) bool {
	if v.Exists() {
		return c.MatchesValue(v)
	}
	return c.combine(func(*Condition) truth { return maybe }) != no
}

// fixed returns a condition that always has the same outcome.
func fixed(holds bool) *Condition {
	if holds {
		return &Condition{operator: not, operands: []*Condition{{operator: never}}}
	}
	return &Condition{operator: never}
}

// Under returns the condition as it is for a reader with these rights to the node:
// what they may not read is not there, so a predicate reveals nothing (RFC 8341, 3.2.4).
func (c *Condition) Under(rights Rights) *Condition {
	if c == nil {
		return nil
	}
	masked := *c
	for _, s := range c.route {
		if s.Kind == schema.LeafList && rights.Conditions(s) != nil {
			masked.readable = func(v data.Value) bool { return rights.EnterValue(s, v).Visible() }
		} else {
			rights = rights.Enter(s, nil)
			if !rights.Visible() {
				return fixed(c.ifAbsent)
			}
		}
	}

	masked.operands = nil
	for _, operand := range c.operands {
		masked.operands = append(masked.operands, operand.Under(rights))
	}
	return &masked
}

// truth is three-valued, ordered so that "and" is the minimum and "or" the maximum.
type truth int

const (
	no truth = iota
	maybe
	yes
)

func truthOf(holds bool) truth {
	if holds {
		return yes
	}
	return no
}

// evaluate with keysOnly takes everything but the keys that n has as unknown.
func (c *Condition) evaluate(n *data.Node, keysOnly bool) truth {
	return c.combine(func(test *Condition) truth {
		if keysOnly && (test.route == nil || !test.route[0].IsKey() || !n.Has(test.route[0])) {
			return maybe
		}
		return truthOf(test.test(n))
	})
}

// combine joins the outcomes of the condition's tests.
func (c *Condition) combine(outcome func(test *Condition) truth) truth {
	switch {
	case c == nil:
		return yes
	case c.operator == never:
		return no
	case c.operator == not:
		return yes - c.operands[0].combine(outcome)
	case c.operator == and:
		return min(c.operands[0].combine(outcome), c.operands[1].combine(outcome))
	case c.operator == or:
		return max(c.operands[0].combine(outcome), c.operands[1].combine(outcome))
	}
	return outcome(c)
}

func (c *Condition) test(n *data.Node) bool {
	if c.route == nil {
		return false // No one entry of the leaf-list is in view.
	}
	last := c.route[len(c.route)-1]
	for _, container := range c.route[:len(c.route)-1] {
		n = n.Lookup(container)
	}

	switch {
	case !n.Has(last):
		return c.ifAbsent
	case last.Type == nil:
		return true
	case last.LeafLike:
		return c.compare(n.Value(last))
	}
	return slices.ContainsFunc(n.Values(last), c.compare)
}

func (c *Condition) compare(v data.Value) bool {
	switch {
	case c.readable != nil && !c.readable(v):
		return false
	case c.operator == satisfies:
		return c.accepts(v)
	}
	return c.operator == exists || v.Same(c.value) == (c.operator == equal)
}

// equalities returns the tests of a conjunction, and whether each is an equality on a key.
func (c *Condition) equalities() (tests []*Condition, only bool) {
	switch {
	case c == nil:
		return nil, true
	case c.operator == and:
		left, leftOnly := c.operands[0].equalities()
		right, rightOnly := c.operands[1].equalities()
		return append(left, right...), leftOnly && rightOnly
	}
	if c.spelling != nil && c.route != nil && c.route[0].IsKey() {
		key, _ := data.Parse(c.route[0], data.Literal{Text: *c.spelling}) // keys refuses a value that does not exist.
		return []*Condition{{operator: equal, route: c.route, value: key}}, c.route[0].Type.Builtin == schema.String
	}
	return []*Condition{c}, c.operator == equal && (c.route == nil || c.route[0].IsKey())
}

// keys returns the key values, if the condition gives each key of the list one and says nothing else.
func (c *Condition) keys(list *schema.Node) ([]data.Value, bool) {
	tests, only := c.equalities()
	if list.Kind == schema.LeafList && only && len(tests) == 1 && tests[0].value.Exists() {
		return []data.Value{tests[0].value}, true
	}
	if !only || len(tests) != len(list.Keys) {
		return nil, false
	}

	var keys []data.Value
	for _, key := range list.Keys {
		i := slices.IndexFunc(tests, func(test *Condition) bool { return test.route[0] == key })
		if i < 0 || !tests[i].value.Exists() {
			return nil, false
		}
		keys = append(keys, tests[i].value)
	}
	return keys, true
}

func both(a, b *Condition) *Condition {
	if a == nil {
		return b
	}
	return &Condition{operator: and, operands: []*Condition{a, b}}
}
