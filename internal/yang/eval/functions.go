package eval

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/spelling"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// A call is a function call with its arguments compiled.
type call struct {
	*compiler
	written []xpath.Expr
	args    []term
}

type function struct {
	least, most int
	// ofNodes means that the first argument is a node-set, and ofContext that it defaults to the context node.
	ofNodes, ofContext bool
	build              func(call) term
}

// functions are those of XPath 1.0, 4 and RFC 7950, 10. Like axes, the table is in a cycle with the compiler.
var functions map[string]function

func init() {
	functions = map[string]function{
		"last": {build: func(call) term {
			return term{number: func(f focus) float64 { return float64(f.size) }, positional: true}
		}},
		"position": {build: func(call) term {
			return term{number: func(f focus) float64 { return float64(f.position) }, positional: true}
		}},
		"count": {least: 1, most: 1, ofNodes: true, build: count},
		"local-name": {most: 1, ofNodes: true, ofContext: true, build: nameFunction(func(s *schema.Node) string {
			return s.Name
		})},
		"name": {most: 1, ofNodes: true, ofContext: true, build: nameFunction((*schema.Node).Qualified)},
		"namespace-uri": {most: 1, ofNodes: true, ofContext: true, build: nameFunction(func(s *schema.Node) string {
			return s.Module.Namespace
		})},
		// YANG data has neither IDs nor xml:lang.
		"id":   {least: 1, most: 1, build: func(call) term { return term{nodes: func(focus) []*Node { return nil }} }},
		"lang": {least: 1, most: 1, build: constant(false)},

		"string": {most: 1, ofContext: true, build: func(c call) term {
			return term{text: c.args[0].asText()}
		}},
		"concat": {least: 2, most: math.MaxInt, build: textFunction(func(s []string) string {
			return strings.Join(s, "")
		})},
		"starts-with":      {least: 2, most: 2, build: textTest(strings.HasPrefix)},
		"contains":         {least: 2, most: 2, build: textTest(strings.Contains)},
		"substring-before": {least: 2, most: 2, build: textFunction(substringBefore)},
		"substring-after":  {least: 2, most: 2, build: textFunction(substringAfter)},
		"substring":        {least: 2, most: 3, build: substring},
		"string-length":    {most: 1, ofContext: true, build: stringLength},
		"normalize-space":  {most: 1, ofContext: true, build: textFunction(normalizeSpace)},
		"translate":        {least: 3, most: 3, build: textFunction(translate)},

		"boolean": {least: 1, most: 1, build: func(c call) term { return term{boolean: c.args[0].asBoolean()} }},
		"not":     {least: 1, most: 1, build: not},
		"true":    {build: constant(true)},
		"false":   {build: constant(false)},

		"number":  {most: 1, ofContext: true, build: func(c call) term { return term{number: c.args[0].asNumber()} }},
		"sum":     {least: 1, most: 1, ofNodes: true, build: sum},
		"floor":   {least: 1, most: 1, build: numberFunction(math.Floor)},
		"ceiling": {least: 1, most: 1, build: numberFunction(math.Ceil)},
		"round":   {least: 1, most: 1, build: numberFunction(round)},

		"current": {build: func(call) term {
			return term{nodes: func(f focus) []*Node { return []*Node{f.current} }}
		}},
		"re-match":             {least: 2, most: 2, build: reMatch},
		"derived-from":         {least: 2, most: 2, ofNodes: true, build: derivedFrom(false)},
		"derived-from-or-self": {least: 2, most: 2, ofNodes: true, build: derivedFrom(true)},
		"enum-value":           {least: 1, most: 1, ofNodes: true, build: enumValue},
		"bit-is-set":           {least: 2, most: 2, ofNodes: true, build: bitIsSet},
		"deref":                {least: 1, most: 1, ofNodes: true, build: deref},
	}
}

var contextNode = &xpath.Path{Steps: []xpath.Step{{Axis: "self", Name: xpath.AnyNode}}}

func (fn function) arguments(e *xpath.Call) []xpath.Expr {
	if fn.ofContext && len(e.Arguments) == 0 {
		return []xpath.Expr{contextNode}
	}
	return e.Arguments
}

func (c *compiler) call(e *xpath.Call) term {
	fn, known := functions[e.Function]
	if !known {
		hint := spelling.Hint(e.Function, slices.Sorted(maps.Keys(functions)))
		return c.fail(fmt.Errorf("%s() is not a function of XPath 1.0 or YANG%s", e.Function, hint))
	}
	if given := len(e.Arguments); given < fn.least || given > fn.most {
		return c.fail(fmt.Errorf("%s() takes %s, not %d", e.Function, fn.arity(), given))
	}

	compiled := call{compiler: c, written: fn.arguments(e)}
	for _, argument := range compiled.written {
		compiled.args = append(compiled.args, c.term(argument))
	}
	if fn.ofNodes {
		compiled.args[0] = c.nodeSet(compiled.args[0], e.Function+"()")
	}
	return fn.build(compiled).builtFrom(compiled.args...)
}

func (fn function) arity() string {
	switch {
	case fn.most == math.MaxInt:
		return fmt.Sprintf("%d or more arguments", fn.least)
	case fn.least < fn.most:
		return fmt.Sprintf("%d or %d arguments", fn.least, fn.most)
	case fn.most == 1:
		return "1 argument"
	}
	return fmt.Sprintf("%d arguments", fn.most)
}
