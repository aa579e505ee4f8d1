package rights

import (
	"maps"
	"slices"

	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/nacm"
)

// Actions says of each enum of linecast:action whether the user may take it.
type Actions map[string]bool

// AddTo lists the allowed ones in a node of linecast:allowed-actions.
func (a Actions) AddTo(n *data.Node) {
	denied := func(name string) bool { return !a[name] }
	n.Set("action", data.Texts(slices.DeleteFunc(slices.Sorted(maps.Keys(a)), denied))...)
}

// A Forecast says which of a user's requests the rules would permit, before any is made.
type Forecast struct {
	rights *Rights
	writer nacm.Writer
}

// ForecastFor returns that of one user.
func ForecastFor(r *Rights) Forecast { return Forecast{r, r.Writer().nacm} }

// MayCall reports whether the user may invoke the RPC or action at a path.
func (f Forecast) MayCall(operation data.Path) bool { return f.rights.CheckCall(operation) == nil }

// MayChangeBy is MayCall for an action that must also pass CheckChange.
func (f Forecast) MayChangeBy(action data.Path) bool {
	return f.MayCall(action) && f.rights.CheckChange(action) == nil
}

// MayCreateSome reports whether there are keys with which the user may add an entry to the list at a path.
func (f Forecast) MayCreateSome(list data.Path) bool {
	return f.writer.Mask(data.Create).At(list.Parent()).EnterAny(list.Last().Node).Permitted()
}

// MayUpdateSome reports whether the user may update the node at a path, or something in it.
func (f Forecast) MayUpdateSome(path data.Path) bool {
	return f.writer.Mask(data.Update).At(path).PermitsSome()
}

// MayDelete reports whether the user may delete the node at a path. Something in it may still be denied.
func (f Forecast) MayDelete(path data.Path) bool {
	return f.writer.Mask(data.Delete).At(path).Permitted()
}

// MayReadParentsAlarms reports whether the user may read the alarms that are hidden by default, going by one of them.
func (f Forecast) MayReadParentsAlarms() bool {
	const keys = "[resource='any'][alarm-type-id='" + model.PublisherMissing + "'][alarm-type-qualifier='']"
	path, err := filter.ParsePath(f.rights.rules.set, "/"+model.AlarmList+keys)
	return err == nil && f.rights.MayRead(path)
}
