package subscription

import (
	"maps"
	"slices"

	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/yang/data"
)

// AddAllowed fills linecast:allowed-actions: for the subscription that a path names, or else for the node.
// It asks the rules what a request would ask them, and counts no denial.
func (r *Registry) AddAllowed(container *data.Node, path data.Path, user *rights.Rights) {
	if sub := r.namedBy(path, user); sub != nil {
		sub.addAllowed(container.Add("subscription", data.Uint32(sub.ID)), user)
		return
	}

	root := container.Schema.Set.Root
	writer := user.Writer()
	mayCall := func(name string) bool { return user.MayCall(data.PathOf(root.At(name))) }
	rights.Actions{
		"create-subscription":      writer.MayCreateSome(data.PathOf(root.At(model.SubscriptionList))),
		"create-receiver-instance": writer.MayCreateSome(data.PathOf(root.At(model.InstanceList))),
		"establish-subscription":   mayCall(model.SN + "establish-subscription"),
		"explain":                  mayCall("linecast:explain"),
		"browse":                   mayCall("linecast:browse"),
		"read-alarms":              user.MayReadParentsAlarms(),
	}.AddTo(container)

	for _, entry := range r.config.Running.Snapshot().Tree.List(model.InstanceList) {
		if instance := data.PathTo(entry); user.MayRead(instance) {
			rights.Actions{
				"edit":   writer.MayUpdateSome(instance),
				"delete": writer.MayDelete(instance),
			}.AddTo(container.Add("receiver-instance", entry.Keys()...))
		}
	}
}

func (s *subscription) addAllowed(n *data.Node, user *rights.Rights) {
	root := n.Schema.Set.Root
	list := root.At(model.SubscriptionList)
	entry := data.PathOf(list.Holder).With(list, data.Uint32(s.ID))
	accept := entry.Along("linecast:accept-edits")
	mayAccept := user.MayCall(accept) && s.checkAccept(user, accept) == nil

	if s.dynamic() {
		rights.Actions{
			"delete":       user.Owns(s.Owner) && user.MayCall(data.PathOf(root.At(model.SN+"delete-subscription"))),
			"kill":         user.MayCall(data.PathOf(root.At(model.SN + "kill-subscription"))),
			"accept-edits": mayAccept,
		}.AddTo(n)
		return
	}

	writer := user.Writer()
	rights.Actions{
		"edit":         writer.MayUpdateSome(entry),
		"delete":       writer.MayDelete(entry),
		"accept-edits": mayAccept,
	}.AddTo(n)
	for _, name := range slices.Sorted(maps.Keys(s.receivers())) {
		reset := entry.Along("receivers").With(list.At("receivers/receiver"), data.Text(name)).Along("reset")
		if user.MayCall(reset) && user.CheckChange(reset) == nil {
			rights.Actions{"reset": true}.AddTo(n.Add("receiver", data.Text(name)))
		}
	}
}
