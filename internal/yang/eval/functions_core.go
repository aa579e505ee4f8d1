package eval

import (
	"math"
	"strings"
	"unicode/utf8"

	"github.com/linecast/linecast/internal/yang/schema"
)

func constant(value bool) func(call) term {
	return func(call) term { return term{boolean: func(focus) bool { return value }} }
}

func not(c call) term {
	operand := c.args[0].asBoolean()
	return term{boolean: func(f focus) bool { return !operand(f) }}
}

func count(c call) term {
	return term{number: func(f focus) float64 { return float64(len(c.args[0].nodes(f))) }}
}

func sum(c call) term {
	numbers := c.args[0].numbers()
	return term{number: func(f focus) (total float64) {
		for _, n := range numbers(f) {
			total += n
		}
		return total
	}}
}

func nameFunction(name func(*schema.Node) string) func(call) term {
	return func(c call) term {
		return term{text: func(f focus) string {
			if nodes := c.args[0].nodes(f); len(nodes) > 0 && nodes[0].isElement() {
				return name(named(nodes[0].Schema))
			}
			return ""
		}}
	}
}

func numberFunction(apply func(float64) float64) func(call) term {
	return func(c call) term {
		operand := c.args[0].asNumber()
		return term{number: func(f focus) float64 { return apply(operand(f)) }}
	}
}

// round takes a half toward positive infinity, and keeps the sign of a zero.
func round(n float64) float64 {
	rounded := math.Floor(n)
	if n-rounded >= 0.5 {
		rounded++
	}
	return math.Copysign(rounded, n)
}

// texts returns the arguments as strings, and charges for their length.
func (c call) texts() func(focus) []string {
	converted := make([]func(focus) string, len(c.args))
	for i, argument := range c.args {
		converted[i] = argument.asText()
	}

	return func(f focus) []string {
		texts := make([]string, len(converted))
		for i, text := range converted {
			texts[i] = text(f)
			if !f.spend(len(texts[i]) / bytesPerStep) {
				texts[i] = ""
			}
		}
		return texts
	}
}

func textFunction(apply func([]string) string) func(call) term {
	return func(c call) term {
		texts := c.texts()
		return term{text: func(f focus) string { return apply(texts(f)) }}
	}
}

func textTest(test func(s, part string) bool) func(call) term {
	return func(c call) term {
		texts := c.texts()
		return term{boolean: func(f focus) bool { s := texts(f); return test(s[0], s[1]) }}
	}
}

func stringLength(c call) term {
	text := c.args[0].asText()
	return term{number: func(f focus) float64 { return float64(utf8.RuneCountInString(text(f))) }}
}

func substringBefore(s []string) string {
	if before, _, found := strings.Cut(s[0], s[1]); found {
		return before
	}
	return ""
}

func substringAfter(s []string) string {
	_, after, _ := strings.Cut(s[0], s[1])
	return after
}

// substring compares positions as numbers, which gives NaN and the infinities their meaning (XPath 1.0, 4.2).
func substring(c call) term {
	text := c.args[0].asText()
	start := c.args[1].asNumber()
	end := func(focus, float64) float64 { return math.Inf(1) }
	if len(c.args) == 3 {
		length := c.args[2].asNumber()
		end = func(f focus, first float64) float64 { return first + round(length(f)) }
	}

	return term{text: func(f focus) string {
		first := round(start(f))
		position := 0.0
		limit := end(f, first)
		return strings.Map(func(r rune) rune {
			position++
			if position >= first && position < limit {
				return r
			}
			return -1
		}, text(f))
	}}
}

func normalizeSpace(s []string) string {
	return strings.Join(strings.FieldsFunc(s[0], func(r rune) bool { return strings.ContainsRune(space, r) }), " ")
}

func translate(s []string) string {
	to := []rune(s[2])
	replacements := map[rune]rune{}
	for i, r := range []rune(s[1]) {
		if _, seen := replacements[r]; seen {
			continue
		}
		replacements[r] = -1
		if i < len(to) {
			replacements[r] = to[i]
		}
	}

	return strings.Map(func(r rune) rune {
		if replacement, ok := replacements[r]; ok {
			return replacement
		}
		return r
	}, s[0])
}
