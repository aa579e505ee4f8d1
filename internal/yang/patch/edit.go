// Package patch is YANG Patch (RFC 8072). Its edits also stand for RESTCONF's other ways to write.
package patch

import (
	"fmt"

	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/schema"
)

// Operation is what an edit does.
type Operation string

// The operations of RFC 8072, 2.5.
const (
	Create  Operation = "create"
	Delete  Operation = "delete"
	Insert  Operation = "insert"
	Merge   Operation = "merge"
	Move    Operation = "move"
	Replace Operation = "replace"
	Remove  Operation = "remove"
)

// TakesValue reports whether an edit with this operation has a value.
func (o Operation) TakesValue() bool { return o != Delete && o != Remove && o != Move }

// Where is a place in a list that is ordered by the user.
type Where string

// The places. Before and After go with a point.
const (
	First  Where = "first"
	Last   Where = "last"
	Before Where = "before"
	After  Where = "after"
)

// An Edit is one change to a tree.
type Edit struct {
	ID        string
	Operation Operation
	// Target is one instance, or the root.
	Target data.Path
	// Value is a tree that leads to the target.
	Value *data.Node
	// Reset has the leaves that the value tags as default, which the edit removes (RFC 6243, 4.5.2).
	Reset []data.Path
	// Emptied has the lists without keys that the value gives as []. Only state data has such lists.
	Emptied []data.Path
	// Where is empty for an edit that leaves an entry in its place, or adds it at the end.
	Where Where
	Point data.Path
}

// An Error is the failure of one edit.
type Error struct {
	Edit  Edit
	Cause error
}

func (e *Error) Error() string { return e.Cause.Error() }
func (e *Error) Unwrap() error { return e.Cause }

// Apply returns the tree after the edits, in order. It leaves root alone. Its error is an *Error.
func Apply(root *data.Node, edits []Edit) (*data.Node, error) {
	for _, edit := range edits {
		var err error
		root, err = edit.apply(root)
		if err != nil {
			return nil, &Error{edit, err}
		}
	}
	return root, nil
}

// Decoder returns d, made to note in the edit what a value resets or empties.
func (e *Edit) Decoder(d codec.Decoder) codec.Decoder {
	d.Reset = func(path data.Path) { e.Reset = append(e.Reset, path) }
	d.Emptied = func(path data.Path) { e.Emptied = append(e.Emptied, path) }
	return d
}

// Check refuses an edit that makes no sense, whatever the data.
func (e Edit) Check() error {
	refuse := func(message string) error { return fault.New(fault.InvalidValue, e.Target.String(), message) }
	relative := e.Where == Before || e.Where == After
	switch {
	case e.Target.NamesMany():
		return refuse(e.Target.AskForKeys())
	case !e.Operation.TakesValue() && e.Target.Last().Node.IsKey():
		return refuse(e.Target.Last().Node.Name + " is a key; delete the whole " + e.Target.Last().Node.Holder.Name)
	case relative && e.Point == nil:
		return refuse(fmt.Sprintf("%q needs a point: the path of another entry", e.Where))
	case !relative && e.Point != nil:
		return refuse(`a point goes only with "before" or "after"`)
	case e.Where == "":
		return nil
	case len(e.Target) == 0 || !e.Target.Last().Node.OrderedByUser:
		return refuse("only an entry of a list or leaf-list that is ordered-by user can be given a place")
	case relative && !sameList(e.Point, e.Target):
		return refuse(fmt.Sprintf("the point must be an entry of the same list, such as %s", e.Target.URI()))
	}
	return nil
}

// sameList reports whether a point is one entry of the list that holds the target.
func sameList(point, target data.Path) bool {
	return !point.NamesMany() && point.Last().Node == target.Last().Node && point.Parent().Equal(target.Parent())
}

func (e Edit) apply(root *data.Node) (*data.Node, error) {
	switch exists := root.Holds(e.Target); {
	case exists && (e.Operation == Create || e.Operation == Insert):
		return nil, fault.New(fault.DataExists, e.Target.String(), "this "+e.Target.Last().Node.Name+" exists already")
	case !exists && e.Operation == Remove:
		return root, nil
	case !exists && !e.Operation.TakesValue():
		// RFC 8072, 2.2 asks for 404.
		return nil, &fault.Error{
			Tag:      fault.DataMissing,
			NotFound: true,
			Path:     e.Target.String(),
			Message:  "there is no such " + e.Target.Last().Node.Name,
		}
	}

	switch e.Operation {
	case Delete, Remove:
		return root.Without(e.Target), nil
	case Merge:
		root = data.Merge(root, e.Value)
	case Create, Insert, Replace:
		root = root.Replaced(e.Target, e.Value)
	case Move:
	}

	for _, path := range e.Reset {
		if root.Holds(path) && !path.NamesMany() {
			root = root.Without(path)
		}
	}
	if e.Where == "" {
		return root, nil
	}

	index, err := e.place(root.Find(e.Target.Parent()))
	if err != nil {
		return nil, err
	}
	return root.Moved(e.Target, index), nil
}

// place returns the target's new index in its holder.
func (e Edit) place(holder *data.Node) (int, error) {
	list := e.Target.Last().Node
	switch {
	case e.Where == First:
		return 0, nil
	case e.Where == Last && list.Kind == schema.List:
		return len(holder.Nodes(list)) - 1, nil
	case e.Where == Last:
		return len(holder.Values(list)) - 1, nil
	}

	from, point := holder.IndexOf(e.Target.Last()), holder.IndexOf(e.Point.Last())
	switch {
	case point < 0:
		// RFC 7950, 15.7.
		return 0, &fault.Error{
			Tag:     fault.BadAttribute,
			AppTag:  "missing-instance",
			Path:    e.Point.String(),
			Message: "the point names no " + list.Name,
		}
	case e.Where == Before && point > from:
		return point - 1, nil
	case e.Where == After && point < from:
		return point + 1, nil
	}
	return point, nil
}
