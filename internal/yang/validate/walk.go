package validate

import (
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/eval"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A place is the root, a container or a list entry of the accessible tree.
type place struct {
	*eval.Node
	// before is the same place before the edit, or nil.
	before *data.Node
	// revisit has the schema nodes whose instances below here are to be visited even if they have not changed.
	revisit []*schema.Node
}

// A walk visits the places at which an edit may have broken a constraint, parents first.
type walk struct {
	view   *eval.View
	before *data.Node
	// ways is the result of unsettledBy.
	ways  map[*schema.Node][]*schema.Node
	check func(place) error
}

func newWalk(before, after *data.Node) (walk, error) {
	w := walk{view: configView(after), before: before}
	constraints, err := constraintsOf(after.Schema.Set)
	if err == nil && before != nil {
		changed := changes{}
		changed.compare(before, after)
		w.ways = unsettledBy(changed, constraints)
	}
	return w, err
}

func configView(root *data.Node) *eval.View {
	return eval.NewView(eval.Tree{Root: root, Accessible: true, ConfigOnly: true})
}

func (w walk) run(check func(place) error) error {
	w.check = check
	return w.visit(place{Node: w.view.Root(), before: w.before})
}

func (w walk) visit(at place) error {
	if at.before != at.Data {
		at.revisit = append(slices.Clip(at.revisit), w.ways[at.Schema]...)
	}
	if err := w.check(at); err != nil {
		return err
	}

	for _, member := range at.Schema.Members() {
		if member.Type != nil || member.Config != at.Schema.Config || reported(member) {
			continue
		}
		children, err := w.children(at, member)
		if err != nil {
			return undecided(at.Path().With(member), err)
		}
		for _, child := range children {
			if err := w.visit(child); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w walk) children(at place, member *schema.Node) ([]place, error) {
	var places []place
	if !at.Data.Has(member) {
		// Whether a container is there by default can have changed although no data has.
		implied, err := w.view.Instances(at.Node, member)
		for _, n := range implied {
			places = append(places, place{n, at.before.Lookup(member), at.revisit})
		}
		return places, err
	}

	if when, err := w.view.FalseWhen(at.Node, member); when != nil || err != nil {
		return nil, err
	}
	all := slices.Contains(at.revisit, member)
	children := at.Data.Nodes(member)
	if !all {
		_, children = data.Unshared(at.before, at.Data, member)
	}

	for _, child := range children {
		if old := at.before.Lookup(member, child.Keys()...); all || old != child {
			places = append(places, place{at.Enter(child), old, at.revisit})
		}
	}
	return places, nil
}
