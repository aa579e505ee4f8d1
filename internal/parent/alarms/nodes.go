package alarms

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/linecast/linecast/internal/parent/history/eventlog"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/store"
)

// nodes are those of ietf-alarms that the alarms cannot do without. The module may be a device's own, of any
// revision and with any deviations, so each other leaf is set only if it is there and takes the value.
type nodes struct {
	top, types, alarms *schema.Node
	// event is in the schema of events.
	event *schema.Node
}

// nodesOf returns nil if the schema lacks any.
func nodesOf(set *schema.Set) *nodes {
	const (
		typeKeys = "[alarm-type-id='" + model.PublisherMissing + "'][alarm-type-qualifier='']"
		types    = "/" + model.Alarms + "/alarm-inventory/alarm-type" + typeKeys
		alarms   = "/" + model.AlarmList + "[resource='r']" + typeKeys
	)
	typePath, typeErr := filter.ParsePath(set, types)
	alarmPath, alarmErr := filter.ParsePath(set, alarms)
	eventPath, eventErr := filter.ParsePath(set.Events(), "/"+model.AlarmNotification)
	if typeErr != nil || alarmErr != nil || eventErr != nil || set.Module(model.AlarmTypesModule) == nil {
		return nil
	}
	return &nodes{typePath[0].Node, typePath.Last().Node, alarmPath.Last().Node, eventPath[0].Node}
}

// leaves are values as text, by name.
type leaves map[string]string

func (l leaves) setIn(n *data.Node) *data.Node {
	for name, text := range l {
		leaf := n.Schema.Member(n.Schema.Module, name)
		if leaf == nil || leaf.Kind != schema.Leaf {
			continue
		}
		if value, err := data.Parse(leaf, data.Literal{Text: text}); err == nil {
			n.SetValue(leaf, value)
		}
	}
	return n
}

func (k key) leaves() leaves {
	return leaves{"resource": k.resource, "alarm-type-id": k.kind, "alarm-type-qualifier": ""}
}

func (c change) leaves() leaves {
	return leaves{"time": timeText(c.time), "perceived-severity": string(c.severity), "alarm-text": c.text}
}

func timeText(t time.Time) string { return data.Time(t).String() }

// tree returns a root with the inventory and the list.
func (ns *nodes) tree(l *list) *data.Node {
	root := data.New(ns.top.Holder)
	types := root.Reach(data.PathOf(ns.types.Holder))
	for _, t := range inventory {
		types.Put(ns.typeEntry(t))
	}

	holder := root.Reach(data.PathOf(ns.alarms.Holder))
	leaves{"number-of-alarms": strconv.Itoa(len(l.alarms))}.setIn(holder)
	if !l.lastChanged.IsZero() {
		leaves{"last-changed": timeText(l.lastChanged)}.setIn(holder)
	}
	for _, a := range l.sorted() {
		holder.Put(ns.alarmEntry(a))
	}
	return root
}

func (ns *nodes) typeEntry(t alarmType) *data.Node {
	entry := key{kind: t.id}.leaves().setIn(data.New(ns.types))
	leaves{"will-clear": "true", "description": t.description}.setIn(entry)

	if levels := ns.types.Member(ns.types.Module, "severity-level"); levels != nil {
		var values []data.Value
		for _, s := range t.severities {
			if value, err := data.Parse(levels, data.Literal{Text: string(s)}); err == nil {
				values = append(values, value)
			}
		}
		entry.SetValues(levels, values)
	}
	return entry
}

func (ns *nodes) alarmEntry(a *alarm) *data.Node {
	entry := a.key.leaves().setIn(data.New(ns.alarms))
	leaves{
		"time-created":       timeText(a.created),
		"is-cleared":         strconv.FormatBool(a.isCleared),
		"last-raised":        timeText(a.lastRaised),
		"last-changed":       timeText(a.lastChanged),
		"perceived-severity": string(a.severity),
		"alarm-text":         a.text,
	}.setIn(entry)

	// A device's module may have the feature alarm-history, and the latest change is then mandatory.
	if history := ns.alarms.Member(ns.alarms.Module, "status-change"); history != nil {
		last := change{a.fault, a.lastChanged}
		if a.isCleared {
			last.severity = cleared
		}
		entry.Put(last.leaves().setIn(data.New(history)))
	}
	return entry
}

// claims returns the paths in a tree from the largest to the smallest: all, each container, and each entry.
func (ns *nodes) claims(root *data.Node) []data.Path {
	paths := []data.Path{data.PathOf(ns.top)}
	for _, list := range []*schema.Node{ns.types, ns.alarms} {
		holder := data.PathOf(list.Holder)
		paths = append(paths, holder)
		for _, entry := range root.Find(holder).Nodes(list) {
			paths = append(paths, holder.To(entry))
		}
	}
	return paths
}

func (ns *nodes) notification(c change) store.Event {
	record := data.New(ns.event.Holder)
	event := record.Put(data.New(ns.event))
	c.key.leaves().setIn(event)
	c.leaves().setIn(event)
	return store.Event{Time: c.time, Record: string(codec.AppendMembers(nil, codec.JSON, record))}
}

// changeIn is the reverse of notification, for any event of the log.
func (ns *nodes) changeIn(e eventlog.Event) (change, bool) {
	if !strings.Contains(e.Record, model.AlarmTypesModule) || e.Tree() == nil {
		return change{}, false
	}
	event := e.Tree().Lookup(ns.event)
	text := func(name string) string {
		if leaf := ns.event.Member(ns.event.Module, name); leaf != nil {
			return event.Value(leaf).String()
		}
		return ""
	}

	k := key{text("resource"), text("alarm-type-id")}
	f := fault{k, severity(text("perceived-severity")), text("alarm-text")}
	return change{f, e.Time}, slices.Contains(model.AlarmTypes, k.kind)
}
