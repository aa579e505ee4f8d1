// Package refresh reads the usual line of a feed in one pass: JSON that only gives new values to leaves that are there.
//
// It declines all else, faults included, and leaves that to codec, which can explain them.
package refresh

import (
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A Refresh is what a document would change in a tree. It keeps its memory from one document to the next.
type Refresh struct {
	scanner
	writes  []write
	changed []data.Path

	// These are stacks, with a part for each object or array that is open.
	path    data.Path
	members []int
	entries []int

	// keys are those of the entry that is being looked for.
	keys []token
}

type write struct {
	holder *data.Node
	leaf   *schema.Node
	value  data.Value
}

// Read reports whether merging the document into root would only change the values of leaves. It changes nothing.
func (r *Refresh) Read(root *data.Node, document []byte) bool {
	r.scanner = scanner{text: document}
	taken := r.object(root) && r.atEnd()

	r.scanner = scanner{}
	clear(r.keys)
	r.path = r.path[:0]
	r.members = r.members[:0]
	r.entries = r.entries[:0]
	if !taken {
		r.forget()
	}
	return taken
}

// Apply makes the changes that Read has accepted, and returns the paths of the nodes whose leaves have changed.
func (r *Refresh) Apply() []data.Path {
	for _, w := range r.writes {
		w.holder.SetValue(w.leaf, w.value)
	}
	changed := slices.Clone(r.changed)
	r.forget()
	return changed
}

func (r *Refresh) forget() {
	clear(r.writes)
	clear(r.changed)
	r.writes = r.writes[:0]
	r.changed = r.changed[:0]
}

// object reads the members of n, the node at r.path.
func (r *Refresh) object(n *data.Node) bool {
	if !r.take('{') {
		return false
	} else if r.take('}') {
		return true
	}

	members := n.Schema.Members()
	outer := len(r.members)
	changed := false
	for place, more := -1, true; more; more = r.take(',') {
		name, ok := r.name()
		place = findMember(n.Schema, members, name, place+1)
		if !ok || place < 0 {
			return false
		}
		r.members = append(r.members, place)

		member := members[place]
		before := len(r.writes)
		if !r.member(n, member) {
			return false
		}
		changed = changed || (member.Kind == schema.Leaf && len(r.writes) > before)
	}

	if changed {
		r.changed = append(r.changed, slices.Clone(r.path))
	}
	repeated := hasRepeats(r.members[outer:])
	r.members = r.members[:outer]
	return r.take('}') && !repeated
}

func (r *Refresh) member(holder *data.Node, member *schema.Node) bool {
	switch {
	case member.Kind == schema.Leaf:
		return r.leaf(holder, member)
	case member.Kind == schema.LeafList:
		return r.sameValues(holder.Values(member))
	case member.Kind == schema.Container:
		child := holder.Lookup(member)
		return child != nil && r.descend(child)
	case len(member.Keys) > 0:
		return r.list(holder, member)
	}
	return false
}

func (r *Refresh) descend(child *data.Node) bool {
	r.path = append(r.path, data.Step{Node: child.Schema, Keys: child.Keys()})
	taken := r.object(child)
	r.path = r.path[:len(r.path)-1]
	return taken
}

func (r *Refresh) leaf(holder *data.Node, leaf *schema.Node) bool {
	old := holder.Value(leaf)
	t, ok := r.scalar()
	if !ok || !old.Exists() {
		return false
	}

	value, ok := t.valueOf(leaf, old)
	switch {
	case !ok:
		return false
	case value == old:
		return true
	}
	r.writes = append(r.writes, write{holder, leaf, value})
	return !leaf.IsKey()
}

// sameValues takes a leaf-list only as it already is.
func (r *Refresh) sameValues(values []data.Value) bool {
	opener := byte('[')
	for _, v := range values {
		if !r.take(opener) {
			return false
		}
		if t, ok := r.scalar(); !ok || !t.spells(v) {
			return false
		}
		opener = ','
	}
	return len(values) > 0 && r.take(']')
}

// findMember returns the place of a JSON member among those of holder, or -1.
// It starts at the likeliest place, since programs tend to write members in the schema's order.
func findMember(holder *schema.Node, members []*schema.Node, name []byte, likeliest int) int {
	for i := range members {
		place := likeliest + i
		if place >= len(members) {
			place -= len(members)
		}
		if names(name, members[place], holder) {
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

// hasRepeats sorts the places.
func hasRepeats(places []int) bool {
	if !slices.IsSorted(places) {
		slices.Sort(places)
	}
	return len(slices.Compact(places)) < len(places)
}
