package tree

import (
	"slices"

	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/patch"
	"github.com/linecast/linecast/internal/yang/schema"
)

// An editor changes a snapshot in place, at a cost that follows the change and not the tree.
// What it is given has been checked, so nothing here can fail half way.
type editor struct {
	engine.Snapshot
	owned *claims
	// epoch ends when nodes come or go, or the claims or the schema change. Handles then look for theirs again.
	epoch uint64
}

// note records that what is at path has come, gone or been replaced.
func (e *editor) note(path data.Path) {
	e.epoch++
	e.Changed = append(e.Changed, path)
	if !e.owned.cover(path.Parent()) {
		e.Shape++
	}
}

// noteLeavesOf records that leaves of the nodes at these paths have new values.
func (e *editor) noteLeavesOf(holders []data.Path) {
	e.Changed = append(e.Changed, holders...)
	if slices.ContainsFunc(holders, func(path data.Path) bool { return !e.owned.cover(path) }) {
		e.Shape++
	}
}

// setProblem says why the data is outdated, or with nil that it no longer is.
func (e *editor) setProblem(problem error) {
	e.Problem = problem
	e.Outdated = problem != nil
}

func (e *editor) claim(next *claims) {
	e.Operational = e.Operational.Extract(next.paths)
	e.Claims = next.paths
	e.Shape++
	e.Changed = slices.Concat(
		e.Changed,
		slices.DeleteFunc(slices.Clone(e.owned.paths), next.cover),
		slices.DeleteFunc(slices.Clone(next.paths), e.owned.cover))
	e.owned = next
	e.epoch++
}

// merge merges value into n, the node at path (RFC 6241, 7.2).
func (e *editor) merge(n, value *data.Node, path data.Path) {
	for _, member := range value.Schema.Members() {
		if !value.Has(member) {
			continue
		}
		e.clearRivals(n, member, path)
		switch {
		case member.Kind == schema.Container || len(member.Keys) > 0:
			for _, child := range value.Nodes(member) {
				e.mergeChild(n, child, path)
			}
		case member.Kind == schema.LeafList:
			e.mergeValues(n, value.Values(member), path.With(member))
		case !member.LeafLike || n.Value(member) != value.Value(member):
			// A list without keys is replaced like a leaf, because nothing tells its entries apart.
			n.Adopt(value, member)
			e.note(path.With(member))
		}
	}
}

func (e *editor) mergeChild(holder, child *data.Node, path data.Path) {
	if old := holder.Lookup(child.Schema, child.Keys()...); old != nil {
		e.merge(old, child, path.To(old))
	} else if added := trimmed(child); !added.Vacant() {
		e.note(path.To(holder.Put(added)))
	}
}

// trimmed returns a copy without the containers that hold nothing.
func trimmed(n *data.Node) *data.Node { return data.Merge(nil, n) }

func (e *editor) mergeValues(holder *data.Node, values []data.Value, path data.Path) {
	old := holder.Values(path.Last().Node)
	if merged := data.MergeValues(old, values); !slices.Equal(old, merged) {
		holder.SetValues(path.Last().Node, merged)
		e.note(path)
	}
}

// clearRivals removes the other cases of the member's choices (RFC 7950, 7.9).
func (e *editor) clearRivals(n *data.Node, member *schema.Node, path data.Path) {
	for _, other := range n.Schema.Members() {
		if schema.Rival(member, other) != nil && n.Has(other) {
			n.Clear(other)
			e.note(path.With(other))
		}
	}
}

func (e *editor) apply(edit patch.Edit) {
	switch edit.Operation {
	case patch.Delete, patch.Remove:
		e.remove(edit.Target)
	case patch.Replace:
		e.replace(edit)
	case patch.Create, patch.Insert:
		e.merge(e.Operational, trimmed(edit.Value), nil)
	case patch.Merge:
		e.merge(e.Operational, edit.Value, nil)
	case patch.Move:
	}

	for _, path := range slices.Concat(edit.Reset, edit.Emptied) {
		e.remove(path)
	}
	if edit.Where != "" {
		e.move(edit)
	}
}

// replace empties the target and fills it again, so that an entry keeps its place in its list.
func (e *editor) replace(edit patch.Edit) {
	if kind := edit.Target.Last().Node.Kind; kind == schema.Container || kind == schema.List {
		if old := e.Operational.Find(edit.Target); old != nil {
			for _, member := range old.Schema.Members()[len(old.Schema.Keys):] {
				old.Clear(member)
			}
			e.epoch++
			e.Changed = append(e.Changed, edit.Target)
			if !e.owned.cover(edit.Target) {
				e.Shape++
			}
		}
	}
	e.merge(e.Operational, trimmed(edit.Value), nil)
	e.prune(edit.Target)
}

func (e *editor) remove(path data.Path) {
	holder := e.Operational.Find(path.Parent())
	step := path.Last()
	if holder.Remove(step) {
		e.note(path)
		e.prune(path.Parent())
	}
}

// prune removes the node at path if it has lost its meaning:
// it is empty, and a plain container or only the way to a claim.
func (e *editor) prune(path data.Path) {
	if len(path) == 0 || path.Last().Node.Type != nil {
		return
	}
	n := e.Operational.Find(path)
	empty := n != nil && !slices.ContainsFunc(n.Schema.Members()[len(n.Schema.Keys):], n.Has)
	if empty && (n.Vacant() || !e.owned.cover(path)) {
		e.remove(path)
	}
}

func (e *editor) move(edit patch.Edit) {
	list := wholeList(edit.Target)
	move := patch.Edit{Operation: patch.Move, Target: edit.Target, Where: edit.Where, Point: edit.Point}
	if after, err := patch.Apply(e.Operational.Extract([]data.Path{list}), []patch.Edit{move}); err == nil {
		e.Operational.Find(list.Parent()).Adopt(after.Find(list.Parent()), list.Last().Node)
		e.note(list)
	}
}
