package schema

import (
	"fmt"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema/image"
	"github.com/linecast/linecast/internal/yang/spelling"
)

// ExplainMissing says why n has no member of that name, and what the writer may have meant.
func (n *Node) ExplainMissing(name string) string {
	var alike, all, holders []string
	for _, m := range n.Members() {
		all = append(all, m.MemberName())
		if m.Name == name {
			alike = append(alike, m.Qualified())
		}
		if n.Set.hasMember(m.ref, name) {
			holders = append(holders, m.MemberName())
		}
	}

	omission := n.ExplainOmitted(name)
	unknown := fmt.Sprintf("unknown node %.100q", name)
	group := n.choiceOrCase(name)
	hint := spelling.Hint(name, all)
	switch {
	case omission != "" && len(alike) > 0:
		return omission + "; for its namesake in another module, write " + strings.Join(alike, " or ")
	case omission != "":
		return omission
	case n.flags&mountPoint != 0 && len(alike) == 0:
		return unknown + "; " + n.Name + " is a mount point, and linecast does not support schema mount (RFC 8528)"
	case len(alike) > 0 && n.Kind == Root:
		return fmt.Sprintf("%s needs the name of its module; write %s", name, strings.Join(alike, " or "))
	case len(alike) > 0:
		return fmt.Sprintf("%s is in another module; write %s", name, strings.Join(alike, " or "))
	case len(holders) > 0:
		return unknown + "; it belongs inside " + strings.Join(holders, " or ")
	case group != nil:
		return fmt.Sprintf("%s is a %s, which does not appear in data; write what it holds in its place",
			name, group.Kind)
	case hint != "":
		return unknown + hint
	case n.Kind == Root:
		return unknown + "; the top level has " + listOf(all)
	case len(all) == 0:
		return unknown + "; " + n.Name + " has no children"
	}
	return unknown + "; " + n.Name + " has " + listOf(all)
}

func (n *Node) choiceOrCase(name string) *Node {
	for _, child := range n.Children() {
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

// listOf keeps a message short where a device has hundreds of top-level nodes.
func listOf(names []string) string {
	const most = 60

	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// memberRecords returns the records of a node's members that have a name, with those that are left out.
func (s *Set) memberRecords(holder image.Ref, name string) (found []record) {
	_, children := readRecord(s.image, holder)
	for child := range children.Refs() {
		r, _ := readRecord(s.image, child)
		if kind := nodeKinds[r.kind]; kind == Choice || kind == Case {
			found = append(found, s.memberRecords(child, name)...)
		} else if s.image.Text(r.name) == name {
			found = append(found, r)
		}
	}
	return found
}

func (s *Set) hasMember(holder image.Ref, name string) bool {
	return slices.ContainsFunc(s.memberRecords(holder, name), s.holdsData)
}

// omission says why a member is left out, if it is.
func (s *Set) omission(holder image.Ref, name string) string {
	for _, r := range s.memberRecords(holder, name) {
		if r.flags&omitted != 0 {
			return s.image.Text(r.details)
		}
	}
	return ""
}
