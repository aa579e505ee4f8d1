package nacm

import (
	"fmt"
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A Writer decides on one user's edits.
type Writer struct {
	user  User
	read  *filter.Mask
	write map[data.Operation]*filter.Mask
}

// Writer returns the user's rights to write.
func (r *Rules) Writer(user User) Writer {
	w := Writer{user, r.readMask(user), map[data.Operation]*filter.Mask{}}
	for _, operation := range []data.Operation{data.Create, data.Update, data.Delete} {
		policy := filter.Policy{Default: permits(r.nacm, "write-default"), Write: true}
		w.write[operation] = r.dataPolicy(user, string(operation), policy).Bind(r.nacm.Schema.Set)
	}
	return w
}

func (w Writer) may(operation data.Operation, path data.Path) bool {
	return w.write[operation].At(path).Permitted()
}

// Mask returns the nodes that the user may create, update or delete.
func (w Writer) Mask(operation data.Operation) *filter.Mask { return w.write[operation] }

// MayUpdate reports whether the user may update the node at path.
func (w Writer) MayUpdate(path data.Path) bool { return w.may(data.Update, path) }

// Check returns an error unless the user may make every change that turns one configuration
// into the other. What does not change needs no right (RFC 8341, 3.2.5).
func (w Writer) Check(before, after *data.Node) error {
	for change := range data.Diff(before, after) {
		switch {
		case change.Operation == data.Reorder:
			// The user may move the entries that they may update. The others must keep their order.
			holder := change.Path.Parent()
			list := change.Path.Last().Node
			fixed := func(entry data.Step) bool { return !w.may(data.Update, holder.With(list, entry.Keys...)) }
			if data.Reordered(before.Find(holder), after.Find(holder), list, fixed) {
				return w.refusal(change)
			}
		case change.Operation == data.Delete && displaced(after, change.Path):
		case !w.may(change.Operation, change.Path):
			return w.refusal(change)
		}
	}
	return nil
}

// displaced reports whether a node went because another case of its choice came. Such a side effect needs no right.
func displaced(after *data.Node, path data.Path) bool {
	for _, step := range path {
		if after == nil {
			return false
		}
		rival := func(other *schema.Node) bool { return after.Has(other) && schema.Rival(step.Node, other) != nil }
		if slices.ContainsFunc(after.Schema.Members(), rival) {
			return true
		}
		after = after.Lookup(step.Node, step.Keys...)
	}
	return false
}

// CheckProbe returns an error if the user may neither read nor write the node at path. It is for an
// edit that changes nothing, whose outcome would otherwise tell such a user what the node holds.
func (w Writer) CheckProbe(path data.Path) error {
	if w.read.Shows(path) || w.may(data.Create, path) || w.may(data.Update, path) || w.may(data.Delete, path) {
		return nil
	}
	return w.refusal(data.Change{Path: path})
}

// refusal says nothing of a node that the user may not read, not even whether it exists (RFC 8341, 3.4.3).
func (w Writer) refusal(change data.Change) error {
	visible := w.read.VisiblePart(change.Path)
	if len(visible) < len(change.Path) {
		change.Operation = "change"
	}
	message := fmt.Sprintf("user %q may not %s this data", w.user.Name, change.Operation)
	return fault.New(fault.AccessDenied, visible.String(), message)
}

// CheckPaths returns an error if an edit gives a rule a path that names nothing:
// a misspelt rule would deny nothing, and nobody would notice.
func CheckPaths(before, after *data.Node) error {
	leaf := after.Schema.At(containerName + "/rule-list/rule/path")
	for change := range data.Diff(before, after) {
		if change.Path.Last().Node != leaf || change.Operation == data.Delete {
			continue
		}
		text := after.Find(change.Path.Parent()).Value(leaf).String()
		if err := filter.CheckRulePath(leaf.Set, forUser(text, "user")); err != nil {
			return fault.New(fault.InvalidValue, change.Path.String(), "path: "+err.Error())
		}
	}
	return nil
}
