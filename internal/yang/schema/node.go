package schema

import (
	"fmt"
	"slices"
	"strings"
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

	// Parent and Children are the schema tree, with choices, cases and operations.
	Parent   *Node
	children []*Node
	// Holder and Members are the data tree. A list's keys come first among its members.
	Holder  *Node
	members []*Node
	// Slot is the node's index among the leaves, or else among the other members, of its holder.
	Slot int
	// LeafSlots is how many of Members are leaves.
	leafSlots int
	// Omitted maps the name of a member that a feature or deviation removed to the reason.
	Omitted map[string]string

	Keys     []*Node
	Type     *Type
	Defaults []string
	// DefaultScope resolves the prefixes in Defaults.
	DefaultScope Scope
	// When has the node's own condition, and those of the uses and augment statements that add it.
	When []*When
	Must []Must
	// Unique has the leaves of each unique statement.
	unique                   [][]*Node
	MinElements, MaxElements int // a maximum of 0 is unbounded

	Config, Mandatory, Presence, OrderedByUser bool
	// LeafLike marks a node with one value in a leaf's slot: a leaf, or an anydata or anyxml, whose type is Opaque.
	LeafLike bool
	// IsEvent marks a container of Set.Events that is a notification.
	IsEvent bool
	// DenyAll and DenyWrite are the extensions of RFC 8341, inherited from ancestors.
	DenyAll, DenyWrite bool
}

// IsData reports whether the node has instances inside its holder.
func (n *Node) IsData() bool {
	return slices.Contains([]Kind{Container, List, Leaf, LeafList, Anydata, Anyxml}, n.Kind)
}

// OfDevice reports whether a device's module defines the node.
func (n *Node) OfDevice() bool { return n.Module != nil && n.Module.Source.Device }

// IsKey reports whether the node is a key of its list.
func (n *Node) IsKey() bool { return n.Holder != nil && slices.Contains(n.Holder.Keys, n) }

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
func (n *Node) Member(module *Module, name string) *Node { return find(n.members, module, name) }

// Child returns the schema child with that module and name, or nil.
func (n *Node) Child(module *Module, name string) *Node { return find(n.children, module, name) }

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
func (n *Node) Children() []*Node { return n.children }

// Members returns its children in the data tree. A list's keys come first.
func (n *Node) Members() []*Node { return n.members }

// LeafSlots returns how many of the members are leaves.
func (n *Node) LeafSlots() int { return n.leafSlots }

// Unique returns the leaves of each unique statement.
func (n *Node) Unique() [][]*Node { return n.unique }
