package eval

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/linecast/linecast/internal/yang/data"
)

// A focus is the context of XPath 1.0, 1.
type focus struct {
	*View
	node, current  *Node
	position, size int
}

func (v *View) focusOn(n *Node) focus {
	return focus{View: v, node: n, current: n, position: 1, size: 1}
}

// A term is a compiled subexpression. Without variables its type is known beforehand, so just one function is set.
type term struct {
	// nodes returns a slice of its own, in document order.
	nodes   func(focus) []*Node
	text    func(focus) string
	number  func(focus) float64
	boolean func(focus) bool

	// relative and positional tell whether the result depends on the context node, and on its position or size.
	relative, positional bool
}

// builtFrom returns t with the dependencies of its operands.
func (t term) builtFrom(operands ...term) term {
	for _, operand := range operands {
		t.relative = t.relative || operand.relative
		t.positional = t.positional || operand.positional
	}
	return t
}

// asBoolean follows XPath 1.0, 4.3.
func (t term) asBoolean() func(focus) bool {
	switch {
	case t.nodes != nil:
		return func(f focus) bool { return len(t.nodes(f)) > 0 }
	case t.text != nil:
		return func(f focus) bool { return t.text(f) != "" }
	case t.number != nil:
		return func(f focus) bool { n := t.number(f); return n != 0 && !math.IsNaN(n) }
	}
	return t.boolean
}

// asNumber follows XPath 1.0, 4.4.
func (t term) asNumber() func(focus) float64 {
	switch {
	case t.number != nil:
		return t.number
	case t.boolean != nil:
		return func(f focus) float64 {
			if t.boolean(f) {
				return 1
			}
			return 0
		}
	}
	text := t.asText()
	return func(f focus) float64 { return ParseNumber(text(f)) }
}

// asText follows XPath 1.0, 4.2.
func (t term) asText() func(focus) string {
	switch {
	case t.nodes != nil:
		return func(f focus) string {
			if nodes := t.nodes(f); len(nodes) > 0 {
				return f.stringValue(nodes[0])
			}
			return ""
		}
	case t.number != nil:
		return func(f focus) string { return formatNumber(t.number(f)) }
	case t.boolean != nil:
		return func(f focus) string { return strconv.FormatBool(t.boolean(f)) }
	}
	return t.text
}

func (v *View) stringValue(n *Node) string {
	text := n.Value.String()
	if n.Schema.Type == nil || n.Value.Kind() == data.KindOpaque {
		var all strings.Builder
		v.descendants(n, func(d *Node) {
			if d.text {
				all.WriteString(d.Value.String())
			}
		})
		text = all.String()
	}

	if !v.spend(len(text) / bytesPerStep) {
		return ""
	}
	return text
}

const space = " \t\r\n"

var numberSyntax = regexp.MustCompile(`^-?(\d+\.?\d*|\.\d+)$`)

// ParseNumber converts a string as number() does (XPath 1.0, 4.4).
func ParseNumber(text string) float64 {
	text = strings.Trim(text, space)
	if !numberSyntax.MatchString(text) {
		return math.NaN()
	}
	n, _ := strconv.ParseFloat(text, 64) // Too large a number is infinite.
	return n
}

func formatNumber(n float64) string {
	switch {
	case n == 0:
		return "0"
	case math.IsInf(n, 1):
		return "Infinity"
	case math.IsInf(n, -1):
		return "-Infinity"
	}
	return strconv.FormatFloat(n, 'f', -1, 64)
}
