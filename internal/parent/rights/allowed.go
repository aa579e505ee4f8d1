package rights

import (
	"maps"
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
)

// Actions says of each enum of linecast:action whether the user may take it.
type Actions map[string]bool

// AddTo lists the allowed ones in a node of linecast:allowed-actions.
func (a Actions) AddTo(n *data.Node) {
	denied := func(name string) bool { return !a[name] }
	n.Set("action", data.Texts(slices.DeleteFunc(slices.Sorted(maps.Keys(a)), denied))...)
}

// MayCall reports whether the user may invoke the RPC or action at a path.
func (r *Rights) MayCall(operation data.Path) bool { return r.CheckCall(operation) == nil }

// MayCreateSome reports whether there are keys with which the user may add an entry to the list at a path.
func (w Writer) MayCreateSome(list data.Path) bool {
	return w.nacm.Mask(data.Create).At(list.Parent()).EnterAny(list.Last().Node).Permitted()
}

// MayUpdateSome reports whether the user may update the node at a path, or something in it.
func (w Writer) MayUpdateSome(path data.Path) bool {
	return w.nacm.Mask(data.Update).At(path).PermitsSome()
}

// MayDelete reports whether the user may delete the node at a path. Something in it may still be denied.
func (w Writer) MayDelete(path data.Path) bool { return w.nacm.Mask(data.Delete).At(path).Permitted() }
