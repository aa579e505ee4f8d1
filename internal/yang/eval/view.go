package eval

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A View is a tree on which one goroutine evaluates many expressions. Each call has a budget of its own.
type View struct {
	tree Tree
	root *Node
	// operation is the input of an RPC or action, if the view has one.
	operation *Node
	// testing holds the when statements that are being evaluated, outermost first.
	testing []trial
	targets map[targetScope]targetIndex

	left int
	err  error
}

// NewView returns a view of a tree, which must not change while the view is in use.
func NewView(tree Tree) *View {
	steps := tree.Root.Schema.Set.Options.XPathSteps
	if tree.Accessible {
		steps = max(steps, DefaultBudget) // A low limit on filters must not make valid data invalid.
	}
	tree.Budget = cmp.Or(tree.Budget, steps, DefaultBudget)
	root := &Node{Schema: tree.Root.Schema, Data: tree.Root}
	return &View{tree: tree, root: root, targets: map[targetScope]targetIndex{}}
}

// Root returns the root node.
func (v *View) Root() *Node { return v.root }

// Invoke adds the input at path, which ends in the operation and its input, to the view and returns its node.
func (v *View) Invoke(path data.Path, input *data.Node) *Node {
	holder := v.root
	for _, step := range path[:len(path)-2] {
		entry := cmp.Or(holder.Data.Lookup(step.Node, step.Keys...), data.NewEntry(step.Node, step.Keys...))
		holder = holder.Enter(entry)
	}
	v.operation = holder.child(input.Schema, 0)
	v.operation.Data = input
	return v.operation
}

// Find returns the node at path, or nil.
func (v *View) Find(path data.Path) (*Node, error) {
	return budgeted(v, func() *Node { return v.find(path) })
}

// Instances returns the instances of a member of holder.
func (v *View) Instances(holder *Node, member *schema.Node) ([]*Node, error) {
	return budgeted(v, func() []*Node { return v.instances(holder, member) })
}

// Holds reports whether an expression of a module is true at a node.
func (v *View) Holds(e *schema.Expression, context *Node) (bool, error) {
	return budgeted(v, func() bool { return v.holds(e, context) })
}

func (v *View) holds(e *schema.Expression, context *Node) bool {
	compiled, err := Statement(e)
	if err != nil {
		v.fail(err)
		return false
	}
	return compiled.term.asBoolean()(v.focusOn(context))
}

func budgeted[T any](v *View, work func() T) (T, error) {
	v.left = v.tree.Budget
	v.err = nil
	if result := work(); v.err == nil {
		return result, nil
	}
	var none T
	return none, v.err
}

// fail keeps the first error. From then on spend refuses, so every loop ends.
func (v *View) fail(err error) {
	if v.err == nil {
		v.err = err
	}
}

func (v *View) spend(steps int) bool {
	v.left -= steps
	if v.left < 0 && v.err == nil {
		v.fail(fmt.Errorf("%w %s", ErrBudget, limit.XPathSteps.Exceeded("on this data", v.tree.Budget, "steps")))
	}
	return v.err == nil
}

// bytesPerStep prices the handling of strings.
const bytesPerStep = 16

func (v *View) find(path data.Path) *Node {
	n := v.root
	for _, step := range path {
		if step.Node.Type == nil {
			if child := n.Data.Lookup(step.Node, step.Keys...); child != nil {
				n = n.Enter(child)
				continue
			}
		}
		if step.Node.Kind == schema.List {
			return nil
		}
		found := v.instances(n, step.Node)
		i := slices.IndexFunc(found, func(c *Node) bool { return len(step.Keys) == 0 || c.Value == step.Keys[0] })
		if i < 0 {
			return nil
		}
		n = found[i]
	}
	return n
}

func (v *View) instances(holder *Node, member *schema.Node) []*Node {
	if replacement, replaced := v.replaced(holder, member); replaced {
		return replacement
	}
	var (
		values []data.Value
		nodes  []*data.Node
	)
	switch {
	case !holder.Data.Has(member):
		values, nodes = v.implied(holder, member)
	case member.LeafLike:
		values = []data.Value{holder.Data.Value(member)}
	default:
		values = holder.Data.Values(member)
		nodes = holder.Data.Nodes(member)
	}

	count := len(values) + len(nodes)
	if count == 0 || !v.spend(count) || !v.admits(holder, member) {
		return nil
	}

	found := make([]*Node, count)
	for i := range found {
		found[i] = holder.child(member, i)
		if len(nodes) > 0 {
			found[i].Data = nodes[i]
		} else {
			found[i].Value = values[i]
		}
	}
	return found
}

// admits reports whether the instances of a member, if it has any, are to be seen.
func (v *View) admits(holder *Node, member *schema.Node) bool {
	return (member.Config || !v.tree.ConfigOnly) && (!v.tree.Accessible || v.falseWhen(holder, member) == nil)
}
