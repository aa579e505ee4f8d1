package message

import (
	"regexp"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema"
)

// Child returns the schema node of a JSON member, or nil. What has no schema, or is anydata, may hold top-level nodes.
func Child(set *schema.Set, holder *schema.Node, member string) *schema.Node {
	var module *schema.Module
	if prefix, _, qualified := strings.Cut(member, ":"); qualified {
		module = set.Module(prefix)
	} else if holder != nil {
		module = holder.Module
	}
	return childIn(set, holder, module, localName(member))
}

func childIn(set *schema.Set, holder *schema.Node, module *schema.Module, name string) *schema.Node {
	if module == nil {
		return nil
	}
	if holder == nil || holder.Kind == schema.Anydata {
		holder = set.Root
	}
	if member := holder.Member(module, name); member != nil {
		return member
	}
	return holder.Child(module, name)
}

// keys matches those of RFC 8040, 3.5.3, and the predicates that routers write in their place.
var keys = regexp.MustCompile(`\[(?:'[^']*'|"[^"]*"|[^\]])*\]|=[^/]*`)

// Target returns the schema node that an edit's target names, or nil.
func Target(set *schema.Set, target string) *schema.Node {
	node := set.Root
	for step := range strings.SplitSeq(strings.Trim(keys.ReplaceAllString(target, ""), "/"), "/") {
		node = Child(set, node, step)
		if node == nil {
			return nil
		}
	}
	return node
}

// valueHolder returns the node whose child an edit's value is (RFC 8072, 2.5).
func valueHolder(set *schema.Set, target string) *schema.Node {
	if node := Target(set, target); node != nil {
		return node.Holder
	}
	return nil
}

func isEditValue(s *schema.Node) bool {
	return s != nil && s.Kind == schema.Anydata && s.Name == "value"
}
