package schema

import (
	"maps"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema/image"
	"github.com/linecast/linecast/internal/yang/schema/syntax"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// details returns the record of what few nodes have, or none.
func (e *encoder) details(d *draft, defaults []*statement, least int, units string) image.Ref {
	var buffer [32]byte
	r := image.Record(buffer[:0]).Int(least).Int(e.count(d, "max-elements")).Ref(e.keys(d))

	var scope image.Ref
	values := make([]string, len(defaults))
	for i, s := range defaults {
		values[i] = s.Argument
		scope = e.scope(e.fileOf(s))
	}
	r = r.Ref(e.Texts(values)).Ref(scope).Ref(e.Text(units))

	r = r.Refs(e.constraints(d, "when")).Refs(e.constraints(d, "must")).Refs(e.unique(d))
	if !slices.ContainsFunc(r, func(b byte) bool { return b != 0 }) {
		return 0
	}
	return e.Put(r)
}

func (e *encoder) keys(d *draft) image.Ref {
	names := d.keyNames()
	for _, name := range names {
		e.childrenOf(d)
		if key := d.child(d.module, name); (key == nil || key.kind != Leaf) && !e.incomplete(d) {
			e.fail(syntax.First(d.properties, "key"), "the list has no leaf "+name)
		}
	}
	return e.Texts(names)
}

// incomplete reports whether a node may lack children because of an error that has been reported.
func (e *encoder) incomplete(d *draft) bool {
	return e.errors != nil && (e.endless || slices.ContainsFunc(d.properties, func(s *statement) bool {
		return s.Keyword == "uses" && e.definition(s, "grouping", s.Argument) == nil
	}))
}

func (e *encoder) scope(f *file) image.Ref {
	if e.scopes[f] == 0 {
		r := image.Record{}.Int(len(f.scope))
		for _, prefix := range slices.Sorted(maps.Keys(f.scope)) {
			r = r.Ref(e.Text(prefix)).Int(e.moduleIndex[f.scope[prefix]])
		}
		e.scopes[f] = e.Put(r)
	}
	return e.scopes[f]
}

// constraints returns a record for each valid when or must of a node.
func (e *encoder) constraints(d *draft, keyword string) (refs []image.Ref) {
	for s := range syntax.All(d.properties, keyword) {
		if expression := e.expression(s); expression != 0 {
			// A when that is not the node's own is that of the uses or augment which adds it.
			r := image.Record{}.Ref(expression).Bool(s.Outer == d.at)
			refs = append(refs, e.Put(e.appendComplaint(r, complaintOf(s))))
		}
	}
	return refs
}

func (e *encoder) appendComplaint(r image.Record, c Complaint) image.Record {
	return r.Ref(e.Text(c.Message)).Ref(e.Text(c.AppTag))
}

// expression returns none for a when, must or path that cannot be evaluated.
func (e *encoder) expression(s *statement) image.Ref {
	ref, known := e.expressions[s]
	if known {
		return ref
	}

	f := e.fileOf(s)
	parsed, err := xpath.Parse(s.Argument)
	if err == nil && e.check != nil && s.Keyword != "path" {
		standIn := &Node{Module: f.unit.module, Set: &Set{catalog: e.catalog}}
		err = e.check(&Expression{
			Text:    s.Argument,
			Syntax:  parsed,
			Scope:   f.scope,
			Local:   f.unit.module,
			Context: standIn,
		})
	}
	if err == nil {
		r := image.Record{}.Ref(e.Text(s.Argument)).Ref(e.scope(f))
		ref = e.Put(r.Ref(e.Text(f.top.Argument)).Int(int(s.Line)).Int(int(s.Column)))
	} else {
		e.excuse(s, IgnoredConstraint, err.Error())
	}
	e.expressions[s] = ref
	return ref
}

func (e *encoder) unique(d *draft) (refs []image.Ref) {
	for s := range syntax.All(d.properties, "unique") {
		if routes := e.uniqueLeaves(d, s); routes != nil {
			refs = append(refs, e.Put(image.Record{}.Refs(routes)))
		}
	}
	return refs
}

func (e *encoder) uniqueLeaves(list *draft, s *statement) (routes []image.Ref) {
	for path := range strings.FieldsSeq(s.Argument) {
		leaf, missing := e.descend(list, s, path, list.module)
		if missing != "" || leaf.kind != Leaf {
			e.excuse(s, IgnoredConstraint, "the list has no leaf "+path)
			return nil
		}
		if !e.isLive(leaf) {
			return nil // No entry has all the leaves, so none is constrained (RFC 7950, 7.8.3).
		}
		routes = append(routes, e.route(list, leaf))
	}
	return routes
}

// route returns the way from one node to another in the schema tree: up so many parents, or to the root, and down.
func (e *encoder) route(from, to *draft) image.Ref {
	up := 0
	for ; !to.isWithin(from); from = from.parent {
		up++
	}
	var down []*draft
	for d := to; d != from; d = d.parent {
		down = append(down, d)
	}
	if from == e.root {
		up = 0
	}

	r := image.Record{}.Bool(from == e.root).Int(up).Int(len(down))
	for _, d := range slices.Backward(down) {
		r = r.Int(e.moduleIndex[d.module]).Ref(e.Text(d.name))
	}
	return e.Put(r)
}

// encodeType returns the record of a type as one leaf has it.
func (e *encoder) encodeType(t *typeDraft, leaf *draft) image.Ref {
	if known := e.plainTypes[t]; known != 0 {
		return known
	}
	var reference image.Ref
	if t.path != nil {
		found := e.follow(t.path, leaf, 0)
		if substitute := e.substitute(t.path, leaf, found.target); substitute != 0 {
			return substitute
		}
		r := image.Record{}.Ref(e.expression(t.path)).Int(e.moduleIndex[found.local])
		reference = e.Put(r.Ref(e.route(leaf, found.target)))
	}

	members := make([]image.Ref, len(t.members))
	for i, member := range t.members {
		members[i] = e.encodeType(member, leaf)
	}
	r := image.Record{}.Ref(e.Texts(t.Typedefs)).Ref(e.Text(string(t.Builtin))).Bool(t.refers)
	r = r.Bool(t.RequireInstance).Ref(reference).Refs(members)
	ref := e.Put(e.appendRestrictions(r, t))
	if !t.refers {
		e.plainTypes[t] = ref
	}
	return ref
}

// substitute returns the type that stands in for a leafref which cannot be followed in the schema, or none.
func (e *encoder) substitute(path *statement, leaf, target *draft) image.Ref {
	switch {
	case target == nil || e.typeOf(target) == nil:
		if e.errors == nil { // Otherwise the cause is likely to be one of those.
			e.excuse(path, UnknownTarget, "leads to no leaf from "+leaf.path())
		}
		return e.encodeType(anyValue, leaf)
	case e.circular(target):
		e.excuse(path, UnknownTarget, "refers to itself")
		return e.encodeType(anyValue, leaf)
	case e.isLive(target) && e.isLive(leaf) && e.expression(path) != 0:
		return 0
	case target.isWithin(e.root) && !e.isLive(target) && e.isLive(leaf):
		e.excuse(path, RemovedTarget, "leads from "+leaf.path()+" to a leaf that a deviation or a feature removes")
	}
	return e.encodeType(e.typeOf(target), target)
}

func (e *encoder) appendRestrictions(r image.Record, t *typeDraft) image.Record {
	r = r.Int(t.FractionDigits).Int(len(t.Range))
	for _, interval := range t.Range {
		r = r.Bool(interval.Min.Negative).Uint(interval.Min.Magnitude)
		r = r.Bool(interval.Max.Negative).Uint(interval.Max.Magnitude)
	}
	r = e.appendComplaint(r, t.RangeComplaint)

	r = r.Int(len(t.patterns))
	for _, s := range t.patterns {
		r = r.Ref(e.Text(s.Argument)).Bool(e.isPOSIX(s)).Bool(s.Arg("modifier") == "invert-match")
		r = e.appendComplaint(r, complaintOf(s))
	}

	r = r.Ref(e.Texts(t.Names))
	for _, name := range t.Names {
		r = r.Uint(uint64(t.Numbers[name]))
	}
	r = e.appendOmissions(r, t.Omitted)
	return e.appendIdentities(r, t.Bases)
}
