package schema

import (
	"fmt"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/spelling"
)

// ExplainMissing says why n has no member of that name, and what the writer may have meant.
func (n *Node) ExplainMissing(name string) string {
	var alike, all, holders []string
	for _, m := range n.members {
		all = append(all, m.MemberName())
		if m.Name == name {
			alike = append(alike, m.Qualified())
		}
		if slices.ContainsFunc(m.members, func(inner *Node) bool { return inner.Name == name }) {
			holders = append(holders, m.MemberName())
		}
	}

	reason, omitted := n.Omitted[name]
	unknown := fmt.Sprintf("unknown node %.100q", name)
	group := n.choiceOrCase(name)
	hint := spelling.Hint(name, all)
	switch {
	case len(alike) > 0 && n.Kind == Root:
		return fmt.Sprintf("%s needs the name of its module; write %s", name, strings.Join(alike, " or "))
	case len(alike) > 0:
		return fmt.Sprintf("%s is in another module; write %s", name, strings.Join(alike, " or "))
	case omitted:
		return fmt.Sprintf("%s is not supported here: %s", name, reason)
	case len(holders) > 0:
		return unknown + "; it belongs inside " + strings.Join(holders, " or ")
	case group != nil:
		return fmt.Sprintf("%s is a %s, which does not appear in data; write what it holds in its place",
			name, group.Kind)
	case hint != "":
		return unknown + hint
	case n.Kind == Root:
		return unknown + "; the top level has " + strings.Join(all, ", ")
	case len(all) == 0:
		return unknown + "; " + n.Name + " has no children"
	}
	return unknown + "; " + n.Name + " has " + strings.Join(all, ", ")
}

func (n *Node) choiceOrCase(name string) *Node {
	for _, child := range n.children {
		if child.dataScope() == child {
			continue
		}
		if child.Name == name {
			return child
		}
		if found := child.choiceOrCase(name); found != nil {
			return found
		}
	}
	return nil
}
