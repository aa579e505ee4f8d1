package rights

import (
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
)

// parentsAlarms denies the alarms that name publishers and receivers. Those of a source are data like any other.
var parentsAlarms = filter.Rule{
	Path: "/" + model.AlarmList + "[alarm-type-id='" + strings.Join(model.AlarmTypes, "' or alarm-type-id='") + "']",
}

// mayLearnOfAlarm reports whether an alarm-notification is a source's, or the user may read its entry in the list.
func (r *Rights) mayLearnOfAlarm(event *data.Node) bool {
	kind := event.Schema.Member(event.Schema.Module, "alarm-type-id")
	if kind == nil || !slices.Contains(model.AlarmTypes, event.Value(kind).String()) {
		return true
	}

	path, err := filter.ParsePath(r.rules.set, "/"+model.AlarmList)
	if err != nil {
		return r.readsAll
	}
	list := path.Last().Node
	entry := event.Recast(list)
	return r.MayRead(path.Parent().To(entry))
}
