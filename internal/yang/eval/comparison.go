package eval

import (
	"slices"
	"sync/atomic"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

var numberComparisons = map[string]func(a, b float64) bool{
	"=":  func(a, b float64) bool { return a == b },
	"!=": func(a, b float64) bool { return a != b },
	"<":  func(a, b float64) bool { return a < b },
	"<=": func(a, b float64) bool { return a <= b },
	">":  func(a, b float64) bool { return a > b },
	">=": func(a, b float64) bool { return a >= b },
}

// NumberComparison returns the function of an operator that compares numbers.
func NumberComparison(operator string) func(a, b float64) bool { return numberComparisons[operator] }

// comparison follows XPath 1.0, 3.4: one with a node-set is true if it is for any of the nodes.
func (c *compiler) comparison(operator string, left, right term) func(focus) bool {
	equality := operator == "=" || operator == "!="
	if left.boolean != nil || right.boolean != nil {
		if equality || left.nodes != nil || right.nodes != nil {
			left, right = term{boolean: left.asBoolean()}, term{boolean: right.asBoolean()}
		}
	} else if equality && left.number == nil && right.number == nil {
		return c.textComparison(operator == "=", left, right)
	}

	holds := numberComparisons[operator]
	as := left.numbers()
	bs := right.numbers()
	return func(f focus) bool {
		others := bs(f)
		return slices.ContainsFunc(as(f), func(a float64) bool {
			return f.spend(len(others)) && slices.ContainsFunc(others, func(b float64) bool { return holds(a, b) })
		})
	}
}

// numbers returns the number of each node of a node-set, or the one number of another term.
func (t term) numbers() func(focus) []float64 {
	if t.nodes == nil {
		number := t.asNumber()
		return func(f focus) []float64 { return []float64{number(f)} }
	}
	return func(f focus) []float64 {
		var all []float64
		for _, n := range t.nodes(f) {
			all = append(all, ParseNumber(f.stringValue(n)))
		}
		return all
	}
}

func (c *compiler) textComparison(equal bool, left, right term) func(focus) bool {
	if left.nodes == nil {
		left, right = right, left
	}
	switch ns := c.names; {
	case left.nodes == nil:
		return func(f focus) bool { return (left.text(f) == right.text(f)) == equal }
	case right.nodes == nil:
		var speller speller
		return func(f focus) bool {
			text := right.text(f)
			return slices.ContainsFunc(left.nodes(f), func(n *Node) bool {
				return ns.hasValue(f, n, speller.canonical(f, n, text)) == equal
			})
		}
	}

	return func(f focus) bool {
		others := map[string]bool{}
		for _, n := range right.nodes(f) {
			others[f.stringValue(n)] = true
		}
		return slices.ContainsFunc(left.nodes(f), func(n *Node) bool {
			found := others[f.stringValue(n)]
			if equal {
				return found
			}
			return len(others) > 1 || (len(others) == 1 && !found)
		})
	}
}

// A speller puts a string into the canonical form of the leaf with which it is compared.
// It remembers the last answer, since a predicate asks the same of each entry. It is safe for concurrent use.
type speller struct{ last atomic.Pointer[spelt] }

type spelt struct {
	leaf            *schema.Node
	text, canonical string
}

func (s *speller) canonical(f focus, n *Node, text string) string {
	if !n.Value.Exists() {
		return text
	}
	last := s.last.Load()
	if last == nil || last.leaf != n.Schema || last.text != text {
		if !f.spend(len(text)) {
			return text
		}
		last = &spelt{n.Schema, text, data.Canonical(n.Schema, text)}
		s.last.Store(last)
	}
	return last.canonical
}

// hasValue compares an identity by what it is, because it has no canonical spelling (RFC 7950, 9.10.4).
func (ns names) hasValue(f focus, n *Node, text string) bool {
	value := f.stringValue(n)
	if value == text || n.Value.Kind() != data.KindIdentity {
		return value == text
	}
	return slices.ContainsFunc(ns.identities(text), func(i *schema.Identity) bool { return i.String() == value })
}
