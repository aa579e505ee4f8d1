package validate

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/eval"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A checker checks the constraints on one place and on its members.
type checker struct {
	view *eval.View
	// before is the root before the edit, or nil.
	before *data.Node
	// confinedTo is the input, if the tree around it is not known.
	confinedTo *schema.Node
}

func (c checker) node(at place) error {
	if err := c.children(at, at.Schema); err != nil {
		return err
	}
	return c.musts(at.Node)
}

// decidable reports whether all that an expression looks at is known.
func (c checker) decidable(e *schema.Expression) bool {
	if c.confinedTo == nil {
		return true
	}
	compiled, err := eval.Statement(e)
	return err != nil || within(compiled.Footprint(e.Context).Top, c.confinedTo)
}

// children checks the schema children of the place itself, or of one of its cases.
func (c checker) children(at place, parent *schema.Node) error {
	for _, s := range parent.Children() {
		var err error
		switch {
		case s.Config != at.Schema.Config || reported(s):
		case s.Kind == schema.Choice:
			err = c.choice(at, s)
		case s.IsData():
			err = c.member(at, s)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// reported reports whether a node is a device's configuration, which only agents have.
func reported(s *schema.Node) bool { return s.Config && s.OfDevice() }

func (c checker) choice(at place, choice *schema.Node) error {
	if chosen := eval.ChosenCase(at.Data, choice); chosen != nil {
		return c.children(at, chosen)
	}
	var names []string
	for _, option := range choice.Children() {
		// A default case has nothing mandatory (RFC 7950, 7.9.3), but its defaults must be valid.
		if choice.Defaults != nil && option.Name == choice.Defaults[0] {
			return c.children(at, option)
		}
		names = append(names, option.MemberName())
	}

	if !choice.Mandatory {
		return nil
	}
	if when, err := c.view.FalseWhen(at.Node, choice); err != nil {
		return undecided(at.Path(), err)
	} else if when != nil {
		return nil
	}

	// RFC 7950, 15.6.
	message := fmt.Sprintf("the choice %s is mandatory; give %s", choice.Name, strings.Join(names, " or "))
	return broken(fault.DataMissing, "missing-choice", at.Path(), message)
}

func (c checker) member(at place, s *schema.Node) error {
	has := at.Data.Has(s)
	if !has && !s.Mandatory && s.MinElements == 0 && s.Defaults == nil {
		return nil
	}

	switch when, err := c.view.FalseWhen(at.Node, s); {
	case err != nil:
		return undecided(at.Path().With(s), err)
	case when != nil && has && written(nil, at.Data, s) && c.decidable(when.Expression):
		return notApplicable(at.Path().With(s), when)
	case when != nil:
		return nil
	case !has && s.Mandatory:
		return broken(fault.MissingElement, "", at.Path().With(s), s.Name+" is mandatory")
	}

	if s.Kind == schema.List || s.Kind == schema.LeafList {
		if err := checkCount(at, s); err != nil {
			return err
		}
	}
	if s.Type == nil {
		return c.unique(at, s)
	}
	return c.values(at, s)
}

// checkCount follows RFC 7950, 15.2 and 15.3.
func checkCount(at place, s *schema.Node) error {
	var appTag, limit string
	count := len(at.Data.Nodes(s)) + len(at.Data.Values(s))
	switch {
	case count < s.MinElements:
		appTag = "too-few-elements"
		limit = fmt.Sprint("at least ", s.MinElements)
	case s.MaxElements > 0 && count > s.MaxElements:
		appTag = "too-many-elements"
		limit = fmt.Sprint("at most ", s.MaxElements)
	default:
		return nil
	}
	message := fmt.Sprintf("%s has %d entries and must have %s", s.Name, count, limit)
	return broken(fault.OperationFailed, appTag, at.Path().With(s), message)
}

func (c checker) values(at place, leaf *schema.Node) error {
	if leaf.Must == nil && !refers(leaf.Type) {
		return nil
	}
	instances, err := c.view.Instances(at.Node, leaf)
	if err != nil {
		return undecided(at.Path().With(leaf), err)
	}
	for _, n := range instances {
		if err := cmp.Or(c.reference(n), c.musts(n)); err != nil {
			return err
		}
	}
	return nil
}

// musts follows RFC 7950, 15.4.
func (c checker) musts(n *eval.Node) error {
	for _, must := range n.Schema.Must {
		holds, err := c.view.Holds(must.Expression, n)
		if err != nil {
			return undecided(n.Path(), err)
		}
		if !holds && c.decidable(must.Expression) {
			message := cmp.Or(must.Message, n.Schema.Name+" must meet this condition: "+oneLine(must.Text))
			return broken(fault.OperationFailed, cmp.Or(must.AppTag, "must-violation"), n.Path(), message)
		}
	}
	return nil
}
