package xpath

import (
	"fmt"
	"slices"
	"strings"
)

const maxDepth = 32

// precedence lists the binary operators, loosest first. Negation binds just looser than the last.
var precedence = [][]string{
	{"or"},
	{"and"},
	{"=", "!="},
	{"<", "<=", ">", ">="},
	{"+", "-"},
	{"*", "div", "mod"},
	{"|"},
}

var nodeTypes = []string{"node", "text", "comment", "processing-instruction"}

// Parse reads an expression. An error gives the position at fault.
func Parse(text string) (Expr, error) {
	tokens, err := lex(text)
	if err != nil {
		return nil, err
	}
	p := &parser{tokens: tokens}
	e := p.expr()
	if p.peek().kind != endToken {
		p.fail("an operator or the end")
	}
	if p.err != nil {
		return nil, p.err
	}
	return e, nil
}

// A parser that has failed sees only the end token, so every loop stops.
type parser struct {
	tokens []token
	depth  int
	err    error
}

func (p *parser) peek() token { return p.tokens[0] }

func (p *parser) next() token {
	t := p.peek()
	if t.kind != endToken {
		p.tokens = p.tokens[1:]
	}
	return t
}

func (p *parser) accept(symbol string) bool {
	t := p.peek()
	if t.text != symbol || (t.kind != operatorToken && t.kind != punctuationToken) {
		return false
	}
	p.next()
	return true
}

func (p *parser) expect(symbol string) {
	if !p.accept(symbol) {
		p.fail(fmt.Sprintf("%q", symbol))
	}
}

func (p *parser) fail(wanted string) {
	if t := p.peek(); p.err == nil && t.kind == endToken {
		p.err = fmt.Errorf("expected %s at the end", wanted)
	} else if p.err == nil {
		p.err = fmt.Errorf("expected %s at character %d, found %q", wanted, t.offset+1, t.text)
	}
	p.tokens = p.tokens[len(p.tokens)-1:]
}

func (p *parser) expr() Expr {
	p.depth++
	if p.depth > maxDepth {
		p.fail(fmt.Sprintf("at most %d levels of nesting", maxDepth))
		return nil
	}
	defer func() { p.depth-- }()
	return p.binary(0)
}

func (p *parser) binary(level int) Expr {
	if level == len(precedence) {
		return p.path()
	}
	if level == len(precedence)-1 && p.accept("-") {
		return &Negation{p.binary(level)}
	}
	left := p.binary(level + 1)
	for p.peek().kind == operatorToken && slices.Contains(precedence[level], p.peek().text) {
		operator := p.next().text
		left = &Binary{operator, left, p.binary(level + 1)}
	}
	return left
}

func (p *parser) path() Expr {
	path := &Path{Start: p.primary()}
	switch {
	case path.Start != nil:
		if predicates := p.predicates(); predicates != nil {
			path.Start = &Filtered{path.Start, predicates}
		}
	case p.accept("/"):
		path.Absolute = true
		if !p.atStep() {
			return path
		}
		path.Steps = []Step{p.step()}
	case p.peek().text == "//":
		path.Absolute = true
	default:
		path.Steps = []Step{p.step()}
	}

	for {
		if p.accept("//") {
			path.Steps = append(path.Steps, Step{Axis: "descendant-or-self", Name: AnyNode})
		} else if !p.accept("/") {
			break
		}
		path.Steps = append(path.Steps, p.step())
	}
	if path.Steps == nil {
		return path.Start
	}
	return path
}

// primary returns nil where a location path starts.
func (p *parser) primary() Expr {
	switch t := p.peek(); {
	case t.kind == literalToken:
		return Literal(p.next().text[1 : len(t.text)-1])
	case t.kind == numberToken:
		return Number(p.next().text)
	case t.kind == functionToken && !slices.Contains(nodeTypes, t.text):
		call := &Call{Function: p.next().text}
		p.expect("(")
		for more := p.peek().text != ")"; more; more = p.accept(",") {
			call.Arguments = append(call.Arguments, p.expr())
		}
		p.expect(")")
		return call
	case p.accept("("):
		e := p.expr()
		p.expect(")")
		return e
	}
	return nil
}

func (p *parser) atStep() bool {
	t := p.peek()
	return t.kind == nameToken || t.kind == axisToken || t.kind == functionToken ||
		slices.Contains([]string{".", "..", "@"}, t.text)
}

func (p *parser) step() Step {
	step := Step{Axis: "child", Name: AnyNode}
	switch {
	case p.accept("."):
		return Step{Axis: "self", Name: AnyNode}
	case p.accept(".."):
		return Step{Axis: "parent", Name: AnyNode}
	case p.accept("@"):
		step.Axis = "attribute"
	case p.peek().kind == axisToken:
		step.Axis = p.next().text
		p.expect("::")
	}

	switch t := p.peek(); {
	case t.kind == nameToken:
		step.Prefix, step.Name = splitName(p.next().text)
	case t.kind == functionToken && slices.Contains(nodeTypes, t.text):
		step.Name = p.next().text + "()"
		p.expect("(")
		if t.text == "processing-instruction" && p.peek().kind == literalToken {
			p.next() // YANG data has none, whatever the target.
		}
		p.expect(")")
	default:
		p.fail("a node name")
	}
	step.Predicates = p.predicates()
	return step
}

func (p *parser) predicates() []Expr {
	var predicates []Expr
	for p.accept("[") {
		predicates = append(predicates, p.expr())
		p.expect("]")
	}
	return predicates
}

func splitName(qualified string) (prefix, name string) {
	if prefix, name, ok := strings.Cut(qualified, ":"); ok {
		return prefix, name
	}
	return "", qualified
}
