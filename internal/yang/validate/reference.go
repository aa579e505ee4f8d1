package validate

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/eval"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/schema"
)

func refers(t *schema.Type) bool { return t.RequireInstance || slices.ContainsFunc(t.Members, refers) }

// reference checks require-instance (RFC 7950, 15.5). In a union one member that takes the value is enough.
func (c checker) reference(n *eval.Node) error {
	types := data.TypesOf(n.Schema, n.Value)
	for _, t := range types {
		if !t.RequireInstance || (t.Path == nil && c.confinedTo != nil) {
			return nil
		}
		found, err := c.view.Referents(n, t)
		if err != nil {
			return undecided(n.Path(), err)
		}
		if len(found) > 0 || (t.Path != nil && !c.decidable(t.Path)) {
			return nil
		}
	}
	if len(types) == 0 {
		return nil
	}
	path := n.Path()
	for _, t := range types {
		if target := c.removedTarget(path, n.Value, t); target != nil {
			message := fmt.Sprintf("%s is in use by %s", describeTarget(target), describeUser(path))
			return broken(fault.DataMissing, "instance-required", path, message, target.Path())
		}
	}
	return broken(fault.DataMissing, "instance-required", path, n.Schema.Name+": "+describeAbsence(types[0], n.Value))
}

// removedTarget returns the node to which the same reference led before the edit, if the edit took that away.
func (c checker) removedTarget(path data.Path, value data.Value, t *schema.Type) *eval.Node {
	if c.before == nil {
		return nil
	}
	// An evaluation that fails finds nothing, and that only makes the message less exact.
	earlier := configView(c.before)
	reference, _ := earlier.Find(path)
	if reference == nil || reference.Value != value {
		return nil
	}
	targets, _ := earlier.Referents(reference, t)
	for _, target := range targets {
		if now, _ := c.view.Find(target.Path()); now == nil || now.Value != target.Value {
			return target
		}
	}
	return nil
}

func describeAbsence(t *schema.Type, value data.Value) string {
	switch {
	case t.Target() == nil:
		return value.String() + " does not exist"
	case t.Target().Holder.Kind == schema.List:
		return fmt.Sprintf("there is no %s with the %s %s", t.Target().Holder.Name, t.Target().Name, show(value))
	}
	return fmt.Sprintf("there is no %s %s", t.Target().Name, show(value))
}

func describeTarget(target *eval.Node) string {
	path := target.Path()
	switch {
	case target.Schema.IsKey():
		return describe(path[len(path)-2])
	case target.Schema.Kind == schema.Leaf:
		return target.Schema.Name + " " + show(target.Value)
	}
	return describe(path.Last())
}

// describeUser names the outermost list entry of a path, which is what a person thinks of as the user.
func describeUser(path data.Path) string {
	if i := slices.IndexFunc(path, func(step data.Step) bool { return step.Node.Kind == schema.List }); i >= 0 {
		return describe(path[i])
	}
	return path.Last().Node.Path()
}

// describe names an entry, as in `subscription 7`.
func describe(step data.Step) string {
	words := []string{step.Node.Name}
	for _, key := range step.Keys {
		words = append(words, show(key))
	}
	return strings.Join(words, " ")
}

func show(v data.Value) string {
	if v.Kind() < data.KindText {
		return v.String()
	}
	return strconv.Quote(v.String())
}
