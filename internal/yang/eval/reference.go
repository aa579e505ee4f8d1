package eval

import (
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// Referents returns the nodes to which the value of n refers, taken as type t (RFC 7950, 10.3.1).
func (v *View) Referents(n *Node, t *schema.Type) ([]*Node, error) {
	return budgeted(v, func() []*Node { return v.referents(n, t) })
}

func (v *View) referents(n *Node, t *schema.Type) []*Node {
	switch t.Builtin {
	case schema.Leafref:
		return v.leafrefTargets(n, t)
	case schema.InstanceIdentifier:
		e, err := Compile(n.Schema.Set, n.Value.String())
		if err == nil && e.SelectsNodes() && v.spend(len(n.Value.String())) {
			return e.term.nodes(v.focusOn(v.root))
		}
	default:
	}
	return nil
}

func (v *View) leafrefTargets(n *Node, t *schema.Type) []*Node {
	e, err := Statement(t.Path)
	if err != nil {
		v.fail(err)
		return nil
	}

	value := n.Value.String()
	// Many references share a path without predicates, so none of them should pay for all its targets.
	if start, route := v.plainRoute(n, t); start != nil {
		if list := t.Target().Holder; len(list.Keys) == 1 && t.Target().IsKey() && len(route) > 1 {
			return v.keyed(v.descend(start, route[:len(route)-2]), list, n.Value)
		}
		if scope := (targetScope{start.Data, t.Target()}); start.Data != nil && len(v.testing) == 0 {
			return slices.Clone(v.targetsByValue(scope, start, route)[value])
		}
	}
	differs := func(target *Node) bool { return target.Value.String() != value }
	return slices.DeleteFunc(e.term.nodes(v.focusOn(n)), differs)
}

// plainRoute returns where a leafref's path turns downward and the members that it then takes, if it has no predicates.
func (v *View) plainRoute(n *Node, t *schema.Type) (start *Node, route []*schema.Node) {
	path, ok := t.Path.Syntax.(*xpath.Path)
	if !ok || !plain(path) {
		return nil, nil
	}

	start = n
	if path.Absolute {
		start = v.root
	}

	for _, s := range path.Steps {
		if s.Axis == "parent" && start.parent != nil {
			start = start.parent
		}
	}

	for s := t.Target(); s != start.Schema; s = s.Holder {
		if !s.IsData() {
			return nil, nil
		}
		route = append(route, s)
	}
	slices.Reverse(route)
	return start, route
}

func (v *View) descend(from *Node, route []*schema.Node) []*Node {
	nodes := []*Node{from}
	for _, member := range route {
		var next []*Node
		for _, n := range nodes {
			next = append(next, v.instances(n, member)...)
		}
		nodes = next
	}
	return nodes
}

func (v *View) keyed(holders []*Node, list *schema.Node, key data.Value) []*Node {
	var found []*Node
	for _, holder := range holders {
		for _, entry := range v.entry(holder, list, []data.Value{key}) {
			found = append(found, v.instances(entry, list.Keys[0])...)
		}
	}
	return found
}

// A targetScope is the instances of a leaf below one node.
type targetScope struct {
	below *data.Node
	leaf  *schema.Node
}

// A targetIndex remembers where it was made, because a tree may have one subtree in two places.
type targetIndex struct {
	start   *Node
	byValue map[string][]*Node
}

func (v *View) targetsByValue(scope targetScope, start *Node, route []*schema.Node) map[string][]*Node {
	if known, ok := v.targets[scope]; ok && compare(known.start, start) == 0 {
		return known.byValue
	}
	byValue := map[string][]*Node{}
	for _, target := range v.descend(start, route) {
		byValue[target.Value.String()] = append(byValue[target.Value.String()], target)
	}
	if v.err == nil {
		v.targets[scope] = targetIndex{start, byValue}
	}
	return byValue
}
