package schema

import (
	"cmp"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema/syntax"
)

// A draft is a node whose properties are still statements, so that refine and deviate can edit them.
// Its children are drafted when they are first asked for.
type draft struct {
	kind   Kind
	name   string
	module *Module
	parent *draft
	// at is nil for the root, and for a case, input or output that is only implied.
	at *statement
	// properties are shared with the statement until one is changed.
	properties []*statement
	children   []*draft
	depth      int32

	expanded bool
	// amended is set if the subtree may differ from what its statement alone gives.
	amended bool
	// unsupported is set by "deviate not-supported".
	unsupported bool
	// following and acyclic mark the leaves that the search for circular leafrefs is at, and is done with.
	following, acyclic bool
}

// nodeKinds is in the order of an image's numbers for them.
var nodeKinds = []Kind{
	Leaf, Container, List, LeafList, Anydata, Anyxml, Choice, Case, RPC, Action, Input, Output, Notification,
}

func (c *compiler) draftTree() {
	c.root.expanded = true
	for _, m := range c.catalog.modules {
		for _, f := range c.units[m.Name].files {
			if m.Implemented {
				c.addChildren(c.root, f.top, m, 0)
			}
		}
	}
}

func (c *compiler) childrenOf(d *draft) []*draft {
	if d.expanded || c.endless {
		return d.children
	}
	d.expanded = true
	if d.at != nil && d.kind != Leaf && d.kind != LeafList {
		c.addChildren(d, d.at, d.module, 0)
	}

	if d.kind == RPC || d.kind == Action {
		// Both always exist, and can be augmented (RFC 7950, 7.14).
		for _, kind := range []Kind{Input, Output} {
			if d.child(d.module, string(kind)) == nil {
				d.adopt(&draft{kind: kind, name: string(kind), module: d.module})
			}
		}
	}
	return d.children
}

func (d *draft) adopt(child *draft) {
	child.parent = d
	child.depth = d.depth + 1
	d.children = append(d.children, child)
}

// child looks among the children that have been drafted.
func (d *draft) child(module *Module, name string) *draft {
	for _, child := range d.children {
		if child.module == module && child.name == name {
			return child
		}
	}
	return nil
}

// addChildren drafts the nodes that s defines under parent, in module's namespace, and returns them.
func (c *compiler) addChildren(parent *draft, s *statement, module *Module, nesting int) []*draft {
	if nesting > maxNesting || parent.depth > maxNesting {
		c.fail(s, "contains itself")
		c.endless = true
	}

	c.childrenOf(parent)
	first := len(parent.children)
	for _, sub := range s.Body {
		switch {
		case c.endless:
		case sub.Keyword == "uses":
			c.use(parent, sub, module, nesting)
		case slices.Contains(nodeKinds, Kind(sub.Keyword)):
			c.addNode(parent, sub, module)
		}
	}
	return parent.children[first:]
}

func (c *compiler) addNode(parent *draft, s *statement, module *Module) {
	d := &draft{kind: Kind(s.Keyword), name: s.Argument, module: module, at: s, properties: s.Body}
	if d.kind == Input || d.kind == Output {
		d.name = s.Keyword
	}
	if parent.child(module, d.name) != nil {
		c.fail(s, "defined twice")
		return
	}

	if parent.kind == Choice && d.kind != Case {
		// The shorthand of RFC 7950, 7.9.2.
		implied := &draft{kind: Case, name: d.name, module: module}
		parent.adopt(implied)
		parent = implied
	}
	parent.adopt(d)
}

func (c *compiler) use(parent *draft, uses *statement, module *Module, nesting int) {
	grouping := c.definition(uses, "grouping", uses.Argument)
	if grouping == nil {
		c.failOn(uses, uses.Argument, "no such grouping")
		return
	}
	added := c.addChildren(parent, grouping, module, nesting+1)
	c.inherit(added, grouping)
	c.inherit(added, uses)

	// One augment can target what another adds, in whichever order they are written.
	for waiting := c.amendUses(parent, uses.Body, module, nesting); len(waiting) > 0; {
		left := c.amendUses(parent, waiting, module, nesting)
		if len(left) == len(waiting) {
			for _, s := range left {
				c.failOnPath(s)
			}
			return
		}
		waiting = left
	}
}

