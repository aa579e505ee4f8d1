package filter

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/eval"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// maxPaths bounds what wildcards and unions may expand to.
const maxPaths = 10000

var errTooManyPaths = fmt.Errorf("it expands to more than %d paths", maxPaths)

// A binder turns the simple kind of XPath into paths.
type binder struct {
	set *schema.Set
	// operations lets paths lead into RPCs and notifications.
	operations bool
	// selection is for a branch of a filter, whose names have been checked. It allows more predicates than
	// a rule or a claim has, and an error then means only that paths cannot say exactly what the branch does.
	selection bool
}

// A missingError says that a name fits no member.
type missingError string

func (e missingError) Error() string { return string(e) }

// absent reports whether err is about a name that, in a filter, stands for the empty node-set.
func (b binder) absent(err error) bool {
	_, missing := errors.AsType[missingError](err)
	return missing && b.selection
}

func unknownPrefix(prefix string) error {
	return fmt.Errorf("%q is neither the name nor the prefix of a module of this server", prefix)
}

func (b binder) parse(text string) ([]Path, error) { return xpath.BlameQuotes(text, b.union) }

func (b binder) union(text string) ([]Path, error) {
	e, err := xpath.Parse(text)
	if err != nil {
		return nil, fmt.Errorf("not valid XPath: %w", err)
	}

	var all []Path
	for _, branch := range branches(nil, e) {
		paths, err := b.branch(branch)
		if err != nil {
			return nil, err
		}
		all = append(all, paths...)
		if len(all) > maxPaths {
			return nil, errTooManyPaths
		}
	}
	return all, nil
}

func (b binder) branch(e xpath.Expr) ([]Path, error) {
	path, ok := e.(*xpath.Path)
	if !ok || path.Start != nil {
		return nil, errors.New("only location paths and unions of them are supported")
	}

	paths := []Path{nil}
	for i, step := range path.Steps {
		var err error
		switch plain := step.Name == xpath.AnyNode && step.Predicates == nil; {
		case step.Axis == "child":
			paths, err = b.children(paths, step)
		case step.Axis == "descendant-or-self" && plain:
			paths = b.descendants(paths, eval.Sought(step, path.Steps[i+1:]))
		case step.Axis != "self" || !plain:
			err = fmt.Errorf("the %s axis is not supported", step.Axis)
		}
		if err == nil && len(paths) > maxPaths {
			err = errTooManyPaths
		}
		if err != nil {
			return nil, err
		}
	}
	return paths, nil
}

func (b binder) end(p Path) *schema.Node {
	if len(p) == 0 {
		return b.set.Root
	}
	return p[len(p)-1].Node
}

// descendants leaves out those below which no node has the name that is sought.
func (b binder) descendants(paths []Path, sought string) []Path {
	search := b.set.SearchName(sought)
	// A search knows nothing of operations and notifications.
	takesAll := sought == "*" || b.operations
	for i := 0; i < len(paths) && len(paths) <= maxPaths; i++ {
		for _, member := range b.end(paths[i]).Members() {
			if takesAll || search.Below(member) > 0 {
				paths = append(paths, append(slices.Clip(paths[i]), Step{Node: member}))
			}
		}
	}
	return paths
}

// children takes one step from each path. A path that the step does not fit drops out, unless all do.
func (b binder) children(paths []Path, step xpath.Step) ([]Path, error) {
	var (
		longer  []Path
		problem error
	)
	for _, p := range paths {
		members, err := b.members(b.end(p), step)
		if problem == nil {
			problem = err
		}
		for _, member := range members {
			switch where, err := b.predicates(member, step.Predicates); {
			case err == nil:
				longer = append(longer, append(slices.Clip(p), Step{member, where}))
			case b.selection:
				return nil, err
			default:
				problem = err
			}
		}
	}

	if longer == nil {
		return nil, problem
	}
	return longer, nil
}

// members returns the members of holder that pass the step's name test. A name without
// a prefix is in the holder's module if that has it, and else in the one module that does.
func (b binder) members(holder *schema.Node, step xpath.Step) ([]*schema.Node, error) {
	modules := b.set.ModulesCalled(step.Prefix)
	if step.Prefix != "" && modules == nil {
		return nil, unknownPrefix(step.Prefix)
	}
	if b.selection && strings.HasSuffix(step.Name, ")") {
		return nil, errors.New("a path has no step to a text node")
	}

	wildcard := step.Name == "*" || step.Name == xpath.AnyNode
	found := slices.DeleteFunc(b.candidates(holder), func(m *schema.Node) bool {
		if step.Prefix == "" {
			return !wildcard && (m.Name != step.Name || m.GivesWay())
		}
		return (!wildcard && m.Name != step.Name) || !slices.Contains(modules, m.Module)
	})
	own := slices.IndexFunc(found, func(m *schema.Node) bool { return m.Module == holder.Module })
	switch {
	case len(found) == 0 && b.selection:
		return nil, missingError(step.Name) // Nobody reads it, and an explanation is costly.
	case len(found) == 0:
		return nil, missingError(holder.ExplainMissing(step.Name))
	case wildcard || (b.selection && (own < 0 || step.Prefix != "")):
		return found, nil
	case own >= 0:
		return found[own : own+1], nil
	case len(found) == 1:
		return found, nil
	}

	names := make([]string, len(found))
	for i, m := range found {
		names[i] = m.Qualified()
	}
	return nil, fmt.Errorf("%s is ambiguous; write %s", step.Name, strings.Join(names, " or "))
}

func (b binder) candidates(holder *schema.Node) []*schema.Node {
	candidates := slices.Clone(holder.Members())
	for _, child := range holder.Children() {
		if b.operations && !child.IsData() && child.Kind != schema.Choice {
			candidates = append(candidates, child)
		}
	}
	return candidates
}
