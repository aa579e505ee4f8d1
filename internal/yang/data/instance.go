package data

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// canonicalInstance checks an instance-identifier whose prefixes are module names (RFC 7950, 9.13),
// and spells it as RFC 7951, 6.11 does, with canonical keys in the order of the schema.
// Validation evaluates the value, so a freer predicate would let its writer probe data that they may not read.
func canonicalInstance(set *schema.Set, text string) (string, error) {
	e, err := xpath.Parse(text)
	if err != nil {
		return "", err
	}

	path, ok := e.(*xpath.Path)
	if !ok || !path.Absolute || len(path.Steps) == 0 {
		return "", errors.New("expected a path from the root, such as /module:list[key='value']/leaf")
	}

	var canonical strings.Builder
	n := set.Root
	for _, step := range path.Steps {
		module := n.Module
		if step.Prefix != "" {
			module = set.Module(step.Prefix)
		}
		next := cmp.Or(n.Member(module, step.Name), n.Child(module, step.Name))
		if step.Axis != "child" {
			return "", errors.New("each step must name a child")
		} else if next == nil || next.Kind == schema.Choice {
			return "", errors.New(n.ExplainMissing(step.Name))
		}

		predicates, ok := canonicalPredicates(next, step.Predicates)
		if !ok {
			return "", fmt.Errorf("the predicates on %s must give its keys, and nothing else", next.Name)
		}
		name := next.Name
		if next.Module != n.Module {
			name = next.Qualified()
		}
		canonical.WriteString("/" + name + predicates)
		n = next
	}
	return canonical.String(), nil
}

// canonicalPredicates also reports whether the predicates name one instance of n.
func canonicalPredicates(n *schema.Node, predicates []xpath.Expr) (string, bool) {
	if n.Kind == schema.List && n.Keys == nil && len(predicates) == 1 {
		position, isPosition := predicates[0].(xpath.Number)
		return "[" + cmp.Or(strings.TrimLeft(string(position), "0"), "0") + "]", isPosition
	}

	given := map[string]string{}
	for _, predicate := range predicates {
		subject, text := equalityOf(predicate)
		given[subject] = text
	}

	keys := n.Keys
	if n.Kind == schema.LeafList {
		keys = []*schema.Node{n}
	}
	var canonical strings.Builder
	for _, key := range keys {
		name, subject := key.Name, "child::"+key.Name
		if key == n {
			name, subject = ".", "self::"+xpath.AnyNode
		}
		text, ok := given[subject]
		if !ok {
			return "", false
		}
		if v, err := Parse(key, Literal{Text: text}); err == nil && !hasBothQuotes(v.String()) {
			text = v.String()
		}
		canonical.WriteString("[" + name + "=" + xpath.Quote(text) + "]")
	}
	return canonical.String(), len(predicates) == len(keys)
}

func hasBothQuotes(text string) bool {
	return strings.Contains(text, "'") && strings.Contains(text, `"`)
}

// equalityOf returns the step that a predicate compares with a literal, as "axis::name" or else "", and the literal.
func equalityOf(predicate xpath.Expr) (subject, text string) {
	test, ok := predicate.(*xpath.Binary)
	if !ok || test.Operator != "=" {
		return "", ""
	}
	path, isPath := test.Left.(*xpath.Path)
	literal, isLiteral := test.Right.(xpath.Literal)
	if !isPath || !isLiteral || path.Absolute || path.Start != nil ||
		len(path.Steps) != 1 || path.Steps[0].Predicates != nil {
		return "", ""
	}
	return path.Steps[0].Axis + "::" + path.Steps[0].Name, string(literal)
}
