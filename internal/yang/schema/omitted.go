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

// findOmitted returns the path from a holder to the first node of that name which is left out. It makes no nodes.
func (s *Set) findOmitted(holder image.Ref, name string, seen map[image.Ref]bool) (path, reason string) {
	_, children := readRecord(s.image, holder)
	for child := range children.Refs() {
		r, _ := readRecord(s.image, child)
		if r.flags&omitted != 0 && s.image.Text(r.name) == name {
			return "/" + name, s.image.Text(r.details)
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