// amendUses applies the refines and augments in a list, and returns those that have no target.
func (c *compiler) amendUses(parent *draft, list []*statement, module *Module, nesting int) (left []*statement) {
	for _, s := range list {
		if s.Keyword != "refine" && s.Keyword != "augment" {
			continue
		}
		switch target := c.amend(parent, s, module); {
		case target == nil:
			left = append(left, s)
		case s.Keyword == "refine":
			target.refine(s.Body)
		default:
			c.inherit(c.addChildren(target, s, module, nesting+1), s)
		}
	}
	return left
}

// inherit gives the conditions and NACM extensions of a uses, grouping or augment to the nodes that it adds.
func (c *compiler) inherit(added []*draft, from *statement) {
	for _, s := range from.Body {
		if s.Keyword == "if-feature" || s.Keyword == "when" || c.isDenial(s) {
			for _, d := range added {
				d.properties = append(slices.Clip(d.properties), s)
			}
		}
	}
}

// descend follows a schema node path that is written in a statement, as far as it leads. The steps of
// a grouping's own module mean the module that uses the grouping, which is given as local.
func (c *compiler) descend(from *draft, at *statement, path string, local *Module) (last *draft, missing string) {
	own := c.moduleOf(at)
	for step := range strings.SplitSeq(strings.Trim(path, "/ \t\r\n"), "/") {
		step = strings.TrimSpace(step)
		u, name := c.resolve(at, step)
		if u == nil {
			return from, step
		}

		c.childrenOf(from)
		next := from.child(u.module, name)
		if u.module == own {
			next = cmp.Or(from.child(local, name), next)
		}
		if next == nil {
			return from, cmp.Or(step, "/")
		}
		from = next
	}
	return from, ""
}

// amend returns the target of a refine, augment or deviation, or nil.
func (c *compiler) amend(from *draft, s *statement, local *Module) *draft {
	target, missing := c.descend(from, s, s.Argument, local)
	if missing != "" {
		return nil
	}
	for d := target; d != from; d = d.parent {
		d.amended = true
	}
	return target
}

// failOnPath reports a statement whose path leads nowhere, unless an error that has been reported may be the cause.
func (c *compiler) failOnPath(s *statement) {
	for step := range strings.SplitSeq(s.Argument, "/") {
		if u, _ := c.resolve(s, strings.TrimSpace(step)); u == nil || u.incomplete {
			c.failOn(s, strings.TrimSpace(step), "no such node")
			return
		}
	}
	if !c.endless {
		c.fail(s, "no such node")
	}
}

// removal says why a feature or a deviation leaves a node out, if one does.
func (c *compiler) removal(d *draft) string {
	if feature := c.unmetFeature(d.properties, 0); feature != "" {
		return needsFeature(feature)
	}
	if d.unsupported {
		return "a deviation removes it"
	}
	return ""
}

// isLive reports whether a node is in the schema.
func (c *compiler) isLive(d *draft) bool {
	for ; d.parent != nil; d = d.parent {
		if c.removal(d) != "" && !d.isKey() {
			return false
		}
	}
	return d == c.root
}

func (d *draft) keyNames() []string {
	if d.kind != List {
		return nil
	}
	names := strings.Fields(syntax.Arg(d.properties, "key"))
	for i, name := range names {
		names[i] = name[strings.IndexByte(name, ':')+1:]
	}
	return names
}

func (d *draft) isKey() bool {
	return d.kind == Leaf && d.module == d.parent.module && slices.Contains(d.parent.keyNames(), d.name)
}
