// Package filter binds XPath to the schema: selection filters, and the masks that NACM rules make.
// All its types are immutable once built.
package filter

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/eval"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// maxCost bounds the sum of the costs of the outlines of one filter.
const maxCost = 1_500_000

// A Filter selects nodes, with their descendants and their ancestors' keys. The zero Filter selects nothing.
type Filter struct {
	// Each branch of the filter's union is either in paths, or in general with what it can select in regions.
	paths   []Path
	general []*eval.Expr
	regions []region
	// sweeps stand for the branches in general that have no regions.
	sweeps []sweep
	// ties come from the branches of both kinds.
	ties []tie
}

// A Path leads from the root to the nodes that it selects. The empty path selects everything.
type Path []Step

// A Step goes to the instances of a member that meet a condition, which may be nil.
type Step struct {
	Node  *schema.Node
	Where *Condition
}

// Parse binds an XPath 1.0 expression whose result is a node-set to the data nodes of a schema.
// A name that fits no node selects nothing, but if each branch of the union has one, that is an error.
func Parse(set *schema.Set, text string) (Filter, error) {
	return xpath.BlameQuotes(text, func(text string) (Filter, error) { return parse(set, text) })
}

func parse(set *schema.Set, text string) (Filter, error) {
	e, err := xpath.Parse(text)
	if err != nil {
		return Filter{}, fmt.Errorf("not valid XPath: %w", err)
	}

	var (
		f          Filter
		firstDoubt error
		sound      bool
		cost       int
	)
	for _, branch := range branches(nil, e) {
		doubt := unknownModule(set, branch)
		if doubt == nil {
			outline, err := f.add(set, meaningOf(set, branch))
			if err != nil {
				return Filter{}, err
			}
			doubt = outline.Doubt
			cost += outline.Cost
			if cost > maxCost {
				return Filter{}, errors.New(
					"the union is too costly to match with the schema; use fewer branches with // or *")
			}
		}
		firstDoubt = cmp.Or(firstDoubt, doubt)
		sound = sound || doubt == nil
	}

	if !sound {
		return Filter{}, firstDoubt
	}
	return f, nil
}

func branches(found []xpath.Expr, e xpath.Expr) []xpath.Expr {
	if union, ok := e.(*xpath.Binary); ok && union.Operator == "|" {
		return branches(branches(found, union.Left), union.Right)
	}
	return append(found, e)
}

// meaningOf gives a path's first step the module that would give way there, if the path fits no other.
func meaningOf(set *schema.Set, branch xpath.Expr) xpath.Expr {
	path, ok := branch.(*xpath.Path)
	if !ok || path.Start != nil || len(path.Steps) == 0 || path.Steps[0].Prefix != "" {
		return branch
	}

	for _, top := range set.Root.Members() {
		if top.Name != path.Steps[0].Name || !top.GivesWay() || !namesNothing(set, branch) {
			continue
		}
		prefixed := *path
		prefixed.Steps = slices.Clone(path.Steps)
		prefixed.Steps[0].Prefix = top.Module.Name
		if !namesNothing(set, &prefixed) {
			return &prefixed
		}
	}
	return branch
}

func namesNothing(set *schema.Set, branch xpath.Expr) bool {
	compiled, err := eval.CompileSyntax(set, branch)
	if err != nil {
		return false
	}
	outline, err := compiled.Outline()
	return err == nil && outline.Yields == nil
}

// unknownModule returns an error for a path that leads through a module that is not loaded.
func unknownModule(set *schema.Set, e xpath.Expr) error {
	if path, ok := e.(*xpath.Path); ok {
		for _, step := range path.Steps {
			if step.Prefix != "" && set.ModulesCalled(step.Prefix) == nil {
				return unknownPrefix(step.Prefix)
			}
		}
	}
	return nil
}

func (f *Filter) add(set *schema.Set, branch xpath.Expr) (eval.Outline, error) {
	compiled, err := eval.CompileSyntax(set, branch)
	if err != nil {
		return eval.Outline{}, err
	}
	if !compiled.SelectsNodes() {
		return eval.Outline{}, fmt.Errorf(
			"%.200s gives a value, but a filter must select nodes; put a test in a predicate, as in /list[test]",
			xpath.Format(branch))
	}

	if s := sweepOf(set, branch); s != nil {
		doubt := s.doubt(set)
		if doubt == nil {
			f.general = append(f.general, compiled)
			f.sweeps = append(f.sweeps, s)
		}
		return eval.Outline{Doubt: doubt, Cost: mostMatches}, nil
	}

	outline, err := compiled.Outline()
	if err != nil || outline.Yields == nil {
		doubt := fmt.Errorf("%.200s can select no node of YANG data", xpath.Format(branch))
		outline.Doubt = cmp.Or(outline.Doubt, doubt)
		return outline, err
	}

	paths, err := binder{set: set, selection: true}.branch(branch)
	simple := err == nil && len(f.paths)+len(paths) <= maxPaths
	if simple {
		f.paths = append(f.paths, paths...)
	} else {
		f.general = append(f.general, compiled)
	}

	for _, yield := range outline.Yields {
		if !simple {
			f.regions = append(f.regions, regionOf(yield.Region))
		}
		if yield.Reads != nil {
			f.ties = append(f.ties, tieOf(yield))
		}
	}
	if len(f.regions) > maxRegions || len(f.ties) > maxRegions {
		return outline, fmt.Errorf("it expands to more than %d paths", maxRegions)
	}
	return outline, nil
}

// Paths returns the filter as a union of paths, if it is no more than that.
func (f Filter) Paths() (_ []Path, all bool) { return f.paths, f.general == nil }

// ParsePath reads the path of one subtree: every list on the way has all its keys, except that the last may have none.
func ParsePath(set *schema.Set, text string) (data.Path, error) {
	paths, err := binder{set: set}.parse(text)
	if err != nil {
		return nil, err
	}
	if len(paths) != 1 || len(paths[0]) == 0 {
		return nil, errors.New("expected the path of one subtree")
	}

	var path data.Path
	for i, step := range paths[0] {
		keys, complete := step.Where.keys(step.Node)
		if !complete && (step.Where != nil || i < len(paths[0])-1) {
			return nil, fmt.Errorf("%s needs a predicate on each of its keys, with a value of its type, and no other",
				step.Node.Name)
		}
		path = path.With(step.Node, keys...)
	}
	return path, nil
}

// Of returns the filter that selects the subtree at path.
func Of(path data.Path) Filter {
	steps := make(Path, len(path))
	for i, step := range path {
		steps[i].Node = step.Node
		for k, key := range step.Keys {
			test := &Condition{operator: equal, value: key}
			if step.Node.Kind == schema.List {
				test.route = step.Node.Keys[k : k+1]
			}
			steps[i].Where = both(steps[i].Where, test)
		}
	}
	return Filter{paths: []Path{steps}}
}
