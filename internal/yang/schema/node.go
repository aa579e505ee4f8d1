package schema

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/linecast/linecast/internal/yang/schema/image"
)

// Kind is the keyword of the statement that defines a node.
type Kind string

// The kinds of node.
const (
	Root         Kind = "root"
	Container    Kind = "container"
	List         Kind = "list"
	Leaf         Kind = "leaf"
	LeafList     Kind = "leaf-list"
	Anydata      Kind = "anydata"
	Anyxml       Kind = "anyxml"
	Choice       Kind = "choice"
	Case         Kind = "case"
	RPC          Kind = "rpc"
	Action       Kind = "action"
	Input        Kind = "input"
	Output       Kind = "output"
	Notification Kind = "notification"
)

// A Node is a node of the schema tree.
type Node struct {
	Kind   Kind
	Name   string
	Module *Module // nil for the root
	Set    *Set

	// Parent is in the schema tree, with choices, cases and operations. Holder is the parent in the data tree.
	Parent, Holder *Node
	// Slot is the node's index among the leaves, or else among the other members, of its holder.
	Slot int

	Keys     []*Node
	Type     *Type
	Defaults []string
	// Units are the leaf's own, or else those of its typedef.
	Units string
	// DefaultScope resolves the prefixes in Defaults.
	DefaultScope Scope
	// When has the node's own condition, and those of the uses and augment statements that add it.
	When                     []*When
	Must                     []Must
	MinElements, MaxElements int // a maximum of 0 is unbounded

	Config, Mandatory, Presence, OrderedByUser bool
	// LeafLike marks a node with one value in a leaf's slot: a leaf, or an anydata or anyxml, whose type is Opaque.
	LeafLike bool
	// IsEvent marks a container of Set.Events that is a notification.
	IsEvent bool
	// DenyAll and DenyWrite are the extensions of RFC 8341, inherited from ancestors.
	DenyAll, DenyWrite bool

	ref    image.Ref
	flags  flags
	unique []image.Ref
	// below is nil until it is first asked for.
	below atomic.Pointer[contents]
}

// IsData reports whether the node has instances inside its holder.
func (n *Node) IsData() bool {
	return n.Type != nil || n.Kind == Container || n.Kind == List
}

// OfDevice reports whether a device's module defines the node.
func (n *Node) OfDevice() bool { return n.Module != nil && n.Module.Source.Device }

// IsKey reports whether the node is a key of its list.
func (n *Node) IsKey() bool { return n.Holder != nil && slices.Contains(n.Holder.Keys, n) }

// GivesWay reports whether the node's name, without a prefix, means a namesake in another module and never this node.
// The first release lacked this node, so filters, rules and claims that were stored then must not become ambiguous.
func (n *Node) GivesWay() bool {
	if !n.isLater() || n.Module == n.Holder.Module {
		return false
	}
	return slices.ContainsFunc(n.Holder.Members(), func(m *Node) bool { return m.Name == n.Name && !m.isLater() })
}

func (n *Node) isLater() bool {
	return n.Module.Source.Later || (n.Name == "interfaces-state" && n.Module.Name == "ietf-interfaces")
}

// Qualified returns "module:name".
func (n *Node) Qualified() string { return n.Module.Name + ":" + n.Name }

// MemberName returns the name with its module where that differs from the holder's (RFC 7951, 4).
func (n *Node) MemberName() string {
	if n.Holder.Module == n.Module {
		return n.Name
	}
	return n.Qualified()
}

// Path returns the node's place in the data tree, without keys.
func (n *Node) Path() string {
	if n.Kind == Root {
		return ""
	}
	return n.Holder.Path() + "/" + n.MemberName()
}

// Member returns the data child with that module and name, or nil.
func (n *Node) Member(module *Module, name string) *Node { return find(n.Members(), module, name) }

// Child returns the schema child with that module and name, or nil.
func (n *Node) Child(module *Module, name string) *Node { return find(n.Children(), module, name) }

func find(nodes []*Node, module *Module, name string) *Node {
	for _, n := range nodes {
		if n.Name == name && n.Module == module {
			return n
		}
	}
	return nil
}

// At returns the descendant at a path that the program itself spells, such as
// "ietf-interfaces:interfaces/interface". It panics if there is none.
func (n *Node) At(path string) *Node {
	for step := range strings.SplitSeq(path, "/") {
		module := n.Module
		if prefix, name, qualified := strings.Cut(step, ":"); qualified {
			module = n.Set.Module(prefix)
			step = name
		}
		next := n.Member(module, step)
		if next == nil {
			next = n.Child(module, step)
		}
		if next == nil {
			panic(fmt.Sprintf("schema: %s/ has no node %s", n.Path(), step))
		}
		n = next
	}
	return n
}

// Rival returns the choice in which a and b, members of one holder, belong to different cases, or nil.
func Rival(a, b *Node) *Node {
	for x := a.Parent; x.Kind == Case; x = x.Parent.Parent {
		for y := b.Parent; y.Kind == Case; y = y.Parent.Parent {
			if x != y && x.Parent == y.Parent {
				return x.Parent
			}
		}
	}
	return nil
}

// Children returns the node's children in the schema tree, with choices, cases and operations.
func (n *Node) Children() []*Node { return n.contents().children }

// Members returns its children in the data tree. A list's keys come first.
func (n *Node) Members() []*Node { return n.contents().members }

// LeafSlots returns how many of the members are leaves.
func (n *Node) LeafSlots() int { return n.contents().leafSlots }

// Unique returns the leaves of each unique statement.
func (n *Node) Unique() (all [][]*Node) {
	for _, ref := range n.unique {
		var leaves []*Node
		routes := n.Set.image.At(ref)
		for route := range routes.Refs() {
			leaves = append(leaves, n.along(route))
		}
		all = append(all, leaves)
	}
	return all
}

// HasDefaults reports whether the node is a leaf with a default, or a container without presence that leads to one.
func (n *Node) HasDefaults() bool { return n.flags&hasDefaults != 0 }

// Notifies reports whether the node is a notification, or has one below it.
func (n *Node) Notifies() bool { return n.flags&notifies != 0 }

// dataScope returns the node that holds the data of n's children.
func (n *Node) dataScope() *Node {
	if n.Kind == Choice || n.Kind == Case {
		return n.Holder
	}
	return n
}

// IsSecret reports whether a node holds a password or a private key. YANG has no mark for that. It is a
// cleartext- leaf of RFC 9640, or a leaf that NACM hides by default and whose name says so.
func (n *Node) IsSecret() bool {
	if n.Type == nil {
		return false
	}
	named := func(word string) bool { return strings.Contains(n.Name, word) }
	if strings.HasPrefix(n.Name, "cleartext-") && (named("password") || named("key")) {
		return true
	}
	return n.DenyAll && (named("password") || named("secret") || named("private-key"))
}
