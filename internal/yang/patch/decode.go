package patch

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
)

// The module that defines the messages.
const (
	Module    = "ietf-yang-patch"
	Namespace = "urn:ietf:params:xml:ns:yang:ietf-yang-patch"
)

// A Patch is a list of edits that succeed or fail together.
type Patch struct {
	ID    string
	Edits []Edit
}

// A Decoder reads patches whose targets go on from Base.
type Decoder struct {
	codec.Decoder
	Encoding codec.Encoding
	Base     data.Path
	// MaxEdits, unless zero, bounds the edits, each of which may copy a list.
	MaxEdits int
}

// IsPatch reports whether a document holds a YANG Patch.
func IsPatch(document *codec.Element) bool {
	return len(document.Children) == 1 && document.Children[0].Is(Module, Namespace, "yang-patch")
}

// Decode reads a document. An error that lies in one edit is an *Error, and comes with the patch's ID.
func (d Decoder) Decode(document *codec.Element) (Patch, error) {
	if !IsPatch(document) {
		return Patch{}, fault.New(fault.UnknownElement, "",
			`the body must hold exactly one {"`+Module+`:yang-patch": …} or <yang-patch xmlns="`+Namespace+`">`)
	}

	top, err := members(document.Children[0], "patch-id", "comment", "edit")
	if err != nil {
		return Patch{}, err
	}

	p := Patch{ID: top.text("patch-id")}
	if top["patch-id"] == nil {
		return p, fault.New(fault.MissingElement, "", "yang-patch needs a patch-id")
	}
	if d.MaxEdits > 0 && len(top["edit"]) > d.MaxEdits {
		return p, fault.New(fault.TooBig, "", limit.Edits.Exceeded("the patch is too long", d.MaxEdits, "edits"))
	}

	seen := map[string]bool{}
	for _, e := range top["edit"] {
		if e.Children == nil && e.Value.Text == "" {
			continue // The empty array.
		}
		edit, err := d.edit(e)
		if err == nil && seen[edit.ID] {
			err = fault.New(fault.BadElement, "", fmt.Sprintf("the edit-id %q is given twice", edit.ID))
		}
		if err != nil {
			return p, &Error{edit, err}
		}
		p.Edits = append(p.Edits, edit)
		seen[edit.ID] = true
	}
	return p, nil
}

type memberSet map[string][]*codec.Element

func (m memberSet) text(name string) string {
	if m[name] == nil {
		return ""
	}
	return m[name][0].Value.Text
}

func members(e *codec.Element, known ...string) (memberSet, error) {
	found := memberSet{}
	for _, child := range e.Children {
		switch {
		case !slices.Contains(known, child.Name) || (child.Space != "" && !child.Is(Module, Namespace, child.Name)):
			message := fmt.Sprintf("unknown node %q; %s has %s", child.Name, e.Name, strings.Join(known, ", "))
			return found, fault.New(fault.UnknownElement, "", message)
		case found[child.Name] != nil && child.Name != "edit":
			return found, fault.New(fault.BadElement, "", child.Name+" is given twice")
		}
		found[child.Name] = append(found[child.Name], child)
	}
	return found, nil
}

func (d Decoder) edit(e *codec.Element) (Edit, error) {
	m, err := members(e, "edit-id", "operation", "target", "point", "where", "value")
	edit := Edit{ID: m.text("edit-id"), Operation: Operation(m.text("operation")), Where: Where(m.text("where"))}
	if err := cmp.Or(err, checkMembers(m, edit.Operation)); err != nil {
		return edit, err
	}
	if edit.Operation == Insert || edit.Operation == Move {
		edit.Where, err = ParseWhere("where", string(cmp.Or(edit.Where, Last)))
		if err != nil {
			return edit, err
		}
	}

	edit.Target, err = d.path(m.text("target"))
	if err != nil {
		return edit, err
	}
	if m["point"] != nil {
		edit.Point, err = d.path(m.text("point"))
		if err != nil {
			return edit, err
		}
	}

	if err := edit.Check(); err != nil || m["value"] == nil {
		return edit, err
	}
	value := m["value"][0]
	if len(value.Children) == 1 && value.Children[0].Space == "" && d.Encoding == codec.JSON {
		// The examples of RFC 8072 leave the module out.
		value.Children[0].Space = edit.Target.Last().Node.Module.Name
	}
	edit.Value, err = edit.Decoder(d.Decoder).Resource(value, edit.Target)
	return edit, err
}

func checkMembers(m memberSet, operation Operation) error {
	for _, name := range []string{"edit-id", "operation", "target"} {
		if m[name] == nil {
			return fault.New(fault.MissingElement, "", "an edit needs "+name)
		}
	}

	switch {
	case !slices.Contains([]Operation{Create, Delete, Insert, Merge, Move, Replace, Remove}, operation):
		message := fmt.Sprintf("operation: %q is not one of create, delete, insert, merge, move, replace, remove",
			operation)
		return fault.New(fault.InvalidValue, "", message)
	case operation.TakesValue() && m["value"] == nil:
		return fault.New(fault.MissingElement, "", fmt.Sprintf("%s needs a value", operation))
	case !operation.TakesValue() && m["value"] != nil:
		return fault.New(fault.UnknownElement, "", fmt.Sprintf("%s takes no value", operation))
	case operation != Insert && operation != Move && m["where"] != nil:
		return fault.New(fault.UnknownElement, "", "where goes only with insert and move")
	}
	return nil
}

// ParseWhere reads the value of the leaf or query parameter with that name.
func ParseWhere(name, text string) (Where, error) {
	if where := Where(text); slices.Contains([]Where{First, Last, Before, After}, where) {
		return where, nil
	}
	message := fmt.Sprintf("%s: %q is not one of first, last, before, after", name, text)
	return "", fault.New(fault.InvalidValue, "", message)
}

func (d Decoder) path(text string) (data.Path, error) {
	path, err := data.ParseURI(d.Set, d.Base, text)
	switch {
	case err != nil:
		return nil, fault.Invalid(err)
	case len(path) == 0:
		// RFC 8072, 2.4.
		return nil, fault.New(fault.InvalidValue, "",
			`an edit cannot name the whole datastore; give a path such as "/module:node"`)
	case d.ConfigOnly && !path.Last().Node.Config:
		message := path.Last().Node.Name + " is state data and cannot be written"
		return nil, fault.New(fault.InvalidValue, path.String(), message)
	}
	return path, nil
}
