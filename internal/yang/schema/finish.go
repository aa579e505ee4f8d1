package schema

import (
	"slices"
	"strconv"
	"strings"
)

const nacmModule = "ietf-netconf-acm"

// finish turns a draft into a node, leaving out what features and deviations remove.
func (c *compiler) finish(d *draft, parent *Node) *Node {
	n := &Node{Kind: d.kind, Name: d.name, Module: d.module, Set: c.set, Parent: parent, Config: true}
	d.finished = n
	if parent != nil {
		n.Holder = parent.dataScope()
		c.setProperties(n, d)
		if c.forEvents && n.Kind == Notification {
			n.Kind = Container
			n.Presence = true
			n.IsEvent = true
		}
	}

	for _, child := range d.children {
		switch feature := c.unmetFeature(child.properties, 0); {
		case feature != "":
			n.dataScope().omit(child, "it needs the feature "+feature)
		case child.unsupported:
			n.dataScope().omit(child, "a deviation removes it")
		default:
			n.children = append(n.children, c.finish(child, n))
		}
	}

	if n.dataScope() == n {
		n.members = dataBelow(n)
		c.setKeys(n, d)
		n.assignSlots()
	}
	c.setConstraints(n, d)
	return n
}

// dataScope returns the node that holds the data of n's children.
func (n *Node) dataScope() *Node {
	if n.Kind == Choice || n.Kind == Case {
		return n.Holder
	}
	return n
}

func (n *Node) omit(d *draft, reason string) {
	if d.kind == Choice || d.kind == Case {
		for _, child := range d.children {
			n.omit(child, reason)
		}
		return
	}
	if n.Omitted == nil {
		n.Omitted = map[string]string{}
	}
	n.Omitted[d.name] = reason
}

func (c *compiler) setProperties(n *Node, d *draft) {
	p := d.properties
	message := slices.Contains([]Kind{RPC, Action, Notification}, n.Kind)
	n.Config = n.Parent.Config && !message && p.arg("config") != "false"
	n.Mandatory = p.arg("mandatory") == "true"
	n.OrderedByUser = p.arg("ordered-by") == "user"
	_, n.Presence = p.first("presence")
	n.setDefaults(p.all("default"))
	n.MinElements = c.count(p, "min-elements")
	n.MaxElements = c.count(p, "max-elements")
	n.DenyAll = n.Parent.DenyAll || p.hasExtension(nacmModule, "default-deny-all")
	n.DenyWrite = n.DenyAll || n.Parent.DenyWrite || p.hasExtension(nacmModule, "default-deny-write")
	if n.Kind == Anydata || n.Kind == Anyxml {
		n.Type = &Type{Builtin: Opaque}
	}

	n.LeafLike = n.Kind == Leaf || n.Type != nil
	if n.Kind != Leaf && n.Kind != LeafList {
		return
	}

	typeStatement, ok := p.first("type")
	if !ok {
		c.fail(d.at, "has no type")
		return
	}

	n.Type = c.compileType(typeStatement, n, 0)
	if n.Defaults == nil && !n.Mandatory && n.MinElements == 0 {
		n.setDefaults(n.Type.defaults)
	}
}

func (n *Node) setDefaults(defaults statements) {
	for _, s := range defaults {
		n.Defaults = append(n.Defaults, s.Argument)
		n.DefaultScope = s.file.scope
	}
}

func (c *compiler) count(properties statements, keyword string) int {
	s, ok := properties.first(keyword)
	if !ok || s.Argument == "unbounded" {
		return 0
	}
	n, err := strconv.Atoi(s.Argument)
	if err != nil || n < 0 {
		c.fail(s, "expected a count")
	}
	return n
}

func dataBelow(n *Node) []*Node {
	var found []*Node
	for _, child := range n.children {
		if child.IsData() {
			found = append(found, child)
		} else if child.dataScope() != child {
			found = append(found, dataBelow(child)...)
		}
	}
	return found
}

// setKeys also moves the keys to the front, where XML needs them (RFC 7950, 7.8.5).
func (c *compiler) setKeys(n *Node, d *draft) {
	s, ok := d.properties.first("key")
	if !ok || n.Kind != List {
		return
	}

	for _, reference := range strings.Fields(s.Argument) {
		_, name := s.resolve(reference)
		key := n.Member(n.Module, name)
		if key == nil || key.Kind != Leaf {
			c.fail(s, "the list has no leaf "+name)
			return
		}
		n.Keys = append(n.Keys, key)
	}
	n.members = slices.Concat(n.Keys, slices.DeleteFunc(n.members, (*Node).IsKey))
}

func (n *Node) assignSlots() {
	for i, member := range n.members {
		if member.LeafLike {
			member.Slot = n.leafSlots
			n.leafSlots++
		} else {
			member.Slot = i - n.leafSlots
		}
	}
}
