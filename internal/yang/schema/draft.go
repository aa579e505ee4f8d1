package schema

import (
	"slices"
	"strings"
)

// A draft is a node whose properties are still statements, so that refine and deviate can edit them.
type draft struct {
	kind       Kind
	name       string
	module     *Module
	at         statement
	properties statements
	children   []*draft
	// unsupported is set by "deviate not-supported".
	unsupported bool
	// finished stays nil for a node that is left out.
	finished *Node
}

var nodeKinds = []Kind{
	Container, List, Leaf, LeafList, Anydata, Anyxml, Choice, Case, RPC, Action, Input, Output, Notification,
}

func (c *compiler) draftTree() {
	for _, top := range c.implemented() {
		c.addChildren(c.root, top, top.file.unit.module, 0)
	}
}

// addChildren drafts the nodes that s defines under parent, in module's namespace, and returns them.
func (c *compiler) addChildren(parent *draft, s statement, module *Module, depth int) []*draft {
	if depth > maxNesting {
		c.fail(s, "contains itself")
	}
	var added []*draft
	for _, sub := range s.body() {
		switch {
		case c.err != nil:
			return nil
		case sub.Keyword == "uses":
			added = append(added, c.use(parent, sub, module, depth)...)
		case slices.Contains(nodeKinds, Kind(sub.Keyword)):
			added = append(added, c.addNode(parent, sub, module, depth))
		}
	}
	return added
}

func (c *compiler) addNode(parent *draft, s statement, module *Module, depth int) *draft {
	d := &draft{kind: Kind(s.Keyword), name: s.Argument, module: module, at: s, properties: s.body()}
	if d.kind == Input || d.kind == Output {
		d.name = s.Keyword
	}

	c.addChildren(d, s, module, depth+1)
	if d.kind == RPC || d.kind == Action {
		// Both always exist, and can be augmented (RFC 7950, 7.14).
		for _, kind := range []Kind{Input, Output} {
			if d.child(module, string(kind)) == nil {
				d.children = append(d.children, &draft{kind: kind, name: string(kind), module: module, at: s})
			}
		}
	}

	if parent.kind == Choice && d.kind != Case {
		// The shorthand of RFC 7950, 7.9.2.
		d = &draft{kind: Case, name: d.name, module: module, at: s, children: []*draft{d}}
	}
	if parent.child(module, d.name) != nil {
		c.fail(s, "defined twice")
	}
	parent.children = append(parent.children, d)
	return d
}

func (d *draft) child(module *Module, name string) *draft {
	for _, child := range d.children {
		if child.name == name && child.module == module {
			return child
		}
	}
	return nil
}

func (c *compiler) use(parent *draft, uses statement, module *Module, depth int) []*draft {
	grouping, ok := uses.definition("grouping", uses.Argument)
	if !ok {
		c.fail(uses, "no such grouping")
		return nil
	}

	added := c.addChildren(parent, grouping, module, depth+1)
	inherit(added, uses)
	for _, s := range uses.body().all("refine", "augment") {
		target := parent.descendant(s, s.Argument, module)
		switch {
		case target == nil:
			c.fail(s, "no such node")
		case s.Keyword == "refine":
			target.refine(s.body())
		default:
			inherit(c.addChildren(target, s, module, depth+1), s)
		}
	}
	return added
}

// inherit gives the conditions of a uses or augment to the nodes that it adds.
func inherit(added []*draft, from statement) {
	conditions := from.body().all("if-feature", "when")
	for _, d := range added {
		d.properties = append(d.properties, conditions...)
	}
}

// descendant follows a schema node path written in s. The steps of a grouping's own module mean
// the module that uses the grouping, which is given as local.
func (d *draft) descendant(s statement, path string, local *Module) *draft {
	for step := range strings.SplitSeq(strings.Trim(path, "/ \t\r\n"), "/") {
		u, name := s.resolve(strings.TrimSpace(step))
		if u == nil {
			return nil
		}
		module := u.module
		if u == s.file.unit {
			module = local
		}
		d = d.child(module, name)
		if d == nil {
			return nil
		}
	}
	return d
}
