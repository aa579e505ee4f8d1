package filter

import (
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/eval"
	"github.com/linecast/linecast/internal/yang/schema"
)

// maxRegions bounds the work of decomposing one filter.
const maxRegions = 100_000

// A region is an eval.Region with the path to its node, which has no conditions.
type region struct {
	path Path
	keys eval.KeyTests
}

func regionOf(r eval.Region) region {
	var path Path
	for s := r.Node; s.Holder != nil; s = s.Holder {
		path = append(path, Step{Node: s})
	}
	slices.Reverse(path)
	return region{path, r.Keys}
}

func (r region) touches(claim data.Path, rights Rights) bool {
	return r.path.touches(claim, rights) && r.keys.Admit(claim)
}

// Touches reports whether the filter may select something that the owner of claim has and the mask lets through.
// It goes by keys alone, so the answer holds whatever values the subtree takes.
func (f Filter) Touches(claim data.Path, mask *Mask) bool {
	rights := mask.Root()
	return slices.ContainsFunc(f.paths, func(p Path) bool { return p.touches(claim, rights) }) ||
		slices.ContainsFunc(f.regions, func(r region) bool { return r.touches(claim, rights) }) ||
		slices.ContainsFunc(f.sweeps, func(s sweep) bool { return s.touches(claim, rights) })
}

// meets reports whether, by their schema nodes, the path leads into the claim, or to a node or key on the way to it.
func (p Path) meets(claim data.Path) bool {
	for i := range min(len(p), len(claim)) {
		if p[i].Node != claim[i].Node {
			return p[i].Node.IsKey()
		}
	}
	return true
}

// touches counts the entries and presence containers on the way to the claim, which its owner has as well.
func (p Path) touches(claim data.Path, rights Rights) bool {
	if !p.meets(claim) {
		return false
	}
	var holder *data.Node
	for i := range max(len(p), len(claim)) {
		step, where := p.beside(claim, i)
		switch s := step.Node; {
		case s.IsKey():
			return where.mayHoldFor(holder.Value(s))
		case s.Kind == schema.LeafList && step.Keys != nil:
			return rights.EnterValue(s, step.Keys[0]).Visible() && where.MatchesValue(step.Keys[0])
		case step.Keys == nil && rights.Conditions(s) != nil:
			return true // The rights depend on entries that are not known here.
		case s.Type != nil:
			return rights.Enter(s, nil).Visible() && where.mayHoldFor(data.Value{})
		}

		holder = data.NewEntry(step.Node, step.Keys...)
		rights = rights.Enter(step.Node, holder)
		if !rights.Visible() || where.Under(rights).evaluate(holder, true) == no {
			return false
		}
		if i >= len(p)-1 && !holder.Vacant() {
			return true
		}
	}
	return true
}

// beside returns the path's condition at a level, and the step there with the keys that the claim gives it.
func (p Path) beside(claim data.Path, i int) (data.Step, *Condition) {
	switch {
	case i >= len(p):
		return claim[i], nil
	case i < len(claim) && claim[i].Node == p[i].Node:
		return claim[i], p[i].Where
	}
	return data.Step{Node: p[i].Node}, p[i].Where
}

// Entries returns list entries outside which the filter touches nothing, if each of its paths names one by its keys.
func (f Filter) Entries() (entries []data.Path, ok bool) {
	if f.general != nil {
		return nil, false
	}
	for _, p := range f.paths {
		meaningful := func(step Step) bool { return step.Node.Kind != schema.Container || step.Node.Presence }
		i := slices.IndexFunc(p, meaningful)
		if i < 0 || p[i].Node.Kind != schema.List {
			return nil, false
		}
		keys, complete := p[i].Where.keys(p[i].Node)
		if !complete || len(keys) == 0 {
			return nil, false
		}
		var entry data.Path
		for _, step := range p[:i] {
			entry = entry.With(step.Node)
		}
		entries = append(entries, entry.With(p[i].Node, keys...))
	}
	return entries, true
}
