// Package dialect names the forms of draft-ietf-netconf-distributed-notif, and finds the nodes that hold publisher ids.
package dialect

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A Dialect is one form of the draft. Its modules are built in, in a folder with its name.
type Dialect struct {
	Name string
	// Module defines the nodes that hold publisher ids, all of which are called Node.
	Module, Node string
	// UDPDraft26 is set where UDP-notif follows udp-notif-26, and not -22.
	UDPDraft26 bool
}

const module = "ietf-distributed-notif"

// Default is the form that a parent speaks unless it is told another.
var Default = Dialect{Name: "distributed-notif-17", Module: module, Node: "message-publisher-id"}

// All lists the dialects, the latest first.
var All = []Dialect{
	{Name: "distributed-notif-24", Module: module, Node: "message-publisher-id", UDPDraft26: true},
	Default,
	{Name: "distributed-notif-05", Module: module, Node: "message-observation-domain-id"},
	{Name: "distributed-notif-02", Module: module, Node: "message-observation-domain-id"},
	{Name: "multi-stream-originators-00", Module: "ietf-multiple-stream-originators", Node: "message-generator-id"},
}

// Names returns the names of all dialects, for a message.
func Names() string {
	names := make([]string, len(All))
	for i, d := range All {
		names[i] = d.Name
	}
	return strings.Join(names, ", ")
}

// Named returns the dialect with that name.
func Named(name string) (Dialect, error) {
	if i := slices.IndexFunc(All, func(d Dialect) bool { return d.Name == name }); i >= 0 {
		return All[i], nil
	}
	return Dialect{}, fmt.Errorf("there is no dialect %q; use one of %s", name, Names())
}

// Deviations returns the name of the module with linecast's deviations from the dialect.
func (d Dialect) Deviations() string { return "linecast-" + d.Name + "-deviations" }

// Of returns the dialect of a schema, which has the deviations of just one.
func Of(set *schema.Set) Dialect {
	for _, d := range All {
		if m := set.Module(d.Deviations()); m != nil && !m.Source.Device {
			return d
		}
	}
	return Default
}

// IsModule reports whether some dialect's module has that name.
func IsModule(name string) bool {
	return slices.ContainsFunc(All, func(d Dialect) bool { return d.Module == name })
}

// IsNode reports whether some dialect calls its nodes so.
func IsNode(name string) bool {
	return slices.ContainsFunc(All, func(d Dialect) bool { return d.Node == name })
}

// Publishers returns the member of holder that has publisher ids, or nil if the schema's dialect has none there.
func Publishers(holder *schema.Node) *schema.Node {
	for _, member := range holder.Members() {
		if IsModule(member.Module.Name) && IsNode(member.Name) {
			return member
		}
	}
	return nil
}

// Value returns an id in the type of a node that Publishers found.
func Value(node *schema.Node, id uint32) data.Value {
	if node.Type.Builtin == schema.String {
		return data.Text(strconv.FormatUint(uint64(id), 10))
	}
	return data.Uint32(id)
}

// SetPublishers lists ids in a subscription, a state change or an RPC's output.
func SetPublishers(n *data.Node, ids []uint32) {
	node := Publishers(n.Schema)
	values := make([]data.Value, len(ids))
	for i, id := range ids {
		values[i] = Value(node, id)
	}
	n.SetValues(node, values)
}
