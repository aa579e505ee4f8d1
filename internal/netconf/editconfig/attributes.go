package editconfig

import (
	"fmt"
	"slices"

	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/patch"
	"github.com/linecast/linecast/internal/yang/schema"
)

// The namespaces of the attributes.
const (
	BaseNamespace = "urn:ietf:params:xml:ns:netconf:base:1.0"
	YANGNamespace = "urn:ietf:params:xml:ns:yang:1"
)

var (
	operations = []patch.Operation{patch.Merge, patch.Replace, patch.Create, patch.Delete, patch.Remove}
	places     = []patch.Where{patch.First, patch.Last, patch.Before, patch.After}
)

// Attribute goes by the name alone. People often leave out the prefix, or bind it wrongly,
// and to ignore their operation="delete" would merge what they meant to remove.
func Attribute(e *codec.Element, name string) (value string, given bool) {
	for _, each := range e.Attributes {
		if each.Name.Local == name {
			return each.Value, true
		}
	}
	return "", false
}

func badAttribute(tag fault.Tag, e *codec.Element, path data.Path, name, problem string) error {
	message := fmt.Sprintf("the attribute %s of %s: %s", name, e.Name, problem)
	return &fault.Error{Tag: tag, Path: path.String(), Message: message, Element: e.Name, Attribute: name}
}

// operationOf returns an element's own operation, or else the one that it inherits.
func operationOf(e *codec.Element, above data.Path, inherited patch.Operation) (patch.Operation, error) {
	text, given := Attribute(e, "operation")
	switch {
	case !given:
		return inherited, nil
	case !slices.Contains(operations, patch.Operation(text)):
		problem := fmt.Sprintf("%.40q is not one of merge, replace, create, delete, remove", text)
		return "", badAttribute(fault.BadAttribute, e, above, "operation", problem)
	}
	return patch.Operation(text), nil
}

// checkNothingIsMade refuses to answer ok for a new node inside one that goes.
func checkNothingIsMade(e *codec.Element, removed data.Path) error {
	for _, child := range e.Children {
		if own, _ := Attribute(child, "operation"); own == string(patch.Create) || own == string(patch.Replace) {
			problem := "there can be no " + own + " inside a node that is deleted; use replace on that node"
			return badAttribute(fault.BadAttribute, child, removed, "operation", problem)
		}
		if err := checkNothingIsMade(child, removed); err != nil {
			return err
		}
	}
	return nil
}

func hasPlace(e *codec.Element) bool {
	_, given := Attribute(e, "insert")
	return given
}

// readPlace follows RFC 7950, 7.7.9 and 7.8.6.
func readPlace(e *codec.Element, edit *patch.Edit) error {
	refuse := func(tag fault.Tag, name, problem string) error {
		return badAttribute(tag, e, edit.Target, name, problem)
	}
	list := edit.Target.Last().Node
	text, given := Attribute(e, "insert")
	edit.Where = patch.Where(text)
	switch {
	case !given:
		return nil
	case !slices.Contains(places, edit.Where):
		return refuse(fault.BadAttribute, "insert", fmt.Sprintf("%.40q is not one of first, last, before, after", text))
	case !list.OrderedByUser:
		return refuse(fault.UnknownAttribute, "insert", "it is for an entry of a list that is ordered-by user")
	case edit.Operation == None || !edit.Operation.TakesValue():
		return refuse(fault.BadAttribute, "insert", "it goes with the operation merge, replace or create")
	case edit.Where == patch.First || edit.Where == patch.Last:
		return nil
	}

	name := "key"
	if list.Kind == schema.LeafList {
		name = "value"
	}
	text, given = Attribute(e, name)
	if !given {
		return refuse(fault.MissingAttribute, name, "it must name the entry that this one goes "+string(edit.Where))
	}

	var err error
	edit.Point, err = siblingOf(edit.Target, data.Literal{Text: text, Namespace: e.Value.Namespace})
	if err != nil {
		return refuse(fault.BadAttribute, name, err.Error())
	}
	return nil
}

// siblingOf returns the path of another entry, given its value or the predicates on its keys.
func siblingOf(entry data.Path, literal data.Literal) (data.Path, error) {
	list := entry.Last().Node
	if list.Kind == schema.LeafList {
		value, err := data.Parse(list, literal)
		return entry.Parent().With(list, value), err
	}

	literal.Text = entry.Parent().With(list).String() + literal.Text
	text, err := ResolveXPath(list.Set, literal)
	if err != nil {
		return nil, err
	}
	return filter.ParsePath(list.Set, text)
}

// ResolveXPath puts the modules' names in the place of the prefixes in an attribute's XPath.
func ResolveXPath(set *schema.Set, literal data.Literal) (string, error) {
	value, err := data.Parse(set.Root.At("ietf-netconf-nmda:get-data/input/xpath-filter"), literal)
	return value.String(), err
}
