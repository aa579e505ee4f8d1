package filter

import (
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// stridesOf returns nil for steps that no sweep can stand for.
func stridesOf(set *schema.Set, steps []xpath.Step) (s sweep) {
	anyDepth := false
	for i, step := range steps {
		endsStride := i == len(steps)-1 && s != nil && !anyDepth
		switch {
		case isPlain(step, "descendant-or-self"):
			anyDepth = true
		case isPlain(step, "self"):
		case endsStride && isPlain(step, "parent"):
			s[len(s)-1].outward = true
		case endsStride && step.Axis == "child" && step.Name == "text()" && step.Predicates == nil:
		case step.Axis != "child" && step.Axis != "descendant", strings.HasSuffix(step.Name, ")"):
			return nil
		case !all(step.Predicates, isLocalTest) && (step.Axis != "child" || !all(step.Predicates, staysInHolder)):
			return nil
		default:
			s = append(s, stride{
				Step:     step,
				anyDepth: anyDepth || step.Axis == "descendant",
				outward:  !all(step.Predicates, isLocalTest),
				modules:  set.ModulesCalled(step.Prefix),
			})
			anyDepth = false
		}
	}
	return s
}

func isPlain(step xpath.Step, axis string) bool {
	return step.Axis == axis && step.Name == xpath.AnyNode && step.Predicates == nil
}

func all(predicates []xpath.Expr, holds func(xpath.Expr) bool) bool {
	return !slices.ContainsFunc(predicates, func(p xpath.Expr) bool { return !holds(p) })
}

// comparedName returns the eth0 of [name = eth0], which may be a value that lacks its quotes, or "".
func comparedName(predicate xpath.Expr) string {
	test, ok := predicate.(*xpath.Binary)
	if !ok || test.Operator != "=" {
		return ""
	}
	path, ok := test.Right.(*xpath.Path)
	if !ok || len(path.Steps) != 1 || strings.HasSuffix(path.Steps[0].Name, ")") {
		return ""
	}
	return path.Steps[0].Name
}

// staysInHolder reports whether a predicate looks no further than the holder of its node, and what is in that.
func staysInHolder(predicate xpath.Expr) bool {
	stays := true
	xpath.Walk(predicate, func(e xpath.Expr) {
		switch e := e.(type) {
		case *xpath.Path:
			rest := *e
			if len(rest.Steps) > 0 && isPlain(rest.Steps[0], "parent") {
				rest.Steps = rest.Steps[1:]
			}
			stays = stays && !e.Absolute && goesDown(&rest)
		case *xpath.Filtered:
			stays = false
		case *xpath.Call:
			stays = stays && e.Function != "current" && e.Function != "deref"
		}
	})
	return stays
}

// goesDown reports whether a path looks only at its own nodes and below them, and not at their positions.
func goesDown(path *xpath.Path) bool {
	if path.Start != nil {
		return false
	}
	for _, step := range path.Steps {
		down := step.Axis == "child" || step.Axis == "self" || strings.HasPrefix(step.Axis, "descendant")
		if !down || !all(step.Predicates, isLocalTest) {
			return false
		}
	}
	return true
}

func isLocalTest(predicate xpath.Expr) bool {
	local := true
	switch e := predicate.(type) {
	case *xpath.Path:
	case *xpath.Binary:
		local = slices.Contains([]string{"=", "!=", "<", "<=", ">", ">=", "and", "or", "|"}, e.Operator)
	case *xpath.Call:
		local = slices.Contains(truthFunctions, e.Function)
	default:
		return false
	}

	xpath.Walk(predicate, func(e xpath.Expr) {
		switch e := e.(type) {
		case *xpath.Path:
			local = local && !e.Absolute && goesDown(e)
		case *xpath.Call:
			local = local && !slices.Contains([]string{"position", "last", "current", "deref"}, e.Function)
		}
	})
	return local
}

// truthFunctions give no number, which in a predicate would be a position.
var truthFunctions = []string{
	"not", "boolean", "contains", "starts-with", "re-match", "derived-from", "derived-from-or-self", "bit-is-set",
}
