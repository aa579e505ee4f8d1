package schema

import (
	"cmp"
	"slices"
	"strings"
)

// A referral is where the path of a leafref leads from one leaf.
type referral struct {
	// target is nil if that is no leaf.
	target *draft
	// local is the module in which the names without a prefix were found.
	local *Module
}

// follow looks in the schema, then among the nodes that were removed from it, and then among those that it never had.
func (c *compiler) follow(path *statement, leaf *draft, depth int) referral {
	// A name without a prefix is in the leaf's module (RFC 7950, 6.4.1), and in a typedef of YANG 1.0 in that of the
	// typedef (RFC 6020, 6.4.1).
	text := withoutPredicates(path.Argument)
	for _, inShadow := range []bool{false, true} {
		for _, local := range []*Module{leaf.module, c.moduleOf(path)} {
			w := walker{compiler: c, path: path, leaf: leaf, local: local, inShadow: inShadow, depth: depth}
			if target := w.walk(text); target != nil && (target.kind == Leaf || target.kind == LeafList) {
				return referral{target, local}
			}
		}
	}
	return referral{}
}

func withoutPredicates(path string) string {
	depth := 0
	return strings.Map(func(r rune) rune {
		switch {
		case r == '[':
			depth++
		case r == ']':
			depth--
		case depth == 0 && r > ' ':
			return r
		}
		return -1
	}, path)
}

type walker struct {
	*compiler
	path     *statement
	leaf     *draft
	local    *Module
	inShadow bool
	depth    int
}

func (w walker) walk(path string) *draft {
	if w.inShadow && !w.quiet {
		w.quiet = true
		defer func() { w.quiet = false }()
	}

	at, path := w.start(path)
	for step := range strings.SplitSeq(path, "/") {
		switch {
		case at == nil:
			return nil
		case step == "..":
			at = at.holder()
		case step != "" && step != "." && step != "current()":
			at = w.step(at, step)
		}
	}
	return at
}

func (w walker) start(path string) (_ *draft, rest string) {
	// Vendors write deref(), which libyang takes too.
	if inner, ok := strings.CutPrefix(path, "deref("); ok && strings.Contains(inner, ")") {
		end := strings.LastIndex(inner, ")")
		return w.referent(w.walk(inner[:end])), inner[end+1:]
	}
	switch {
	case !strings.HasPrefix(path, "/"):
		return w.leaf, path
	case w.inShadow:
		return w.shadowTree(), path
	}
	return w.root, path
}

func (w walker) referent(reference *draft) *draft {
	if reference == nil || w.depth > maxDereferences {
		return nil
	}
	if t := w.typeOf(reference); t != nil && t.path != nil {
		return w.follow(t.path, reference, w.depth+1).target
	}
	return nil
}

const maxDereferences = 4

func (w walker) step(from *draft, step string) *draft {
	u, name := w.resolve(w.path, step)
	switch {
	case u == nil:
		return nil
	case name == step:
		return w.member(from, w.local, name)
	}
	found := w.member(from, u.module, name)
	if found == nil && u.module == w.moduleOf(w.path) {
		// OpenConfig's groupings name their own nodes by their own prefix, wherever they are used.
		return w.member(from, w.leaf.module, name)
	}
	return found
}

// member prefers a node that is in the schema to a namesake in another case that is not.
func (w walker) member(holder *draft, module *Module, name string) (found *draft) {
	for _, child := range w.childrenOf(holder) {
		candidate := child
		switch child.kind {
		case Choice, Case:
			candidate = w.member(child, module, name)
		case Input, Output:
			candidate = nil
			if w.leaf.isWithin(child) {
				candidate = w.member(child, module, name)
			}
		default:
			if child.module != module || child.name != name {
				continue
			}
		}
		if candidate != nil && (child == candidate || w.isLive(candidate)) && w.removal(candidate) == "" {
			return candidate
		}
		found = cmp.Or(found, candidate)
	}
	return found
}

func (d *draft) isWithin(outer *draft) bool {
	return d != nil && (d == outer || d.parent.isWithin(outer))
}

// holder returns the parent in the data tree, in which an operation stands for its input and output.
func (d *draft) holder() *draft {
	for d = d.parent; d != nil; d = d.parent {
		if d.kind != Choice && d.kind != Case && d.kind != Input && d.kind != Output {
			break
		}
	}
	return d
}

func (d *draft) path() string {
	if d.parent == nil {
		return ""
	}
	if d.holder().module == d.module {
		return d.holder().path() + "/" + d.name
	}
	return d.holder().path() + "/" + d.module.Name + ":" + d.name
}

// shadowTree drafts the published modules that linecast only restates, as far as the device has copies of them.
func (c *compiler) shadowTree() *draft {
	if c.shadow != nil {
		return c.shadow
	}
	c.shadow = &draft{kind: Root, expanded: true}

	var augments []*statement
	for _, m := range c.catalog.modules {
		files := c.units[m.Name].copies
		if !m.Implemented && files == nil {
			files = c.units[m.Name].files
		}
		for _, f := range files {
			c.addChildren(c.shadow, f.top, m, 0)
			augments = slices.AppendSeq(augments, f.top.All("augment"))
		}
	}
	for before := -1; before != len(augments); {
		before = len(augments)
		augments = slices.DeleteFunc(augments, func(s *statement) bool {
			target := c.amend(c.shadow, s, c.moduleOf(s))
			if target != nil {
				c.addChildren(target, s, c.moduleOf(s), 0)
			}
			return target != nil
		})
	}
	return c.shadow
}

// circular reports whether following the leafrefs of a leaf goes on for ever.
func (c *compiler) circular(leaf *draft) bool {
	if leaf.acyclic || leaf.following {
		return leaf.following
	}
	leaf.following = true
	leaf.acyclic = !c.leadsToCircle(c.typeOf(leaf), leaf)
	leaf.following = false
	return !leaf.acyclic
}

func (c *compiler) leadsToCircle(t *typeDraft, leaf *draft) bool {
	if t == nil || !t.refers {
		return false
	}
	if t.path != nil {
		target := c.follow(t.path, leaf, 0).target
		return target != nil && c.circular(target)
	}
	return slices.ContainsFunc(t.members, func(member *typeDraft) bool { return c.leadsToCircle(member, leaf) })
}
