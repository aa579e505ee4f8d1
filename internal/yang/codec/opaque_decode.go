package codec

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/schema"
)

// maxContentDepth leaves room to read the content again as JSON, where a list takes two levels.
const maxContentDepth = 24

func (d Decoder) opaque(holder *data.Node, path data.Path, e *Element) error {
	s := path.Last().Node
	switch {
	case e.later:
		return nil // It came with the first item of its array.
	case holder.Has(s):
		return fault.New(fault.BadElement, path.String(), s.Name+" is given twice")
	case s.Kind == schema.Anydata && !e.object && (e.encoding == JSON || e.Value.Text != ""):
		return fault.New(fault.InvalidValue, path.String(), s.Name+" holds other nodes, not a value")
	}

	w := contentWriter{set: d.Set}
	w.values(group{node: d.Set.Root, items: append([]*Element{e}, e.rest...)}, 0)
	if w.err != nil {
		return fault.New(fault.InvalidValue, path.String(), s.Name+": "+w.err.Error())
	}
	holder.SetValue(s, data.Opaque(string(w.json)))
	return nil
}

// A contentWriter turns elements of either encoding into JSON. It keeps its first error.
type contentWriter struct {
	set  *schema.Set
	json []byte
	err  error
}

// A group is the siblings of one name, which make one JSON member. Its node is nil where the schema has none.
type group struct {
	module, name string
	node         *schema.Node
	items        []*Element
}

func (w *contentWriter) groups(e *Element, outer group) []*group {
	var groups []*group
	byName := map[[2]string]*group{}
	for _, child := range e.Children {
		for _, module := range w.modules(child, outer) {
			key := [2]string{module, child.Name}
			if byName[key] == nil {
				node := cmp.Or(modelled(outer.node, module, child.Name)...)
				byName[key] = &group{module: module, name: child.Name, node: node}
				groups = append(groups, byName[key])
			}
			byName[key].items = append(byName[key].items, child)
		}
	}
	return groups
}

// modules resolves an element without a namespace to each module that has such a node (RFC 6241, 6.2.1),
// because JSON has no wildcard. A value is not repeated so: two content matches would both have to hold.
func (w *contentWriter) modules(e *Element, outer group) []string {
	switch {
	case e.encoding == XML && e.Space != "":
		return []string{moduleName(w.set, e.Space)}
	case e.encoding == JSON && cmp.Or(e.Space, outer.module) != "":
		return []string{cmp.Or(e.Space, outer.module)}
	}

	var modules []string
	for _, s := range modelled(outer.node, "", e.Name) {
		modules = append(modules, s.Module.Name)
	}

	switch {
	case modules == nil || (e.Value.Text != "" && slices.Contains(modules, outer.module)):
		return []string{outer.module}
	case e.Value.Text != "":
		return modules[:1]
	}
	return modules
}

func (w *contentWriter) values(g group, depth int) {
	first := g.items[0]
	multiple := g.node != nil && (g.node.Kind == schema.List || g.node.Kind == schema.LeafList)
	if len(g.items) == 1 && !first.inArray && !multiple {
		w.value(first, g, "[null]", depth)
		return
	}

	w.json = append(w.json, '[')
	for _, item := range g.items {
		if !item.isEmptyArray() {
			w.value(item, g, "null", depth)
			w.json = append(w.json, ',')
		}
	}
	w.json = CloseJSON(w.json, ']')
}

func (w *contentWriter) value(e *Element, g group, empty string, depth int) {
	w.err = cmp.Or(w.err, checkContent(e, g, depth))
	if w.err != nil {
		return
	}

	blank := e.Value.Text == ""
	switch v, ok := typed(g.node, e); {
	case e.object && len(e.Children) == 0 && g.node != nil &&
		(g.node.Kind == schema.Leaf || g.node.Kind == schema.LeafList):
		w.json = append(w.json, empty...) // A selection node, in the form that a leaf can have.
	case e.object || len(e.Children) > 0 ||
		(blank && g.node != nil && g.node.Type == nil && (depth > 0 || e.encoding == XML)):
		w.object(e, g, depth)
	case ok && !blank:
		w.json = AppendJSONValue(w.json, v)
	case e.Value.Form == data.FormEmpty || (blank && e.encoding == XML && (!ok || v.Kind() == data.KindEmpty)):
		w.json = append(w.json, empty...)
	case e.Value.Form == data.FormNumber || e.Value.Form == data.FormBoolean:
		w.json = append(w.json, e.Value.Text...)
	default:
		w.json = AppendJSONString(w.json, w.untyped(e))
	}
}

// untyped returns the text of e, with the module's name for an XML prefix if it looks like an identity.
func (w *contentWriter) untyped(e *Element) string {
	if prefix, name := splitName(e.Value.Text); prefix != "" && e.encoding == XML {
		if m := w.set.ModuleByNamespace(e.Value.Namespace(prefix)); m != nil && m.Identities[name] != nil {
			return m.Identities[name].String()
		}
	}
	return e.Value.Whole()
}

func (w *contentWriter) object(e *Element, outer group, depth int) {
	w.json = append(w.json, '{')
	for _, g := range w.groups(e, outer) {
		name := g.name
		if g.module != outer.module {
			name = g.module + ":" + name
		}
		w.json = append(AppendJSONString(w.json, name), ':')
		w.values(*g, depth+1)
		w.json = append(w.json, ',')
	}
	w.json = CloseJSON(w.json, '}')
}

// checkContent refuses what one of the encodings could not carry.
func checkContent(e *Element, g group, depth int) error {
	switch {
	case depth > maxContentDepth:
		return fmt.Errorf("the content is nested deeper than %d levels", maxContentDepth)
	case !identifier.MatchString(e.Name) || (g.module != "" && !identifier.MatchString(g.module)):
		return fmt.Errorf("%.60q is not the name of a YANG node", strings.TrimPrefix(g.module+":"+e.Name, ":"))
	case depth > 0 && e.attribute != "":
		// To drop an attribute match (RFC 6241, 6.2.2) would make a filter select more.
		return fmt.Errorf("%s has the attribute %s, and YANG data has none; write it as a child element",
			e.Name, e.attribute)
	case e.Value.Text != "" && len(e.Children) > 0:
		return fmt.Errorf("%s has both text and elements", e.Name)
	case data.Text(e.Value.Text).String() != e.Value.Text:
		return fmt.Errorf("%s has a character that YANG strings may not have", e.Name)
	}
	return nil
}
