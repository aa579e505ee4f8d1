package rights

import (
	"slices"

	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
)

// Event returns an event record as the user may see it, or nil if they may not have it (RFC 8341, 3.4.6).
func (r *Rights) Event(record *data.Node) *data.Node {
	path := notificationPath(r.rules.set.Root, record)
	denied := func(reader User) bool { return !r.rules.nacm.MayReceive(reader, path) }
	switch {
	case path == nil || slices.ContainsFunc(r.readers, denied):
		return nil
	case path[0].Node.Qualified() == model.ConfigChange:
		return r.configChange(record)
	case path[0].Node.Qualified() == model.AlarmNotification && !r.mayLearnOfAlarm(record.At(model.AlarmNotification)):
		return nil
	}
	if hasSecret(record) {
		withoutSecrets := filter.Policy{Rules: []filter.Rule{{Permit: true}}, HideSecrets: true}
		return withoutSecrets.Bind(r.rules.set).Root().Prune(record)
	}
	return record
}

func hasSecret(n *data.Node) bool {
	return slices.ContainsFunc(n.Schema.Members(), func(member *schema.Node) bool {
		return (member.IsSecret() && n.Has(member)) || slices.ContainsFunc(n.Nodes(member), hasSecret)
	})
}

// configChange leaves out the edits whose targets would show the keys of what the user may not read.
func (r *Rights) configChange(record *data.Node) *data.Node {
	view := record.Copy()
	event := view.Put(record.At(model.ConfigChange).Copy())
	event.Clear(event.Schema.At("edit"))

	for _, edit := range record.List(model.ConfigChange + "/edit") {
		target, err := filter.ParsePath(r.rules.set, edit.Get("target").String())
		if err == nil && r.MayRead(target) {
			event.Put(edit)
		}
	}
	if event.List("edit") == nil {
		return nil
	}
	return view
}

// notificationPath returns the path of a record's notification, from holder on and in holder's schema.
func notificationPath(holder *schema.Node, n *data.Node) data.Path {
	for _, member := range n.Schema.Members() {
		for _, child := range n.Nodes(member) {
			step := data.Step{Node: holder.At(member.Qualified()), Keys: child.Keys()}
			if member.IsEvent {
				return data.Path{step}
			}
			if rest := notificationPath(step.Node, child); rest != nil {
				return slices.Concat(data.Path{step}, rest)
			}
		}
	}
	return nil
}
