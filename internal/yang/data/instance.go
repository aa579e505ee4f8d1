package data

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// checkInstanceIdentifier follows RFC 7950, 9.13. The prefixes are module names.
// Validation evaluates the value, so a freer predicate would let its writer probe data that they may not read.
func checkInstanceIdentifier(set *schema.Set, text string) error {
	e, err := xpath.Parse(text)
	if err != nil {
		return err
	}

	path, ok := e.(*xpath.Path)
	if !ok || !path.Absolute || len(path.Steps) == 0 {
		return errors.New("expected a path from the root, such as /module:list[key='value']/leaf")
	}

	n := set.Root
	for _, step := range path.Steps {
		module := n.Module
		if step.Prefix != "" {
			module = set.Module(step.Prefix)
		}
		next := cmp.Or(n.Member(module, step.Name), n.Child(module, step.Name))
		if step.Axis != "child" {
			return errors.New("each step must name a child")
		} else if next == nil || next.Kind == schema.Choice {
			return errors.New(n.ExplainMissing(step.Name))
		}
		n = next
		if !identifies(n, step.Predicates) {
			return fmt.Errorf("the predicates on %s must give its keys, and nothing else", n.Name)
		}
	}
	return nil
}

func identifies(n *schema.Node, predicates []xpath.Expr) bool {
	if n.Kind == schema.List && n.Keys == nil && len(predicates) == 1 {
		_, isPosition := predicates[0].(xpath.Number)
		return isPosition
	}

	wanted := map[string]bool{}
	for _, key := range n.Keys {
		wanted["child::"+key.Name] = true
	}
	if n.Kind == schema.LeafList {
		wanted["self::"+xpath.AnyNode] = true
	}

	for _, predicate := range predicates {
		subject := subjectOf(predicate)
		if !wanted[subject] {
			return false
		}
		delete(wanted, subject)
	}
	return len(wanted) == 0
}

// subjectOf returns the step that a predicate compares with a literal, as "axis::name", or "".
func subjectOf(predicate xpath.Expr) string {
	test, ok := predicate.(*xpath.Binary)
	if !ok || test.Operator != "=" {
		return ""
	}
	path, isPath := test.Left.(*xpath.Path)
	_, isLiteral := test.Right.(xpath.Literal)
	if !isPath || !isLiteral || path.Absolute || path.Start != nil ||
		len(path.Steps) != 1 || path.Steps[0].Predicates != nil {
		return ""
	}
	return path.Steps[0].Axis + "::" + path.Steps[0].Name
}
