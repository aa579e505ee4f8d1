package schema

import (
	"fmt"
	"maps"
	"slices"

	"github.com/linecast/linecast/internal/yang/schema/image"
)

// Omissions has the identities of a module, or the enums or bits of a type, that are left out, each with the reason.
type Omissions map[string]string

func (o *Omissions) add(name, reason string) {
	if *o == nil {
		*o = Omissions{}
	}
	(*o)[name] = reason
}

// Explain says that a name is left out and why, or returns "".
func (o Omissions) Explain(name string) string { return notSupported(name, o[name]) }

func notSupported(name, reason string) string {
	if reason == "" {
		return ""
	}
	return fmt.Sprintf("%s is not supported here: %s", name, reason)
}

func needsFeature(expression string) string { return "it needs the feature " + expression }

func (e *encoder) appendOmissions(r image.Record, o Omissions) image.Record {
	r = r.Int(len(o))
	for _, name := range slices.Sorted(maps.Keys(o)) {
		r = r.Ref(e.Text(name)).Ref(e.Text(o[name]))
	}
	return r
}

func readOmissions(r *image.Reader) (o Omissions) {
	for range r.Int() {
		name := r.Text()
		o.add(name, r.Text())
	}
	return o
}

// appendOmitted keeps the names of the members that are left out, so that an error can say why.
func (e *encoder) appendOmitted(refs []image.Ref, d *draft, reason string) []image.Ref {
	if d.kind == Choice || d.kind == Case {
		for _, child := range e.childrenOf(d) {
			refs = e.appendOmitted(refs, child, reason)
		}
		return refs
	}

	// The names further down are kept only for a feature, which the user can turn on.
	var inside []image.Ref
	if !d.unsupported {
		names := map[string]bool{}
		e.collectDrafted(names, d, map[*statement]bool{})
		for _, name := range slices.Sorted(maps.Keys(names)) {
			inside = append(inside, e.Put(record{flags: omitted, name: e.Text(name)}.append(nil).Refs(nil)))
		}
	}
	r := record{flags: omitted, module: e.moduleIndex[d.module], name: e.Text(d.name), details: e.Text(reason)}
	return append(refs, e.Put(r.append(nil).Refs(inside)))
}

// collectDrafted adds the names below a draft. It drafts nothing more, as what is left out need not compile.
func (l *loader) collectDrafted(names map[string]bool, d *draft, seen map[*statement]bool) {
	l.collectWritten(names, d.at, seen)
	for _, child := range d.children {
		if child.kind != Choice && child.kind != Case {
			names[child.name] = true
		}
		l.collectDrafted(names, child, seen)
	}
}

func (l *loader) collectWritten(names map[string]bool, s *statement, seen map[*statement]bool) {
	if s == nil || seen[s] {
		return
	}
	seen[s] = true
	for _, sub := range s.Body {
		switch sub.Keyword {
		case "container", "list", "leaf", "leaf-list", "anydata", "anyxml":
			names[sub.Argument] = true
		case "uses":
			l.collectWritten(names, l.definition(sub, "grouping", sub.Argument), seen)
		case "choice", "case", "augment":
		default:
			continue
		}
		l.collectWritten(names, sub, seen)
	}
}

// ExplainOmitted says why a feature or a deviation leaves out a child of that name, or returns "".
func (n *Node) ExplainOmitted(name string) string {
	return notSupported(name, n.Set.omission(n.ref, name))
}

// ExplainAbsent is for a name that fits no node, and that was looked for in more than one place.
func (s *Set) ExplainAbsent(name string) string {
	absent := fmt.Sprintf("no node %.100q can be there", name)
	path, reason := s.findOmitted(s.root, name, map[image.Ref]bool{})
	if reason == "" {
		return absent
	}
	return absent + "; " + notSupported(path, reason)
}

// findOmitted returns the path from a holder to the first node of that name which is left out,
// or to the one that is left out above it. It makes no nodes.
func (s *Set) findOmitted(holder image.Ref, name string, seen map[image.Ref]bool) (path, reason string) {
	_, children := readRecord(s.image, holder)
	for child := range children.Refs() {
		r, _ := readRecord(s.image, child)
		if r.flags&omitted != 0 && s.isOrHolds(child, name) {
			return "/" + s.image.Text(r.name), s.image.Text(r.details)
		}
		if r.typ != 0 || !s.holdsData(r) || seen[child] {
			continue
		}

		seen[child] = true
		path, reason = s.findOmitted(child, name, seen)
		if kind := nodeKinds[r.kind]; reason != "" && kind != Choice && kind != Case {
			path = "/" + s.image.Text(r.name) + path
		}
		if reason != "" {
			return path, reason
		}
	}
	return "", ""
}

func (s *Set) isOrHolds(ref image.Ref, name string) bool {
	r, inside := readRecord(s.image, ref)
	for child := range inside.Refs() {
		if s.isOrHolds(child, name) {
			return true
		}
	}
	return s.image.Text(r.name) == name
}
