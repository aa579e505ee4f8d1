package datastore

import (
	"strings"

	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/pattern"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// checkGrowth holds what differs between two nodes at a path to the limits on lists and XPath.
// What was stored under higher limits may stay, and may shrink.
func checkGrowth(limits limit.Limits, before, after *data.Node, path data.Path) error {
	for _, member := range after.Schema.Members() {
		size := func(n *data.Node) int { return len(n.Nodes(member)) + len(n.All(member)) }
		if size(after) > max(limits.Entries, size(before)) {
			message := limit.Entries.Exceeded(member.Name+" is too long", limits.Entries, "entries")
			return fault.New(fault.TooBig, path.With(member).String(), message)
		}

		var err error
		switch member.Kind {
		case schema.Leaf, schema.Anydata:
			if v := after.Value(member); v != before.Value(member) {
				err = checkXPath(limits.XPathLength, member, v, path)
			}
		case schema.Container, schema.List:
			err = checkChildren(limits, before, after, member, path)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func checkChildren(limits limit.Limits, before, after *data.Node, member *schema.Node, path data.Path) error {
	_, changed := data.Unshared(before, after, member)
	for _, child := range changed {
		if err := checkGrowth(limits, before.Lookup(member, child.Keys()...), child, path.To(child)); err != nil {
			return err
		}
	}
	return nil
}

// checkXPath measures an expression before anything compiles it. Other faults of it are left to the compiler.
func checkXPath(most int, leaf *schema.Node, v data.Value, holder data.Path) error {
	if v.Kind() != data.KindXPath && !strings.HasSuffix(leaf.Name, "subtree-filter") {
		return nil
	}
	problem := leaf.Name + " is too long"
	switch {
	case len(v.String()) > most:
	case v.Kind() == data.KindXPath && sizeOfPatterns(v.String()) > most:
		problem += " with the repeats in its patterns written out"
	case v.Kind() == data.KindOpaque && len(asXPath(leaf, v)) > most:
		problem += " as XPath"
	default:
		return nil
	}

	refusal := fault.New(fault.TooBig, holder.With(leaf).String(), limit.XPathLength.Exceeded(problem, most, "bytes"))
	if strings.HasSuffix(leaf.Name, "-filter") {
		// RFC 8650, 3.3.
		refusal.Tag = fault.InvalidValue
		refusal.AppTag = model.SN + "filter-unsupported"
	}
	return refusal
}

func asXPath(leaf *schema.Node, subtree data.Value) string {
	set := leaf.Set
	if leaf.Name == "stream-subtree-filter" {
		set = set.Events()
	}
	text, _ := filter.FromSubtree(set, subtree)
	return text
}

// sizeOfPatterns counts the repeats of re-match() written out, since a few bytes of them can make matching slow.
func sizeOfPatterns(text string) (size int) {
	e, _ := xpath.Parse(text)
	xpath.Walk(e, func(e xpath.Expr) {
		if call, ok := e.(*xpath.Call); ok && call.Function == "re-match" && len(call.Arguments) == 2 {
			literal, _ := call.Arguments[1].(xpath.Literal)
			size += pattern.Size(string(literal))
		}
	})
	return size
}
