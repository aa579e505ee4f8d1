package datastore

import (
	"time"

	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/patch"
	"github.com/linecast/linecast/store"
)

// editOperations maps the operations of YANG-Push to those of NETCONF.
var editOperations = map[patch.Operation]string{
	patch.Create:  "create",
	patch.Insert:  "create",
	patch.Delete:  "delete",
	patch.Replace: "replace",
	patch.Move:    "replace",
}

// configChangeEvent describes an edit (RFC 6470).
func configChangeEvent(edit door.Edit, before, after *data.Node, at time.Time) store.Event {
	record := data.New(before.Schema.Set.Events().Root)
	event := record.Add(model.ConfigChange)
	event.Set("datastore", data.Text("running"))

	DescribeUser(event.Add("changed-by"), edit.User, edit.Session)

	var comparer patch.Comparer
	comparer.Compare(nil, before, after)
	for _, change := range comparer.Changes {
		describeEdit(event.Add("edit"), change.Target, editOperations[change.Operation])
	}
	return store.Event{Time: at, Record: string(codec.AppendMembers(nil, codec.JSON, record))}
}

// DescribeUser sets the leaves by which an event of RFC 6470 says who caused it. The session may be nil.
func DescribeUser(n *data.Node, user rights.User, session *door.Session) {
	n.Set("username", data.Text(user.Name))
	n.Set("session-id", data.Uint32(session.Number()))
	if session != nil && session.Host.IsValid() {
		n.Set("source-host", data.Text(session.Host.String()))
	}
}

// describeEdit lets the parent stand for a target that has a key with both kinds of quote,
// which an instance-identifier cannot hold.
func describeEdit(edit *data.Node, target data.Path, operation string) {
	for ; len(target) > 0 && !edit.Get("target").Exists(); target = target.Parent() {
		value, _ := data.Parse(edit.Schema.At("target"), data.Literal{Text: target.String()})
		edit.Set("target", value)
		edit.Set("operation", data.Text(operation))
		operation = "merge"
	}
}
