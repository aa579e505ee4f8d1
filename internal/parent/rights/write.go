package rights

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/patch"
	"github.com/linecast/linecast/internal/yang/validate"
	"github.com/linecast/linecast/nacm"
)

// CheckCall returns an error unless the user may invoke the RPC or action at a path.
func (r *Rights) CheckCall(operation data.Path) error {
	return r.rules.nacm.CheckExec(r.user, operation)
}

// CheckChange returns an error unless the user may invoke an action that changes the node it is on. exec-default is
// not enough for that: it takes the right to update the node, or a rule that permits the action.
func (r *Rights) CheckChange(action data.Path) error {
	if r.rules.nacm.MayGive(r.user, action) || r.rules.nacm.Writer(r.user).MayUpdate(action.Parent()) {
		return nil
	}
	const message = "user %q may not invoke %s, which needs the right to update the %s, or a rule that permits it"
	name := action.Last().Node.Name
	holder := action.Parent().Last().Node.Name
	return fault.New(fault.AccessDenied, action.String(), fmt.Sprintf(message, r.user.Name, name, holder))
}

// A Writer decides on one user's edits.
type Writer struct{ nacm nacm.Writer }

// Writer returns the user's rights to write.
func (r *Rights) Writer() Writer { return Writer{r.rules.nacm.Writer(r.user)} }

// CheckChange returns an error unless the user may make every change between two configurations.
func (w Writer) CheckChange(before, after *data.Node) error { return w.nacm.Check(before, after) }

// CheckProbe returns an error if the user may neither read nor write a node.
// The outcome of an edit that changes nothing would tell such a user what the node holds.
func (w Writer) CheckProbe(path data.Path) error { return w.nacm.CheckProbe(path) }

// CheckProbes is CheckProbe for every node that the edits name.
func (w Writer) CheckProbes(edits []patch.Edit) error {
	for _, edit := range edits {
		if err := cmp.Or(w.CheckProbe(edit.Target), w.CheckProbe(edit.Point)); err != nil {
			return err
		}
		for named := range data.Diff(nil, edit.Value) {
			if len(named.Path) < len(edit.Target) {
				continue
			}
			if err := w.CheckProbe(named.Path); err != nil {
				return err
			}
		}
	}
	return nil
}

// Redact keeps a broken constraint from describing a node that the user may not read and did not write.
func (r *Rights) Redact(err error, before, after *data.Node) error {
	broken, ok := errors.AsType[*validate.Error](err)
	if !ok {
		return err
	}

	written := func(path data.Path) bool {
		if len(path) == 0 {
			return false
		}
		return !before.Holds(path.Parent().Explicit()) || !data.Equal(before.Isolate(path), after.Isolate(path))
	}
	hidden := func(path data.Path) bool { return !written(path) && !r.MayRead(path) }
	if !hidden(broken.Path) && !slices.ContainsFunc(broken.Mentions, hidden) {
		return err
	}
	return &fault.Error{
		Tag:     broken.Fault.Tag,
		AppTag:  broken.Fault.AppTag,
		Path:    r.mask.VisiblePart(broken.Path).String(),
		Message: "the edit conflicts with configuration that you may not read",
	}
}
