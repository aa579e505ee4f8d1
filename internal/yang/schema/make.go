package schema

import (
	"fmt"
	"slices"
	"sync"

	"github.com/linecast/linecast/internal/yang/pattern"
	"github.com/linecast/linecast/internal/yang/schema/image"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// contents is what a node has below it.
type contents struct {
	children  []*Node
	members   []*Node
	leafSlots int
}

// nothing is the contents of a leaf.
var nothing = &contents{}

func (n *Node) contents() *contents {
	if made := n.below.Load(); made != nil {
		return made
	}
	return n.makeContents()
}

func (n *Node) makeContents() *contents {
	n.Set.making.Lock()
	defer n.Set.making.Unlock()
	if made := n.below.Load(); made != nil {
		return made
	}

	m := maker{Set: n.Set}
	c := &contents{children: m.children(n)}
	c.members = slices.Concat(n.Keys, slices.DeleteFunc(dataAmong(c.children), (*Node).IsKey))
	for i, member := range c.members {
		switch {
		case i < len(n.Keys): // A key has its slot, and may be in use.
			c.leafSlots++
		case member.LeafLike:
			member.Slot = c.leafSlots
			c.leafSlots++
		default:
			member.Slot = i - c.leafSlots
		}
	}
	n.below.Store(c)
	return c
}

// dataAmong returns the data nodes among some children, with those in their choices.
func dataAmong(children []*Node) []*Node {
	found := make([]*Node, 0, len(children))
	for _, child := range children {
		if child.IsData() {
			found = append(found, child)
		} else if child.dataScope() != child {
			found = append(found, dataAmong(child.Children())...)
		}
	}
	return found
}

// A maker makes the children of one node, with those of their choices and cases. It runs under the set's lock.
type maker struct {
	*Set
	// whens has those of a uses or augment, which all the nodes that it adds share.
	whens map[whenUse]*When
}

type whenUse struct {
	expression image.Ref
	local      *Module
}

func (m *maker) children(parent *Node) []*Node {
	var children []*Node
	_, list := readRecord(m.image, parent.ref)
	for ref := range list.Refs() {
		isRef := func(key *Node) bool { return key.ref == ref }
		if i := slices.IndexFunc(parent.Keys, isRef); i >= 0 {
			children = append(children, parent.Keys[i])
		} else if r, _ := readRecord(m.image, ref); r.flags&omitted == 0 {
			children = append(children, m.node(parent, ref, r))
		}
	}
	return children
}

func (m *maker) node(parent *Node, ref image.Ref, r record) *Node {
	m.made++
	n := &Node{
		Kind:          nodeKinds[r.kind],
		Name:          m.image.Text(r.name),
		Module:        m.modules[r.module],
		Set:           m.Set,
		Parent:        parent,
		Holder:        parent.dataScope(),
		Mandatory:     r.flags&mandatory != 0,
		Presence:      r.flags&presence != 0,
		OrderedByUser: r.flags&orderedByUser != 0,
		DenyAll:       parent.DenyAll || r.flags&deniesAll != 0,
		ref:           ref,
		flags:         r.flags,
	}
	n.DenyWrite = n.DenyAll || parent.DenyWrite || r.flags&deniesWrite != 0
	n.Config = parent.Config && r.flags&state == 0 && n.Kind != RPC && n.Kind != Action && n.Kind != Notification

	switch n.Kind {
	case Anydata, Anyxml:
		n.Type = opaque
	case Leaf, LeafList:
		n.Type = m.typeAt(r.typ, n)
	case Choice, Case:
		n.below.Store(&contents{children: m.children(n)})
	case Notification:
		if m.forEvents {
			n.Kind = Container
			n.Presence = true
			n.IsEvent = true
		}
	default:
	}
	if n.Type != nil {
		n.LeafLike = n.Kind != LeafList
		n.below.Store(nothing)
	}
	if r.details != 0 {
		m.setDetails(n, m.image.At(r.details))
	}
	return n
}

func (m *maker) setDetails(n *Node, r image.Reader) {
	n.MinElements = r.Int()
	n.MaxElements = r.Int()
	for _, name := range r.Texts() {
		m.addKey(n, name)
	}
	n.Defaults = r.Texts()
	n.DefaultScope = m.scopeAt(r.Ref())
	n.Units = r.Text()

	for ref := range r.Refs() {
		m.addWhen(n, m.image.At(ref))
	}
	for ref := range r.Refs() {
		must := m.image.At(ref)
		expression := m.expressionAt(must.Ref(), n.Module, n)
		must.Bool()
		n.Must = append(n.Must, Must{expression, readComplaint(&must)})
	}
	n.unique = slices.Collect(r.Refs())
}

// addKey makes a key ahead of the list's other children. Keys come first, where XML needs them (RFC 7950, 7.8.5).
func (m *maker) addKey(list *Node, name string) {
	_, children := readRecord(m.image, list.ref)
	for ref := range children.Refs() {
		r, _ := readRecord(m.image, ref)
		if m.modules[r.module] == list.Module && m.image.Text(r.name) == name && r.flags&omitted == 0 {
			key := (&maker{Set: m.Set}).node(list, ref, r)
			key.Slot = len(list.Keys)
			list.Keys = append(list.Keys, key)
			return
		}
	}
}

func (m *maker) addWhen(n *Node, r image.Reader) {
	use := whenUse{r.Ref(), n.Module}
	when := m.whens[use]
	if own := r.Bool(); own && n.IsData() {
		when = &When{Expression: m.expressionAt(use.expression, n.Module, n)}
	} else if when == nil {
		when = &When{Expression: m.expressionAt(use.expression, n.Module, n.Holder)}
		if m.whens == nil {
			m.whens = map[whenUse]*When{}
		}
		m.whens[use] = when
	}

	if n.dataScope() == n {
		when.Guards = append(when.Guards, n)
	} else {
		when.Guards = append(when.Guards, dataAmong(n.Children())...)
	}
	n.When = append(n.When, when)
}

func (m *maker) expressionAt(ref image.Ref, local *Module, context *Node) *Expression {
	r := m.image.At(ref)
	e := &Expression{Text: r.Text(), Scope: m.scopeAt(r.Ref()), Local: local, Context: context}
	e.Location = fmt.Sprintf("%s.yang:%d:%d", r.Text(), r.Int(), r.Int())
	e.Syntax, _ = xpath.Parse(e.Text) // It has been parsed before.
	return e
}

func (m *maker) scopeAt(ref image.Ref) Scope {
	if ref != 0 && m.scopes[ref] == nil {
		scope := Scope{}
		r := m.image.At(ref)
		for range r.Int() {
			prefix := r.Text()
			scope[prefix] = m.modules[r.Int()]
		}
		m.scopes[ref] = scope
	}
	return m.scopes[ref]
}

func readComplaint(r *image.Reader) Complaint { return Complaint{Message: r.Text(), AppTag: r.Text()} }

var opaque = &Type{Builtin: Opaque}

// typeAt shares all types but those with a leafref, whose target depends on the leaf.
func (m *maker) typeAt(ref image.Ref, leaf *Node) *Type {
	if known := m.types[ref]; known != nil {
		return known
	}
	r := m.image.At(ref)
	t := &Type{Typedefs: r.Texts(), Builtin: Builtin(r.Text())}
	if refers := r.Bool(); !refers {
		m.types[ref] = t
	}

	t.RequireInstance = r.Bool()
	if at := r.Ref(); at != 0 {
		reference := m.image.At(at)
		t.Path = m.expressionAt(reference.Ref(), m.modules[reference.Int()], leaf)
		route := reference.Ref()
		t.target = sync.OnceValue(func() *Node { return leaf.along(route) })
	}
	for member := range r.Refs() {
		t.Members = append(t.Members, m.typeAt(member, leaf))
	}
	m.setRestrictions(t, &r)
	return t
}

func (m *maker) setRestrictions(t *Type, r *image.Reader) {
	t.FractionDigits = r.Int()
	for range r.Int() {
		least := Number{Negative: r.Bool(), Magnitude: r.Uint()}
		t.Range = append(t.Range, Interval{least, Number{Negative: r.Bool(), Magnitude: r.Uint()}})
	}
	t.RangeComplaint = readComplaint(r)

	for range r.Int() {
		p := Pattern{Text: r.Text()}
		p.Regexp = pattern.Lazy(p.Text, r.Bool())
		p.Inverted = r.Bool()
		p.Complaint = readComplaint(r)
		t.Patterns = append(t.Patterns, p)
	}

	t.Names = r.Texts()
	if t.Names != nil {
		t.Numbers = make(map[string]int64, len(t.Names))
	}
	for _, name := range t.Names {
		t.Numbers[name] = int64(r.Uint())
	}
	t.Omitted = readOmissions(r)
	t.Bases = m.readIdentities(r)
}

// along returns the node at the end of a route.
func (n *Node) along(route image.Ref) *Node {
	r := n.Set.image.At(route)
	if fromRoot := r.Bool(); fromRoot {
		n = n.Set.Root
	}
	for range r.Int() {
		n = n.Parent
	}
	for range r.Int() {
		n = n.Child(n.Set.modules[r.Int()], r.Text())
	}
	return n
}
