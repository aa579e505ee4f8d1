package eval

import (
	"math"
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// An equality is the part "child = operand" of a predicate, where the operand is the same for every entry.
// Those on all the keys of a list lead to the one entry on which the predicates are then evaluated.
type equality struct {
	child   nodeTest
	operand term
}

func (c *compiler) equalities(e xpath.Expr) []equality {
	b, ok := e.(*xpath.Binary)
	switch {
	case ok && b.Operator == "and":
		return append(c.equalities(b.Left), c.equalities(b.Right)...)
	case ok && b.Operator == "=":
		return append(c.equality(b.Left, b.Right), c.equality(b.Right, b.Left)...)
	}
	return nil
}

func (c *compiler) equality(left, right xpath.Expr) []equality {
	path, ok := left.(*xpath.Path)
	if !ok || path.Absolute || path.Start != nil ||
		len(path.Steps) != 1 || path.Steps[0].Axis != "child" || !plain(right) {
		return nil
	}
	child, err := c.test(path.Steps[0])
	if operand := c.term(right); err == nil && child.isName() && !operand.relative && operand.boolean == nil {
		return []equality{{child, operand}}
	}
	return nil
}

// plain reports whether e has no predicates. An operand is compiled and evaluated twice, which nesting would compound.
func plain(e xpath.Expr) bool {
	switch e := e.(type) {
	case *xpath.Negation:
		return plain(e.Operand)
	case *xpath.Binary:
		return plain(e.Left) && plain(e.Right)
	case *xpath.Call:
		return !slices.ContainsFunc(e.Arguments, func(argument xpath.Expr) bool { return !plain(argument) })
	case *xpath.Filtered:
		return false
	case *xpath.Path:
		return plain(e.Start) && !slices.ContainsFunc(e.Steps, func(s xpath.Step) bool { return s.Predicates != nil })
	}
	return true
}

// keys returns the key values that the equalities ask for, or nil if no entry can meet them.
func (f focus) keys(list *schema.Node, equalities []equality) (keys []data.Value, known bool) {
	for _, key := range list.Keys {
		i := slices.IndexFunc(equalities, func(e equality) bool { return e.child.passesElement(key) })
		if i < 0 {
			return nil, false
		}

		switch operand := equalities[i].operand; {
		case operand.nodes != nil:
			nodes := operand.nodes(f)
			if len(nodes) != 1 {
				return nil, len(nodes) == 0
			}
			keys = append(keys, data.Text(f.stringValue(nodes[0])))
		case operand.text != nil && !mayBe(key.Type, schema.Identityref):
			keys = append(keys, data.Text(data.Canonical(key, operand.text(f))))
		case operand.number != nil && !mayBe(key.Type, nonIntegers...) && math.Abs(operand.number(f)) < exactIntegers:
			keys = append(keys, data.Text(formatNumber(operand.number(f))))
		default:
			return nil, false
		}
	}
	return keys, keys != nil
}

// Below exactIntegers, a number equals one integer at most.
const exactIntegers = 1 << 53

// nonIntegers are the types with a value that equals a number but is not spelt like it, such as "1.0".
var nonIntegers = []schema.Builtin{schema.String, schema.Decimal64, schema.Enumeration, schema.Binary}

func mayBe(t *schema.Type, builtins ...schema.Builtin) bool {
	return slices.ContainsFunc(t.Alternatives(), func(member *schema.Type) bool {
		return slices.Contains(builtins, member.Builtin) ||
			(member.Target() != nil && mayBe(member.Target().Type, builtins...))
	})
}

func (v *View) entry(holder *Node, list *schema.Node, keys []data.Value) []*Node {
	if replacement, replaced := v.replaced(holder, list); replaced || keys == nil {
		return replacement
	}
	if found := holder.Data.Lookup(list, keys...); found != nil && v.admits(holder, list) {
		return []*Node{holder.Enter(found)}
	}
	return nil
}
