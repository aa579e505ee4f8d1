package eval

import (
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// implied returns what the accessible tree has for a member that the data lacks (RFC 7950, 6.4.1 and 7.6.1).
func (v *View) implied(holder *Node, member *schema.Node) ([]data.Value, []*data.Node) {
	container := member.Kind == schema.Container && !member.Presence
	if !v.tree.Accessible || (!container && member.Defaults == nil) {
		return nil, nil
	}

	for option := member.Parent; option.Kind == schema.Case; option = option.Parent.Parent {
		chosen := ChosenCase(holder.Data, option.Parent)
		if chosen != option && (chosen != nil || !isDefaultCase(option)) {
			return nil, nil
		}
	}
	if container {
		return nil, []*data.Node{nil}
	}
	return data.Defaults(member), nil
}

func isDefaultCase(option *schema.Node) bool {
	return slices.Contains(option.Parent.Defaults, option.Name)
}

// ChosenCase returns the case of a choice of which holder has data, or nil.
func ChosenCase(holder *data.Node, choice *schema.Node) *schema.Node {
	for _, option := range choice.Children() {
		if holder.HasAny(option) {
			return option
		}
	}
	return nil
}

// A trial is the evaluation of a when statement, for which the tree is altered (RFC 7950, 7.21.5).
type trial struct {
	when   *schema.When
	holder *Node
	// standIn replaces the guarded nodes: a dummy, or nothing.
	standIn []*Node
}

// FalseWhen returns the first condition that keeps a member, choice or case out of holder, or nil.
func (v *View) FalseWhen(holder *Node, s *schema.Node) (*schema.When, error) {
	return budgeted(v, func() *schema.When { return v.falseWhen(holder, s) })
}

func (v *View) falseWhen(holder *Node, s *schema.Node) *schema.When {
	for _, when := range s.Conditions() {
		// A condition that looks at what it guards in another list entry takes that as it stands.
		if slices.ContainsFunc(v.testing, func(t trial) bool { return t.when == when }) {
			continue
		}

		t := trial{when: when, holder: holder}
		context := holder
		if when.Context != holder.Schema {
			context = holder.child(when.Context, 0)
			context.dummy = true
			t.standIn = []*Node{context}
		}

		v.testing = append(v.testing, t)
		holds := v.spend(1) && v.holds(when.Expression, context)
		v.testing = v.testing[:len(v.testing)-1]
		if !holds {
			return when
		}
	}
	return nil
}

// replaced returns what stands for a member while one of its conditions is evaluated.
func (v *View) replaced(holder *Node, member *schema.Node) ([]*Node, bool) {
	if holder.dummy {
		return nil, true
	}
	for _, t := range v.testing {
		if slices.Contains(t.when.Guards, member) && compare(t.holder, holder) == 0 {
			return slices.Clone(t.standIn), true
		}
	}
	return nil, false
}
