// Package eval evaluates XPath 1.0, with the functions of RFC 7950, 10, over data trees.
//
// Document order is schema order, and within a list the order of its entries. The tree has
// elements and their text, and no attributes, namespace nodes or comments. An anydata or anyxml node looks empty.
package eval

import (
	"errors"
	"fmt"
	"sync"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// DefaultBudget is enough to visit a tree of 200,000 leaves a few times over.
const DefaultBudget = 2_000_000

// ErrBudget is wrapped by the error of an evaluation that ran out of budget.
var ErrBudget = errors.New("the expression is too costly")

// A Tree is what an expression sees.
type Tree struct {
	Root *data.Node
	// Accessible makes it the accessible tree of RFC 7950, 6.4.1: it has the defaults in use and
	// the containers without presence, and no node whose when condition is false.
	Accessible bool
	// ConfigOnly hides state data.
	ConfigOnly bool
	// Budget limits the work of one evaluation, in steps of about one node each.
	// Zero means the schema's XPathSteps, or else DefaultBudget.
	Budget int
}

// An Expr is a compiled expression. It is safe for concurrent use.
type Expr struct {
	syntax xpath.Expr
	names  names
	term   term
}

// Compile compiles a filter. A prefix is a module's name, or else the prefix that a module declares.
// A name without one is in its parent's module if that has such a node, and else in any module.
func Compile(set *schema.Set, text string) (*Expr, error) {
	syntax, err := xpath.Parse(text)
	if err != nil {
		return nil, fmt.Errorf("not valid XPath: %w", err)
	}
	return CompileSyntax(set, syntax)
}

// CompileSyntax is Compile for a filter that has been parsed.
func CompileSyntax(set *schema.Set, syntax xpath.Expr) (*Expr, error) {
	return compile(syntax, names{set: set})
}

// statements maps a *schema.Expression to its *Expr. Schemas last as long as the process, so nothing is evicted.
var statements sync.Map

// Statement compiles, once, an expression of a module. Its prefixes are those that the module imports.
func Statement(e *schema.Expression) (*Expr, error) {
	if known, ok := statements.Load(e); ok {
		return known.(*Expr), nil
	}
	compiled, err := compile(e.Syntax, names{set: e.Context.Set, statement: e})
	if err != nil {
		return nil, fmt.Errorf("%s: %q: %w", e.Location, e.Text, err)
	}
	statements.Store(e, compiled)
	return compiled, nil
}

// CheckStatement returns the error that Statement would give. It looks at no node of the schema.
func CheckStatement(e *schema.Expression) error {
	_, err := compile(e.Syntax, names{set: e.Context.Set, statement: e})
	return err
}

// SelectsNodes reports whether the result is a node-set.
func (e *Expr) SelectsNodes() bool { return e.term.nodes != nil }

// Select returns the paths of the result, in document order. A text node counts as its leaf.
// A path cannot tell apart the entries of a list without keys, so it may come more than once.
func (e *Expr) Select(tree Tree, context data.Path) ([]data.Path, error) {
	if !e.SelectsNodes() {
		return nil, errors.New("the expression gives a value, and selects no nodes")
	}
	nodes, err := evaluateAt(tree, context, e.term.nodes)
	var paths []data.Path
	for i, n := range nodes {
		if !n.text || i == 0 || compare(nodes[i-1], n.parent) != 0 {
			paths = append(paths, n.Path())
		}
	}
	return paths, err
}

// Bool returns the result as boolean() converts it.
func (e *Expr) Bool(tree Tree, context data.Path) (bool, error) {
	return evaluateAt(tree, context, e.term.asBoolean())
}

// Number returns the result as number() converts it.
func (e *Expr) Number(tree Tree, context data.Path) (float64, error) {
	return evaluateAt(tree, context, e.term.asNumber())
}

// Text returns the result as string() converts it.
func (e *Expr) Text(tree Tree, context data.Path) (string, error) {
	return evaluateAt(tree, context, e.term.asText())
}

func evaluateAt[T any](tree Tree, context data.Path, evaluate func(focus) T) (T, error) {
	v := NewView(tree)
	return budgeted(v, func() (result T) {
		n := v.find(context)
		if n == nil {
			v.fail(fmt.Errorf("the context node %s does not exist", context))
			return result
		}
		return evaluate(v.focusOn(n))
	})
}
