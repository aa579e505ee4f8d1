package plan

import (
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A fork chooses the state for each instance of a container or list:
// first by the mask's conditions, then by the filter's, which see only what the mask lets through.
type fork struct {
	from  position
	node  *schema.Node
	paths []filter.Path
	views outcomes[view]
}

// A view is the fork for the instances that have the same rights.
type view struct {
	rights filter.Rights
	states outcomes[state]
}

func newFork(from position, node *schema.Node, paths []filter.Path) *fork {
	return &fork{from: from, node: node, paths: paths, views: outcomes[view]{tests: from.rights.Conditions(node)}}
}

// next returns nil for an instance of which nothing is to be written.
func (f *fork) next(instance *data.Node) *state {
	v, known := f.views.lookup(instance)
	if !known {
		v = f.views.remember(f.compileView(instance))
	}
	if v == nil {
		return nil
	}
	s, known := v.states.lookup(instance)
	if !known {
		s = v.states.remember(f.compileState(v, instance))
	}
	return s
}

func (f *fork) compileView(instance *data.Node) *view {
	v := &view{rights: f.from.rights.Enter(f.node, instance)}
	if !v.rights.Visible() {
		return nil
	}
	for _, p := range f.paths {
		if p[0].Where != nil {
			v.states.tests = append(v.states.tests, p[0].Where.Under(v.rights))
		}
	}
	return v
}

func (f *fork) compileState(v *view, instance *data.Node) *state {
	at := position{encoding: f.from.encoding, node: f.node, rights: v.rights}
	for _, p := range f.paths {
		if p[0].Where.Under(v.rights).Matches(instance) {
			at.paths = append(at.paths, p[1:])
		}
	}
	if at.paths == nil {
		return nil
	}
	return at.compile()
}

// maxOutcomes bounds a cache that changing data could otherwise grow for ever.
const maxOutcomes = 4096

// outcomes caches one result for each combination of the tests' outcomes.
type outcomes[T view | state] struct {
	tests   []*filter.Condition
	key     []byte
	results map[string]*T
	// sole is the result where there are no tests, which is the usual case.
	sole *T
}

func (o *outcomes[T]) lookup(instance *data.Node) (*T, bool) {
	if len(o.tests) == 0 {
		return o.sole, o.results != nil
	}
	o.key = o.key[:0]
	for _, test := range o.tests {
		outcome := byte(0)
		if test.Matches(instance) {
			outcome = 1
		}
		o.key = append(o.key, outcome)
	}
	result, known := o.results[string(o.key)]
	return result, known
}

// remember stores the result for the instance that was last looked up.
func (o *outcomes[T]) remember(result *T) *T {
	if o.results == nil || len(o.results) >= maxOutcomes {
		o.results = map[string]*T{}
	}
	o.results[string(o.key)] = result
	o.sole = result
	return result
}
