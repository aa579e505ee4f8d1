package datastore

import (
	"context"
	"strings"

	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/data"
)

// restconfCapabilities are those of RFC 8040, 9.1; RFC 8072, 2.8; and RFC 8527, 3.2.1.
var restconfCapabilities = []string{
	"defaults:1.0?basic-mode=explicit",
	"depth:1.0",
	"fields:1.0",
	"with-defaults:1.0",
	"with-operational-defaults:1.0",
	"yang-patch:1.0",
	"filter:1.0",
	"replay:1.0",
}

// AddMonitoring provides restconf-state.
func (r *Running) AddMonitoring(root *data.Node, request Request) {
	var capabilities []data.Value
	for _, name := range restconfCapabilities {
		capabilities = append(capabilities, data.Text("urn:ietf:params:restconf:capability:"+name))
	}
	capabilities = append(capabilities, data.Text("urn:linecast:restconf:capability:xpath:1.0"))
	monitoring := root.Add(model.Monitoring)
	monitoring.Add("capabilities").Set("capability", capabilities...)
	if request.EventsLocation == "" {
		return
	}

	stream := monitoring.Add("streams/stream", data.Text(model.StreamName))
	stream.Set("description", data.Text(model.StreamDescription))
	stream.Set("replay-support", data.Bool(true))
	stream.Set("replay-log-creation-time", data.Time(r.config.Events.View().Created))
	for _, encoding := range []string{"json", "xml"} {
		location := request.EventsLocation + model.StreamName + "/" + encoding
		stream.Add("access", data.Text(encoding)).Set("location", data.Text(location))
	}
}

// Browse is linecast:browse. It lists the children of a schema node, less those that the caller may not read.
func (r *Running) Browse(_ context.Context, call door.Call, input *data.Node) (*data.Node, error) {
	holder := r.config.Schema.Root
	for name := range strings.FieldsFuncSeq(input.Get("path").String(), func(c rune) bool { return c == '/' }) {
		member, err := data.MemberCalled(holder, name)
		if err != nil {
			return nil, model.Place(data.PathOf(input.Schema)).Invalid("path", err.Error())
		}
		holder = member
	}

	caller := r.RightsOf(call.User)
	output := call.NewOutput()
	for _, member := range holder.Members() {
		if !member.IsData() || !caller.MayReadSome(member) {
			continue
		}
		keys := make([]data.Value, len(member.Keys))
		for i, key := range member.Keys {
			keys[i] = data.Text(key.Name)
		}

		child := output.Add("child", data.Text(member.MemberName()))
		child.Set("kind", data.Text(string(member.Kind)))
		child.Set("key", keys...)
		if member.Type != nil {
			child.Set("type", data.Text(string(member.Type.Builtin)))
			child.Set("typedef", data.Texts(member.Type.Typedefs)...)
		}
	}
	return output, nil
}
