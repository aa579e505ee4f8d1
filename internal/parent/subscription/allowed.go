package subscription

import (
	"maps"
	"slices"

	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/yang/data"
)

// AddAllowed puts linecast:allowed-actions into a tree: for the subscription that the path names, or else for the node.
// It asks the rules what a request would ask them, and counts no denial.
func (q Inquiry) AddAllowed(root *data.Node) {
	container := root.Add(model.AllowedActions)
	user := q.Request.Reader
	if sub := q.named(); sub != nil {
		sub.addAllowed(container.Add("subscription", data.Uint32(sub.ID)), user)
		return
	}

	forecast := rights.ForecastFor(user)
	at := func(name string) data.Path { return data.PathOf(root.Schema.At(name)) }
	rights.Actions{
		"create-subscription":      forecast.MayCreateSome(at(model.SubscriptionList)),
		"create-receiver-instance": forecast.MayCreateSome(at(model.InstanceList)),
		"establish-subscription":   forecast.MayCall(at(model.SN + "establish-subscription")),
		"explain":                  forecast.MayCall(at("linecast:explain")),
		"browse":                   forecast.MayCall(at("linecast:browse")),
		"read-alarms":              forecast.MayReadParentsAlarms(),
	}.AddTo(container)

	for _, entry := range q.Registry.config.Running.Snapshot().Tree.List(model.InstanceList) {
		if instance := data.PathTo(entry); user.MayRead(instance) {
			rights.Actions{
				"test":   forecast.MayChangeBy(instance.Along("linecast:test")),
				"edit":   forecast.MayUpdateSome(instance),
				"delete": forecast.MayDelete(instance),
			}.AddTo(container.Add("receiver-instance", entry.Keys()...))
		}
	}

	missing := root.Schema.At(model.Publishers + "/missing-publisher")
	for _, agent := range q.Registry.config.Roster.Troubles() {
		id := data.Uint32(agent.ID)
		if agent.Missing && forecast.MayCall(at(model.Publishers).With(missing, id).Along("forget")) {
			rights.Actions{"forget": true}.AddTo(container.Add("missing-publisher", id))
		}
	}
}

func (s *subscription) addAllowed(n *data.Node, user *rights.Rights) {
	forecast := rights.ForecastFor(user)
	root := n.Schema.Set.Root
	list := root.At(model.SubscriptionList)
	entry := data.PathOf(list.Holder).With(list, data.Uint32(s.ID))
	accept := entry.Along("linecast:accept-edits")
	mayAccept := forecast.MayCall(accept) && s.checkAccept(user, accept) == nil

	if s.dynamic() {
		mayCall := func(rpc string) bool { return forecast.MayCall(data.PathOf(root.At(model.SN + rpc))) }
		rights.Actions{
			"delete":       user.Owns(s.Owner) && mayCall("delete-subscription"),
			"kill":         mayCall("kill-subscription"),
			"accept-edits": mayAccept,
		}.AddTo(n)
		return
	}

	rights.Actions{
		"edit":         forecast.MayUpdateSome(entry),
		"delete":       forecast.MayDelete(entry),
		"accept-edits": mayAccept,
	}.AddTo(n)
	for _, name := range slices.Sorted(maps.Keys(s.receivers())) {
		reset := entry.Along("receivers").With(list.At("receivers/receiver"), data.Text(name)).Along("reset")
		if forecast.MayChangeBy(reset) {
			rights.Actions{"reset": true}.AddTo(n.Add("receiver", data.Text(name)))
		}
	}
}
