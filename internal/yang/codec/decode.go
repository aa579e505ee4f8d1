package codec

import (
	"errors"
	"fmt"
	"slices"

	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A Decoder checks elements against the schema and builds a tree of them.
type Decoder struct {
	Set *schema.Set
	// ConfigOnly refuses state data.
	ConfigOnly bool
	// MaxEntries, unless zero, bounds each list and leaf-list.
	MaxEntries int
	// Reset, if set, is told of each leaf that the body tags as default, which is then left out of the tree:
	// the writer wants it removed (RFC 6243, 4.5.2). Without Reset the default is kept like any other value.
	Reset func(leaf data.Path)
	// Emptied, if set, is told of each list without keys that is given as [], which a tree cannot show.
	Emptied func(list data.Path)
	// Tolerate, if set, is for JSON that an earlier release may have written, which checked less and compared
	// values as text. What would be refused for that is kept as written, and Tolerate is told.
	Tolerate func(problem error)
}

// Unmarshal decodes a document whose top-level elements are top-level data nodes.
func (d Decoder) Unmarshal(body []byte, encoding Encoding) (*data.Node, error) {
	document, err := Read(body, encoding)
	if err != nil {
		return nil, err
	}
	return d.Tree(document)
}

// Tree decodes the children of e as top-level data nodes.
func (d Decoder) Tree(e *Element) (*data.Node, error) {
	root := data.New(d.Set.Root)
	return root, d.fill(root, nil, e)
}

// Resource decodes a document that holds the data node at path, and returns a tree that leads to it.
func (d Decoder) Resource(document *Element, path data.Path) (*data.Node, error) {
	target := path.Last()
	above := path[:len(path)-1]
	e, err := d.only(document, path)
	if err != nil {
		return nil, err
	}

	root := data.New(d.Set.Root)
	holder := root.Reach(above)
	if target.Node.Kind == schema.List {
		// The body may leave out the keys that the URI gives, as in the example of RFC 8040, 4.6.1.
		e.inArray = e.encoding == JSON
		e.Children = append(e.Children, d.missingKeys(e, target)...)
	}

	keys := slices.Clone(holder.Keys())
	if target.Node.IsKey() {
		holder.Clear(target.Node)
	}
	if err := d.member(holder, above, target.Node, e); err != nil {
		return nil, err
	}
	if !slices.Equal(keys, holder.Keys()) || (len(target.Keys) > 0 && root.Isolate(path) == nil) {
		return nil, fault.New(fault.InvalidValue, path.String(),
			"the key in the body differs from the one in the URI; a key cannot be changed")
	}
	return root, nil
}

func (d Decoder) missingKeys(entry *Element, target data.Step) []*Element {
	var missing []*Element
	for i, key := range target.Keys {
		name := target.Node.Keys[i].Name
		if !slices.ContainsFunc(entry.Children, func(e *Element) bool { return e.Name == name }) {
			missing = append(missing, &Element{Name: name, Value: data.Literal{Text: key.String()}})
		}
	}
	return missing
}

// Locate returns the path of the one instance that an XML element stands for, given that of its holder.
// It decodes only the keys.
func (d Decoder) Locate(above data.Path, e *Element) (data.Path, error) {
	holder := data.New(above.Schema(d.Set))
	s := holder.Schema.Member(e.Module(d.Set, nil), e.Name)
	switch {
	case s == nil:
		return nil, d.unknown(holder.Schema, above, e)
	case s.Kind == schema.List:
		isOther := func(child *Element) bool {
			member := s.Member(child.Module(d.Set, nil), child.Name)
			return member == nil || !member.IsKey()
		}
		e = e.With(slices.DeleteFunc(slices.Clone(e.Children), isOther)...)
	case s.Kind != schema.LeafList:
		return above.With(s), d.admit(holder, above.With(s), e)
	}

	if err := d.member(holder, above, s, e); err != nil {
		return nil, err
	}
	return above.With(s, holder.Entries(s)[0].Keys...), nil
}

// Input decodes a document that holds the input at path.
func (d Decoder) Input(document *Element, path data.Path) (*data.Node, error) {
	e, err := d.only(document, path)
	if err != nil {
		return nil, err
	}
	input := data.New(path.Last().Node)
	return input, d.fill(input, path, e)
}

// only returns the document's one top-level element, which must be the node at path.
func (d Decoder) only(document *Element, path data.Path) (*Element, error) {
	s := path.Last().Node
	if len(document.Children) == 1 && document.Children[0].Is(s.Module.Name, s.Module.Namespace, s.Name) {
		return document.Children[0], nil
	}
	return nil, wrongWrapper(document, path)
}

// fill decodes the children of e into n, keys first so that errors can name the entry.
func (d Decoder) fill(n *data.Node, path data.Path, e *Element) error {
	if !e.object && (e.encoding == JSON || e.Value.Text != "") {
		return fault.New(fault.InvalidValue, path.String(), e.Name+" holds other nodes, not a value")
	}
	for _, keys := range []bool{true, false} {
		for _, child := range e.Children {
			s := n.Schema.Member(child.Module(d.Set, n.Schema.Module), child.Name)
			if (s != nil && s.IsKey()) != keys {
				continue
			}
			if s == nil {
				return d.unknown(n.Schema, path, child)
			}
			if err := d.member(n, path, s, child); err != nil {
				return err
			}
		}

		if keys && len(n.Schema.Keys) > 0 {
			if i := slices.Index(n.Keys(), data.Value{}); i >= 0 {
				key := n.Schema.Keys[i].Name
				message := fmt.Sprintf("an entry of %s lacks its key %s", e.Name, key)
				return &fault.Error{Tag: fault.MissingElement, Path: path.String(), Message: message, Element: key}
			}
			path = path[:len(path)-1].To(n)
		}
	}

	for _, s := range n.Schema.Members() {
		if d.Tolerate != nil {
			d.respell(n, path, s)
		}
		if err := checkRepeats(n, path, s); err != nil {
			return err
		}
	}
	return nil
}

// checkRepeats follows RFC 7950, 7.7. It takes a whole leaf-list, as a search for each value would be quadratic.
func checkRepeats(holder *data.Node, above data.Path, s *schema.Node) error {
	if s.Kind != schema.LeafList || !s.Config {
		return nil
	}
	seen := map[data.Value]bool{}
	for _, v := range holder.Values(s) {
		if seen[v] {
			return fault.New(fault.BadElement, above.With(s).String(), fmt.Sprintf("%s has %q twice", s.Name, v))
		}
		seen[v] = true
	}
	return nil
}

func (d Decoder) member(holder *data.Node, above data.Path, s *schema.Node, e *Element) error {
	path := above.With(s)
	if err := d.admit(holder, path, e); err != nil {
		return err
	}

	switch {
	case s.Kind == schema.Anydata || s.Kind == schema.Anyxml:
		return d.opaque(holder, path, e)
	case e.isEmptyArray():
		if d.Emptied != nil && s.Kind == schema.List && len(s.Keys) == 0 {
			d.Emptied(path)
		}
		return nil
	case s.Type != nil:
		return d.value(holder, path, e)
	}

	child := data.New(s)
	if err := d.fill(child, path, e); err != nil {
		return err
	}
	if holder.Lookup(s, child.Keys()...) != nil {
		return fault.New(fault.BadElement, above.To(child).String(), s.Name+" is given twice")
	}
	holder.Put(child)
	return nil
}

// admit checks that e may stand at path, beside what holder has so far.
func (d Decoder) admit(holder *data.Node, path data.Path, e *Element) error {
	s := path.Last().Node
	switch multiple := s.Kind == schema.List || s.Kind == schema.LeafList; {
	case d.ConfigOnly && !s.Config:
		return fault.New(fault.InvalidValue, path.String(), s.Name+" is state data and cannot be written")
	case e.encoding == JSON && multiple && !e.inArray:
		message := fmt.Sprintf("%s is a %s and must be an array; put it in [ ], even if there is one entry",
			s.Name, s.Kind)
		return fault.New(fault.InvalidValue, path.String(), message)
	case multiple && d.MaxEntries > 0 && len(holder.Nodes(s))+len(holder.All(s)) >= d.MaxEntries:
		message := limit.Entries.Exceeded(s.Name+" is too long", d.MaxEntries, "entries")
		return fault.New(fault.TooBig, path.String(), message)
	case e.inArray && !multiple && s.Kind != schema.Anyxml:
		message := fmt.Sprintf("%s is a %s and must not be an array", s.Name, s.Kind)
		return fault.New(fault.InvalidValue, path.String(), message)
	}

	for _, other := range holder.Schema.Members() {
		// RFC 7950, 8.3.1.
		if choice := schema.Rival(s, other); choice != nil && holder.Has(other) {
			message := fmt.Sprintf("%s and %s exclude each other in the choice %s", other.Name, s.Name, choice.Name)
			return fault.New(fault.BadElement, path.String(), message)
		}
	}
	return nil
}

func (d Decoder) value(holder *data.Node, path data.Path, e *Element) error {
	s := path.Last().Node
	if e.object && s.Type.Builtin == schema.Empty {
		return fault.New(fault.InvalidValue, path.String(), s.Name+" has the type empty, which is written as [null]")
	}
	if e.object || len(e.Children) > 0 {
		return fault.New(fault.InvalidValue, path.String(), s.Name+" holds a value, not other nodes")
	}

	literal := e.Value
	if e.wrapped && s.Type.Builtin == schema.Leafref {
		literal.Spaced = ""
	}
	v, err := d.parse(path, literal)
	switch {
	case err != nil:
		refusal := fault.New(fault.InvalidValue, path.String(), s.Name+": "+err.Error())
		if restriction, ok := errors.AsType[*data.RestrictionError](err); ok {
			refusal.AppTag = restriction.AppTag
		}
		return refusal
	case e.taggedDefault && !slices.Contains(data.Defaults(s), v):
		return fault.New(fault.InvalidValue, path.String(),
			s.Name+" is tagged as default, but that is not its default value; remove the tag")
	case e.taggedDefault && d.Reset != nil && s.Kind == schema.Leaf && !s.IsKey():
		d.Reset(path)
	case s.Kind == schema.Leaf && holder.Has(s):
		return fault.New(fault.BadElement, path.String(), s.Name+" is given twice")
	case s.Kind == schema.Leaf:
		holder.SetValue(s, v)
	default:
		holder.SetValues(s, append(holder.Values(s), v))
	}
	return nil
}
