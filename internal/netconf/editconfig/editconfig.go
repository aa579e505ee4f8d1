// Package editconfig turns the config of an edit-config, whose attributes say what to do with each node
// (RFC 6241, 7.2), into the edits of a YANG Patch.
package editconfig

import (
	"slices"

	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/patch"
	"github.com/linecast/linecast/internal/yang/schema"
)

// None is the default operation that leaves a node as it is.
const None patch.Operation = "none"

// A Decoder reads one config.
type Decoder struct {
	codec.Decoder
	// MaxEdits bounds the nodes that need an edit of their own.
	MaxEdits int
}

// A Change is what a config asks for.
type Change struct {
	Edits []patch.Edit
	// Requires has the nodes that must exist, since nothing creates them.
	Requires []data.Path
}

// A walk gathers the change. The removals go first, because a write could take away what they name:
// by a replacement, or by another case of a choice.
type walk struct {
	Decoder
	removals, writes []patch.Edit
	requires         []data.Path
}

// An instruction is an element that needs an edit of its own.
type instruction struct {
	element *codec.Element
	// above is the path of its holder.
	above     data.Path
	operation patch.Operation
}

// Decode takes merge, replace or None as the default operation.
func (d Decoder) Decode(config *codec.Element, operation patch.Operation) (Change, error) {
	if own, given := Attribute(config, "operation"); given && patch.Operation(own) != operation {
		const problem = "it belongs on a node in the config; for all of them, give default-operation"
		return Change{}, badAttribute(fault.UnknownAttribute, config, nil, "operation", problem)
	}

	w := &walk{Decoder: d}
	err := w.write(config, patch.Edit{Operation: operation})
	return Change{Edits: slices.Concat(w.removals, w.writes), Requires: w.requires}, err
}

// write adds an edit with all of an element that has no instruction of its own, and then follows those.
func (w *walk) write(e *codec.Element, edit patch.Edit) error {
	rest, instructions, err := w.divide(e, edit.Target, edit.Operation)
	if err != nil {
		return err
	}

	if edit.Operation != None {
		decoder := edit.Decoder(w.Decoder.Decoder)
		if len(edit.Target) == 0 {
			edit.Value, err = decoder.Tree(rest)
		} else {
			edit.Value, err = decoder.Resource(rest.With(rest), edit.Target)
		}
		if err != nil {
			return err
		}
		w.writes = append(w.writes, edit)
	}

	for _, each := range instructions {
		if err := w.follow(each); err != nil {
			return err
		}
	}
	return nil
}

func (w *walk) follow(i instruction) error {
	target, err := w.Locate(i.above, i.element)
	if err != nil {
		return err
	}
	if len(w.removals)+len(w.writes) > w.MaxEdits {
		const problem = "too many nodes have an operation or a place of their own"
		return fault.New(fault.TooBig, target.String(), limit.Edits.Exceeded(problem, w.MaxEdits, "edits"))
	}

	edit := patch.Edit{Operation: i.operation, Target: target}
	if err := readPlace(i.element, &edit); err != nil {
		return err
	}
	if err := edit.Check(); err != nil {
		return err
	}
	if edit.Operation.TakesValue() {
		return w.write(i.element, edit)
	}
	w.removals = append(w.removals, edit)
	return checkNothingIsMade(i.element, target)
}

// divide returns an element at a path without the descendants that have instructions of their own, and those.
func (w *walk) divide(
	e *codec.Element, path data.Path, operation patch.Operation,
) (rest *codec.Element, instructions []instruction, _ error) {
	holder := path.Schema(w.Set)
	if holder.Type != nil {
		return e, nil, nil
	}

	rest = e.With()
	// Once an entry of an ordered list has an edit of its own, those after it need one too, to stay after it.
	var reordered []*schema.Node
	for _, child := range e.Children {
		member := holder.Member(child.Module(w.Set, nil), child.Name)
		own, err := operationOf(child, path, operation)
		if err != nil {
			return nil, nil, err
		}

		switch {
		case member != nil && member.IsKey() && own.TakesValue():
			// A key only names its entry.
		case own != operation || hasPlace(child) || (own != None && slices.Contains(reordered, member)):
			instructions = append(instructions, instruction{child, path, own})
			if member != nil && member.OrderedByUser && own.TakesValue() {
				reordered = append(reordered, member)
			}
			continue
		case operation == None || hasAttributesBelow(child):
			var below []instruction
			child, below, err = w.descend(child, path, operation)
			if err != nil {
				return nil, nil, err
			}
			instructions = append(instructions, below...)
		}
		rest.Children = append(rest.Children, child)
	}
	return rest, instructions, nil
}

// descend is divide for an element whose path is not yet known.
func (w *walk) descend(
	e *codec.Element, above data.Path, operation patch.Operation,
) (*codec.Element, []instruction, error) {
	path, err := w.Locate(above, e)
	if err != nil {
		return nil, nil, err
	}
	if s := path.Last().Node; operation == None && (s.Kind == schema.List || s.Presence) {
		w.requires = append(w.requires, path)
	}
	return w.divide(e, path, operation)
}

func hasAttributesBelow(e *codec.Element) bool {
	return slices.ContainsFunc(e.Children, func(child *codec.Element) bool {
		return child.Attributes != nil || hasAttributesBelow(child)
	})
}
