package filter

import (
	"errors"
	"fmt"
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A Policy is the rules that bear on one user and one kind of access, in order. It can be sent to an agent.
type Policy struct {
	Rules []Rule `json:"rules,omitempty"`
	// Default decides where no rule matches and the schema does not deny.
	Default bool `json:"default,omitempty"`
	// Write makes default-deny-write count, as well as default-deny-all.
	Write bool `json:"write,omitempty"`
	// Within are other users' policies, each of which must permit a node too. They have none of their own.
	Within []Policy `json:"within,omitempty"`
	// HideSecrets denies passwords and private keys, whatever the rules say.
	HideSecrets bool `json:"hide-secrets,omitempty"`
}

// A Rule matches the nodes of Module that are at or below Path. An empty field matches all.
type Rule struct {
	Module string `json:"module,omitempty"`
	Path   string `json:"path,omitempty"`
	Permit bool   `json:"permit,omitempty"`
}

// CheckRulePath reports whether text is a node-instance-identifier (RFC 8341, 3.5.2) in the schema.
func CheckRulePath(set *schema.Set, text string) error {
	paths, err := binder{set: set, operations: true}.parse(text)
	if err != nil {
		return err
	}

	for _, step := range slices.Concat(paths...) {
		tests, onlyKeys := step.Where.equalities()
		if !onlyKeys {
			return errors.New("a rule's predicates may only give the values of keys")
		}
		for _, test := range tests {
			if !test.value.Exists() {
				return fmt.Errorf("a value in the predicate on %s is not of its type", step.Node.Name)
			}
		}
	}
	return nil
}

// A Mask is a policy bound to a schema.
type Mask struct {
	// layers are the policy and those that it is within.
	layers []Policy
	rules  []boundRule
}

type boundRule struct {
	Rule
	path  Path
	layer int
}

// Bind compiles the policy. A rule whose path is not in the schema matches nothing.
func (p Policy) Bind(set *schema.Set) *Mask {
	m := &Mask{layers: append([]Policy{p}, p.Within...)}
	for layer, policy := range m.layers {
		for _, rule := range policy.Rules {
			paths := []Path{nil}
			if rule.Path != "" {
				paths, _ = binder{set: set, operations: true}.parse(rule.Path)
			}
			for _, path := range paths {
				m.rules = append(m.rules, boundRule{rule, path, layer})
			}
		}
	}
	return m
}

// Rights are a mask's view from one node of a tree.
type Rights struct {
	mask  *Mask
	node  *schema.Node
	depth int
	// live holds the rules whose paths have matched so far, in order.
	live []*boundRule
}

// Root returns the rights at the top of a tree.
func (m *Mask) Root() Rights {
	r := Rights{mask: m}
	for i := range m.rules {
		r.live = append(r.live, &m.rules[i])
	}
	return r
}

// Enter returns the rights at a child, given its instance if that is a container or list entry.
func (r Rights) Enter(s *schema.Node, instance *data.Node) Rights {
	return r.enter(s, func(c *Condition) bool { return c.Matches(instance) })
}

// EnterValue returns the rights at one entry of a leaf-list.
func (r Rights) EnterValue(s *schema.Node, v data.Value) Rights {
	return r.enter(s, func(c *Condition) bool { return c.MatchesValue(v) })
}

// EnterAny returns the rights at the entry of a list that has the most of them.
func (r Rights) EnterAny(list *schema.Node) Rights {
	r.live = slices.DeleteFunc(slices.Clone(r.live), func(rule *boundRule) bool {
		return !rule.Permit && r.depth < len(rule.path) && rule.path[r.depth].Where != nil
	})
	return r.enter(list, func(*Condition) bool { return true })
}

func (r Rights) enter(s *schema.Node, holds func(*Condition) bool) Rights {
	next := Rights{mask: r.mask, node: s, depth: r.depth + 1}
	for _, rule := range r.live {
		if r.depth >= len(rule.path) || (rule.path[r.depth].Node == s && holds(rule.path[r.depth].Where)) {
			next.live = append(next.live, rule)
		}
	}
	return next
}

// Conditions returns all that can make the rights at two instances of the child differ.
func (r Rights) Conditions(s *schema.Node) []*Condition {
	var conditions []*Condition
	for _, rule := range r.live {
		if r.depth < len(rule.path) && rule.path[r.depth].Node == s && rule.path[r.depth].Where != nil {
			conditions = append(conditions, rule.path[r.depth].Where)
		}
	}
	return conditions
}

// Permitted decides on the node itself.
func (r Rights) Permitted() bool {
	if r.mask.layers[0].HideSecrets && r.node != nil && r.node.IsSecret() {
		return false
	}
	for layer := range r.mask.layers {
		if !r.permittedBy(layer) {
			return false
		}
	}
	return true
}

// PermitsSome reports whether the node is permitted, or some configuration below it. It walks the whole subtree.
func (r Rights) PermitsSome() bool {
	return r.Permitted() || slices.ContainsFunc(r.node.Members(), func(member *schema.Node) bool {
		return member.IsData() && member.Config && r.EnterAny(member).PermitsSome()
	})
}

// permittedBy follows steps 6 to 12 of RFC 8341, 3.4.5.
func (r Rights) permittedBy(layer int) bool {
	for _, rule := range r.live {
		matches := r.depth >= len(rule.path) && (rule.Module == "" || rule.Module == r.node.Module.Name)
		if matches && rule.layer == layer {
			return rule.Permit
		}
	}
	policy := &r.mask.layers[layer]
	denied := r.node.DenyAll || (policy.Write && r.node.DenyWrite)
	return policy.Default && !denied
}

// Visible reports whether the node can be shown. A list entry cannot without its keys.
func (r Rights) Visible() bool {
	denied := func(key *schema.Node) bool { return !r.Enter(key, nil).Permitted() }
	return r.Permitted() && !slices.ContainsFunc(r.node.Keys, denied)
}

// At returns the rights at the end of a path, whatever they are on the way.
func (m *Mask) At(path data.Path) Rights {
	r := m.Root()
	for _, step := range path {
		switch {
		case step.Keys == nil:
			r = r.Enter(step.Node, nil)
		case step.Node.Kind == schema.LeafList:
			r = r.EnterValue(step.Node, step.Keys[0])
		default:
			r = r.Enter(step.Node, data.NewEntry(step.Node, step.Keys...))
		}
	}
	return r
}

// Prune returns a copy of n, the node that these rights are at, with only what may be read below it.
func (r Rights) Prune(n *data.Node) *data.Node {
	out := data.New(n.Schema)
	for _, s := range n.Schema.Members() {
		switch {
		case s.Type == nil:
			children := data.NewCursor(n, s)
			for child := children.Next(); child != nil; child = children.Next() {
				if below := r.Enter(s, child); below.Visible() {
					if pruned := below.Prune(child); !pruned.Vacant() {
						out.Put(pruned)
					}
				}
			}
		case !n.Has(s):
		case s.Kind == schema.LeafList:
			hidden := func(v data.Value) bool { return !r.EnterValue(s, v).Visible() }
			out.SetValues(s, slices.DeleteFunc(slices.Clone(n.Values(s)), hidden))
		case r.Enter(s, nil).Visible():
			out.SetValue(s, n.Value(s))
		}
	}
	return out
}

// VisiblePart returns the longest start of path on which every node may be read.
func (m *Mask) VisiblePart(path data.Path) data.Path {
	for i := range path {
		if !m.At(path[:i+1]).Visible() {
			return path[:i]
		}
	}
	return path
}

// Shows reports whether the node at path may be read.
func (m *Mask) Shows(path data.Path) bool { return len(m.VisiblePart(path)) == len(path) }
