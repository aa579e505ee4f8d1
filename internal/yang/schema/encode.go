package schema

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema/image"
	"github.com/linecast/linecast/internal/yang/schema/syntax"
)

// An encoder writes the drafts into an image. The files that read each record are record.go, open.go and make.go.
// A record says nothing of the node's ancestors, so the subtrees of a grouping are the same wherever it is used.
type encoder struct {
	*compiler
	*image.Writer
	moduleIndex map[*Module]int
	scopes      map[*file]image.Ref
	expressions map[*statement]image.Ref
	plainTypes  map[*typeDraft]image.Ref
	subtrees    map[subtreeKey]subtree
}

type subtreeKey struct {
	at     *statement
	module *Module
}

// A subtree is the children of a node, with what is true of any of them.
type subtree struct {
	children []image.Ref
	flags    flags
	// refers is set if there is a leafref in it, which has to be followed anew wherever the subtree is.
	refers bool
}

func newEncoder(c *compiler) *encoder {
	e := &encoder{
		compiler:    c,
		Writer:      image.NewWriter(),
		moduleIndex: map[*Module]int{},
		scopes:      map[*file]image.Ref{},
		expressions: map[*statement]image.Ref{},
		plainTypes:  map[*typeDraft]image.Ref{},
		subtrees:    map[subtreeKey]subtree{},
	}
	for i, m := range c.catalog.modules {
		e.moduleIndex[m] = i
	}
	return e
}

func (e *encoder) encode() image.Image {
	top := e.subtree(e.root)
	root := e.Put(record{flags: top.flags}.append(nil).Refs(top.children))

	header := image.Record{}.Ref(root).Int(len(e.catalog.modules))
	for _, m := range e.catalog.modules {
		header = e.appendModule(header, m)
	}
	for _, m := range e.catalog.modules {
		for _, name := range slices.Sorted(maps.Keys(m.Identities)) {
			header = e.appendIdentities(header, m.Identities[name].Bases)
		}
	}
	return e.Finish(e.Put(header))
}

func (e *encoder) appendModule(r image.Record, m *Module) image.Record {
	r = r.Ref(e.Text(m.Name)).Ref(e.Text(m.Namespace)).Ref(e.Text(m.Prefix)).Ref(e.Text(m.Revision))
	r = r.Bool(m.Implemented).Bool(m.Source.Device).Bool(m.Source.Later)

	r = r.Int(len(m.Features))
	for _, name := range slices.Sorted(maps.Keys(m.Features)) {
		r = r.Ref(e.Text(name)).Bool(m.Features[name])
	}
	r = e.appendOmissions(r, m.OmittedIdentities)
	return r.Ref(e.Texts(slices.Sorted(maps.Keys(m.Identities))))
}

func (e *encoder) appendIdentities(r image.Record, identities []*Identity) image.Record {
	r = r.Int(len(identities))
	for _, identity := range identities {
		r = r.Int(e.moduleIndex[identity.Module]).Ref(e.Text(identity.Name))
	}
	return r
}

func (e *encoder) subtree(d *draft) subtree {
	key := subtreeKey{d.at, d.module}
	reusable := d.at != nil && !d.amended
	if known, ok := e.subtrees[key]; ok && reusable {
		return known
	}

	var s subtree
	for _, child := range e.childrenOf(d) {
		reason := e.removal(child)
		switch {
		case reason == "":
		case child.isKey():
			e.excuse(child.at, KeptKey, "it is a key, and "+reason)
		default:
			s.children = e.appendOmitted(s.children, child, reason)
			continue
		}
		e.addNode(&s, child)
	}
	if reusable && !s.refers {
		e.subtrees[key] = s
	}
	return s
}

func (e *encoder) addNode(to *subtree, d *draft) {
	r := record{
		kind:   slices.Index(nodeKinds, d.kind),
		flags:  e.flagsOf(d),
		module: e.moduleIndex[d.module],
		name:   e.Text(d.name),
	}
	defaults := slices.Collect(syntax.All(d.properties, "default"))
	least := e.count(d, "min-elements")

	var below subtree
	var units string
	if d.kind != Leaf && d.kind != LeafList {
		below = e.subtree(d)
	} else if t := e.typeOf(d); t == nil {
		e.fail(d.at, "has no type")
	} else {
		r.typ = e.encodeType(t, d)
		r.flags |= e.extensionFlags(t.denials)
		below.refers = t.refers
		units = cmp.Or(syntax.Arg(d.properties, "units"), t.units)
		if defaults == nil && r.flags&mandatory == 0 && least == 0 {
			defaults = t.defaults
		}
		if defaults != nil {
			r.flags |= hasDefaults
		}
	}

	r.flags |= below.flags & notifies
	if d.kind == Choice || d.kind == Case || (d.kind == Container && r.flags&presence == 0) {
		r.flags |= below.flags & hasDefaults
	}
	r.details = e.details(d, defaults, least, units)

	var buffer [64]byte
	to.children = append(to.children, e.Put(r.append(buffer[:0]).Refs(below.children)))
	to.flags |= r.flags & (notifies | hasDefaults)
	to.refers = to.refers || below.refers
}

func (e *encoder) flagsOf(d *draft) (f flags) {
	set := func(flag flags, is bool) {
		if is {
			f |= flag
		}
	}
	set(notifies, d.kind == Notification)
	set(state, syntax.Arg(d.properties, "config") == "false")
	set(mandatory, syntax.Arg(d.properties, "mandatory") == "true")
	set(orderedByUser, syntax.Arg(d.properties, "ordered-by") == "user")
	set(presence, syntax.First(d.properties, "presence") != nil)
	return f | e.extensionFlags(d.properties)
}

func (e *encoder) extensionFlags(list []*statement) (f flags) {
	for _, s := range list {
		if name, ok := e.isExtension(s, nacmModule); ok && name == denyAll {
			f |= deniesAll
		} else if ok && name == denyWrite {
			f |= deniesWrite
		} else if name, ok := e.isExtension(s, "ietf-yang-schema-mount"); ok && name == "mount-point" {
			f |= mountPoint
		}
	}
	return f
}

func (e *encoder) count(d *draft, keyword string) int {
	s := syntax.First(d.properties, keyword)
	if s == nil || s.Argument == "unbounded" {
		return 0
	}
	n, err := strconv.Atoi(strings.TrimSpace(s.Argument))
	if err != nil || n < 0 {
		e.fail(s, "expected a count")
	}
	return n
}
