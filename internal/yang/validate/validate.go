// Package validate enforces the constraints of RFC 7950, 8 that span more than one value.
// Types, keys and the rivalry of cases are checked when data is decoded.
//
// Where a function takes the tree before an edit, that tree must be valid, or nil. Only what the
// edit may have broken is checked, and a subtree that both trees share is known to be unchanged.
package validate

import (
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/eval"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/schema"
)

// An Error is a broken constraint.
type Error struct {
	Fault *fault.Error
	// Path is the error-path.
	Path data.Path
	// Mentions has the other nodes whose keys or values the message gives away.
	Mentions []data.Path
}

func (e *Error) Error() string { return e.Fault.Error() }
func (e *Error) Unwrap() error { return e.Fault }

func broken(tag fault.Tag, appTag string, path data.Path, message string, mentions ...data.Path) error {
	cause := &fault.Error{Tag: tag, AppTag: appTag, Path: path.String(), Message: message}
	return &Error{Fault: cause, Path: path, Mentions: mentions}
}

// undecided is the error for a constraint that could not be evaluated.
func undecided(path data.Path, cause error) error {
	return broken(fault.OperationFailed, "", path, "cannot check a constraint: "+cause.Error())
}

// Prepare compiles the expressions of a schema, so that a bad one is reported with its file and line before any edit.
func Prepare(set *schema.Set) error {
	_, err := constraintsOf(set)
	return err
}

// Config checks a configuration.
func Config(before, after *data.Node) error {
	w, err := newWalk(before, after)
	if err != nil {
		return err
	}
	return w.run(checker{view: w.view, before: before}.node)
}

// Input checks the input of an RPC or action, which is at path, by itself.
// A constraint that looks at the datastore is passed over.
func Input(path data.Path, input *data.Node) error {
	w := walk{view: eval.NewView(eval.Tree{Root: data.New(input.Schema.Set.Root), Accessible: true})}
	w.check = checker{view: w.view, confinedTo: input.Schema}.node
	return w.visit(place{Node: w.view.Invoke(path, input)})
}

// Applies reports whether the when conditions of the last step of a path hold, with those of its choices and cases.
// The node itself need not exist. A condition that cannot be evaluated, or whose holder does not exist, does not hold.
func Applies(root *data.Node, member data.Path) bool {
	s := member.Last().Node
	if len(s.Conditions()) == 0 {
		return true
	}
	view := eval.NewView(eval.Tree{Root: root, Accessible: true, ConfigOnly: s.Config})
	holder, err := view.Find(member[:len(member)-1])
	if err != nil || holder == nil {
		return false
	}
	when, err := view.FalseWhen(holder, s)
	return err == nil && when == nil
}

// Settle returns after without the nodes whose when condition the edit has turned false (RFC 7950, 8.2).
// It refuses an edit that creates or changes such a node (RFC 7950, 8.3.2).
func Settle(before, after *data.Node) (*data.Node, error) {
	// A removal can bring the defaults of another case into use, and so turn further conditions.
	for {
		w, err := newWalk(before, after)
		if err != nil {
			return nil, err
		}
		s := settler{view: w.view}
		if err := w.run(s.node); err != nil {
			return nil, err
		}
		if len(s.lapsed) == 0 && s.refusal != nil {
			return nil, s.refusal
		} else if len(s.lapsed) == 0 {
			return after, nil
		}
		after = without(after, s.lapsed)
	}
}
