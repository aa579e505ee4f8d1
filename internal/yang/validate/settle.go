package validate

import (
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/eval"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A settler finds the members that have data and a false when condition.
type settler struct {
	view *eval.View
	// lapsed has those that the edit did not write, and refusal is about the first that it did.
	lapsed  []data.Path
	refusal error
}

func (s *settler) node(at place) error {
	for _, member := range at.Schema.Members() {
		if !member.Config || !at.Data.Has(member) {
			continue
		}
		when, err := s.view.FalseWhen(at.Node, member)
		switch {
		case err != nil:
			return undecided(at.Path().With(member), err)
		case when == nil:
		case !written(at.before, at.Data, member):
			s.lapsed = append(s.lapsed, at.Path().With(member))
		case s.refusal == nil:
			s.refusal = notApplicable(at.Path().With(member), when)
		}
	}
	return nil
}

// notApplicable follows RFC 7950, 8.3.1.
func notApplicable(path data.Path, when *schema.When) error {
	message := path.Last().Node.Name + " may be given only when this is true: " + oneLine(when.Text)
	return broken(fault.UnknownElement, "", path, message)
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// written reports whether anything in a member was created or changed. What was only removed does not count.
func written(before, after *data.Node, member *schema.Node) bool {
	if member.LeafLike {
		return before.Value(member) != after.Value(member)
	}
	placeBefore := data.Places(before.Values(member))
	if slices.ContainsFunc(after.Values(member), func(v data.Value) bool { return placeBefore(v) < 0 }) {
		return true
	}

	return slices.ContainsFunc(after.Nodes(member), func(child *data.Node) bool {
		old := before.Lookup(member, child.Keys()...)
		if old == nil && (member.Kind == schema.List || member.Presence) {
			return true
		}
		writtenBelow := func(m *schema.Node) bool { return child.Has(m) && written(old, child, m) }
		return old != child && slices.ContainsFunc(member.Members(), writtenBelow)
	})
}

// without returns n less whole members, whose paths are in the order of a walk. It copies each node on the way once.
func without(n *data.Node, members []data.Path) *data.Node {
	out := n.Copy()
	for len(members) > 0 {
		step := members[0][0]
		if len(members[0]) == 1 {
			out.Clear(step.Node)
			members = members[1:]
			continue
		}

		var inside []data.Path
		for len(members) > 0 && members[0][0].Node == step.Node && slices.Equal(members[0][0].Keys, step.Keys) {
			inside = append(inside, members[0][1:])
			members = members[1:]
		}
		if rest := without(out.Lookup(step.Node, step.Keys...), inside); rest.Vacant() {
			out.Clear(step.Node)
		} else {
			out.Put(rest)
		}
	}
	return out
}
