package schema

import (
	"regexp"
	"slices"
	"strings"
)

// A leafref waits for the finished tree.
type leafref struct {
	typ  *Type
	leaf *Node
	path statement
}

var predicatesAndSpace = regexp.MustCompile(`\[[^\]]*\]|\s+`)

func (c *compiler) resolveLeafrefs() {
	for _, ref := range c.leafrefs {
		ref.typ.target = ref.find()
		if ref.typ.target == nil || ref.typ.target.Type == nil {
			c.fail(ref.path, "leads to no leaf from "+ref.leaf.Path())
			return
		}
	}
	for _, ref := range c.leafrefs {
		if ref.typ.circular(nil) {
			c.fail(ref.path, "refers to itself")
		}
	}
}

func (ref leafref) find() *Node {
	path, absolute := strings.CutPrefix(predicatesAndSpace.ReplaceAllString(ref.path.Argument, ""), "/")
	n := ref.leaf
	if absolute {
		n = n.Set.Root
	}

	for step := range strings.SplitSeq(path, "/") {
		u, name := ref.path.resolve(step)
		switch {
		case n == nil || u == nil:
			return nil
		case step == "..":
			if n.Kind == Input || n.Kind == Output {
				n = n.Holder
			}
			n = n.Holder
		case name == step:
			// A name without a prefix is in the leaf's module (RFC 7950, 6.4.1).
			n = n.Member(ref.leaf.Module, name)
		default:
			n = ref.prefixedMember(n, u.module, name)
		}
	}
	return n
}

// prefixedMember lets a grouping name its own nodes by its own prefix, as OpenConfig's do.
func (ref leafref) prefixedMember(n *Node, module *Module, name string) *Node {
	if member := n.Member(module, name); member != nil || module != ref.path.file.unit.module {
		return member
	}
	return n.Member(ref.leaf.Module, name)
}

func (t *Type) circular(seen []*Type) bool {
	if slices.Contains(seen, t) {
		return true
	}
	next := t.Members
	if t.target != nil {
		next = []*Type{t.target.Type}
	}
	return slices.ContainsFunc(next, func(n *Type) bool { return n.circular(append(seen, t)) })
}
