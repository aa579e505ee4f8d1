package refresh

import (
	"github.com/linecast/linecast/internal/yang/schema"
)

// A layout is how the objects of one schema node have been written. A program tends to write the same members in the
// same order each time, so the next name can be compared and need not be looked up.
type layout struct {
	node    *schema.Node
	members []member
	// first is the place of the member that came first in the last object.
	first int
	// objects counts those that have been begun.
	objects uint64
	// lastEntry is the place in its list of the entry that was read last.
	lastEntry int
}

type member struct {
	node *schema.Node
	// opening is the name as linecast writes it, with quotes and colon.
	opening string
	// next is the place of the member that last came after this one.
	next int
	// seenIn is the count of the last object that had this member.
	seenIn uint64
	quiet  bool
	below  *layout
}

func (r *Refresh) newLayout(node *schema.Node) *layout {
	l := &layout{node: node, lastEntry: -1}
	for _, m := range node.Members() {
		l.members = append(l.members, member{
			node:    m,
			opening: `"` + m.MemberName() + `":`,
			quiet:   r.Quiet != nil && r.Quiet(m),
		})
	}
	return l
}

func (r *Refresh) layoutBelow(m *member) *layout {
	if m.below == nil {
		m.below = r.newLayout(m.node)
	}
	return m.below
}

// nextMember reads a name and its colon. It returns nil for one that is unknown or repeated, and corrects the guess.
func (r *Refresh) nextMember(l *layout, guess *int) *member {
	if len(l.members) == 0 {
		return nil
	}
	if !r.takeWord(l.members[*guess].opening) {
		name, ok := r.name()
		place := findMember(l.node, l.node.Members(), name)
		if !ok || place < 0 {
			return nil
		}
		*guess = place
	}

	m := &l.members[*guess]
	if m.seenIn == l.objects {
		return nil
	}
	m.seenIn = l.objects
	return m
}

// findMember returns the place of a JSON member among those of holder, or -1.
func findMember(holder *schema.Node, members []*schema.Node, name []byte) int {
	for place, m := range members {
		if names(name, m, holder) {
			return place
		}
	}
	return -1
}

// names follows RFC 7951, 4.
func names(name []byte, member, holder *schema.Node) bool {
	start := len(name) - len(member.Name)
	switch {
	case start < 0 || string(name[start:]) != member.Name:
		return false
	case start == 0:
		return member.Module == holder.Module
	}
	return name[start-1] == ':' && string(name[:start-1]) == member.Module.Name
}
