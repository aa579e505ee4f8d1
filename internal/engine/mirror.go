package engine

import (
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/patch"
	"github.com/linecast/linecast/internal/yang/schema"
)

// follow brings an on-change plan's mirror up to date, and returns how it changed.
// Where it can, it looks only at the list entries that the source has named.
func (p *sharedPlan) follow(snapshot Snapshot, shared func(data.Path) bool) ([]patch.Change, error) {
	comparer := patch.Comparer{Shared: shared}
	root := p.datastore(snapshot)
	entries := make([]data.Path, len(snapshot.Changed))
	for i, path := range snapshot.Changed {
		entries[i] = outermostEntry(path)
	}

	reachesOut := func(entry data.Path) bool { return entry == nil || !p.filter.SelfContained(entry) }
	if p.stale || slices.ContainsFunc(entries, reachesOut) {
		selected, err := p.filter.Select(root, p.mask)
		p.stale = err != nil
		if err != nil {
			return nil, err
		}
		comparer.Compare(nil, p.mirror, selected)
		p.mirror = selected
		return comparer.Changes, nil
	}

	for _, entry := range entries {
		selected, err := p.filter.Select(root.Along(entry), p.mask)
		p.stale = err != nil
		if err != nil {
			return comparer.Changes, err
		}
		before, after := p.mirror.Find(entry), selected.Find(entry)
		comparer.Compare(entry, before, after)
		if after != nil {
			p.mirror.Reach(entry.Parent()).Put(after)
		} else if before != nil {
			p.mirror = p.mirror.Without(entry)
		}
	}
	return comparer.Changes, nil
}

// outermostEntry returns the first list entry on a path, or nil if a change in that could mean more than itself.
func outermostEntry(path data.Path) data.Path {
	for i, step := range path {
		switch s := step.Node; {
		case s.Kind == schema.List && len(step.Keys) > 0 && !s.OrderedByUser:
			return path[:i+1]
		case s.Kind != schema.Container || s.Presence:
			return nil
		}
	}
	return nil
}
