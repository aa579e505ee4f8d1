package plan_test

import (
	"fmt"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
)

const coverModule = `module m { yang-version 1.1; namespace "urn:m"; prefix m;
	identity medium; identity wire { base medium; } identity fibre { base wire; }
	container top { leaf mode { type uint8; }
		list port { key id; leaf id { type uint8; } leaf speed { type uint8; }
			leaf kind { type identityref { base medium; } }
			leaf peer { type leafref { path ../../port/id; } } leaf-list tag { type uint8; }
			container count { leaf in { type uint8; } leaf out { type string; } }
			container lag { presence on; leaf speed { type uint8; } }
			list sub { key id; leaf id { type uint8; } leaf speed { type uint8; } leaf in { type uint8; } } } }
	container other { leaf mode { type uint8; }
		list log { config false; leaf speed { type uint8; } leaf in { type uint8; } } } }`

const publishers = 3

var digits = []string{"0", "1", "2"}

// A node belongs to the naive model, which takes nothing from the product but the schema.
type node struct {
	schema   *schema.Node
	value    string
	parent   *node
	children []*node
	// holders has a bit for each publisher that has the node.
	holders int
}

// A world is all the data, and the claims of each publisher.
type world struct {
	root   *node
	claims [publishers][]string
	// shared lets several publishers have parts of one entry.
	shared bool
}

func drawWorld(t *rapid.T, set *schema.Set) *world {
	w := &world{root: &node{schema: set.Root}, shared: oneIn(t, 2)}
	w.fill(t, w.root, "", unowned)
	return w
}

const unowned = -1

func oneIn(t *rapid.T, n int) bool { return rapid.IntRange(0, 1<<20).Draw(t, "chance")%n == n-1 }

// claim gives a subtree that has no owner yet to a publisher, unless it is to be divided further.
func (w *world) claim(t *rapid.T, path string, owner int, divide bool) int {
	if owner == unowned && !divide {
		owner = pick(t, 0, 1, 2)
		w.claims[owner] = append(w.claims[owner], path)
	}
	return owner
}

func (w *world) fill(t *rapid.T, n *node, path string, owner int) {
	for _, s := range n.schema.Members() {
		at := path + "/" + s.Name
		switch {
		case s.IsKey():
		case s.Kind == schema.Leaf || s.Kind == schema.Container:
			w.add(t, n, s, "", at, w.claim(t, at, owner, s.Type == nil && !oneIn(t, 4)))
		default:
			whole := w.claim(t, at, owner, s.Config && !oneIn(t, 4))
			for _, key := range digits {
				entry := at + "[.=" + key + "]"
				if s.Kind == schema.List {
					entry = at + "[id=" + key + "]"
				}
				w.add(t, n, s, key, entry, w.claim(t, entry, whole, w.shared && s.Kind == schema.List && oneIn(t, 2)))
			}
		}
	}
}

func (w *world) add(t *rapid.T, parent *node, s *schema.Node, key, path string, owner int) {
	n := &node{schema: s, parent: parent}
	switch {
	case s.Name == "kind":
		n.value = rapid.SampledFrom([]string{"m:wire", "m:fibre"}).Draw(t, "kind")
	case s.Kind == schema.LeafList:
		n.value = key
	case s.Kind == schema.Leaf:
		n.value = rapid.SampledFrom(digits).Draw(t, "value")
	}
	if owner != unowned {
		n.holders = 1 << owner
	}
	w.fill(t, n, path, owner)
	if s.Keys != nil {
		n.children = slices.Insert(n.children, 0, &node{schema: s.Keys[0], value: key, parent: n, holders: n.holders})
	}
	// The way to a claim is there even when the claim is empty.
	parent.holders |= n.holders
	if !oneIn(t, 4) {
		parent.children = append(parent.children, n)
	}
}

// segment is the node's step in a path.
func (n *node) segment() string {
	switch {
	case n.schema.Keys != nil:
		return fmt.Sprintf("/%s[id=%s]", n.schema.Name, n.children[0].value)
	case n.schema.Kind == schema.LeafList:
		return fmt.Sprintf("/%s[.=%s]", n.schema.Name, n.value)
	}
	return "/" + n.schema.Name
}

func (n *node) lineage() []*node {
	if n.parent == nil {
		return []*node{n}
	}
	return append(n.parent.lineage(), n)
}

func (n *node) subtree() []*node {
	all := []*node{n}
	for _, child := range n.children {
		all = append(all, child.subtree()...)
	}
	return all
}

func (n *node) hasOwnMeaning() bool { return n.schema.Kind != schema.Container || n.schema.Presence }

// keep copies the nodes that pass, less the containers that this leaves without a meaning.
func (n *node) keep(passes func(*node) bool) *node {
	out := &node{schema: n.schema, value: n.value}
	for _, child := range n.children {
		if !passes(child) {
			continue
		}
		if kept := child.keep(passes); kept.children != nil || kept.hasOwnMeaning() {
			kept.parent = out
			out.children = append(out.children, kept)
		}
	}
	return out
}

func drawPolicy(t *rapid.T, set *schema.Set) filter.Policy {
	return filter.Policy{Default: true, Rules: rapid.SliceOfN(rapid.Custom(func(t *rapid.T) filter.Rule {
		rule := filter.Rule{Permit: oneIn(t, 4)}
		for s := set.Root; s.Members() != nil && (s.Holder == nil || !oneIn(t, 5)); {
			s = drawMember(t, s)
			rule.Path += "/" + s.Name
			if s.Keys != nil && oneIn(t, 2) {
				rule.Path += "[id=" + rapid.SampledFrom(digits).Draw(t, "key") + "]"
			} else if s.Kind == schema.LeafList && oneIn(t, 2) {
				rule.Path += "[.=" + rapid.SampledFrom(digits).Draw(t, "key") + "]"
			}
		}
		return rule
	}), 0, 2).Draw(t, "rules")}
}

// drawMember favours the nodes that have many below them.
func drawMember(t *rapid.T, holder *schema.Node) *schema.Node {
	var weighted []*schema.Node
	for _, s := range holder.Members() {
		weighted = append(weighted, slices.Repeat([]*schema.Node{s}, 1+len(s.Members())/2)...)
	}
	return pick(t, weighted...)
}

func (n *node) readable(policy filter.Policy) bool {
	if n.schema.Keys != nil && !n.children[0].readable(policy) {
		return false
	}
	lineage := n.lineage()[1:]
	for _, rule := range policy.Rules {
		steps := strings.Split(rule.Path, "/")[1:]
		if len(steps) <= len(lineage) &&
			slices.EqualFunc(steps, lineage[:len(steps)], func(step string, at *node) bool {
				return step == at.schema.Name || "/"+step == at.segment()
			}) {
			return rule.Permit
		}
	}
	return policy.Default
}

// withSurroundings returns the tree with the chosen nodes, their descendants, and their ancestors with keys.
func (n *node) withSurroundings(chosen []*node) *node {
	kept := map[*node]bool{}
	for _, c := range chosen {
		for _, related := range slices.Concat(c.lineage(), c.subtree()) {
			kept[related] = true
		}
	}
	return n.keep(func(at *node) bool { return kept[at] || at.schema.IsKey() })
}
