package datastore

import (
	"time"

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
func configChangeEvent(author rights.User, before, after *data.Node, at time.Time) store.Event {
	record := data.New(before.Schema.Set.Events().Root)
	event := record.Add(model.ConfigChange)
	event.Set("datastore", data.Text("running"))

	by := event.Add("changed-by")
	by.Set("username", data.Text(author.Name))
	by.Set("session-id", data.Uint32(0)) // It is not a NETCONF session.

	var comparer patch.Comparer
	comparer.Compare(nil, before, after)
	for _, change := range comparer.Changes {
		describeEdit(event.Add("edit"), change.Target, editOperations[change.Operation])
	}
	return store.Event{Time: at, Record: string(codec.AppendMembers(nil, codec.JSON, record))}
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
