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
	// Quiet, unless nil, tells the leaves whose changes Apply need not report. It must not change its answers.
	Quiet func(*schema.Node) bool

	scanner
	top     *layout
	writes  []write
	changed []data.Path

	// These are stacks, with a part for each object or array that is open.
	path    data.Path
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
	if r.top == nil || r.top.node != root.Schema {
		r.top = r.newLayout(root.Schema)
	}
	r.scanner = scanner{text: document}
	taken := r.object(root, r.top) && r.atEnd()

	r.scanner = scanner{}
	clear(r.keys)
	r.path = r.path[:0]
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
	clear(r.changed)
	r.writes = r.writes[:0]
	r.changed = r.changed[:0]
}

// object reads the members of n, the node at r.path.
func (r *Refresh) object(n *data.Node, l *layout) bool {
	if !r.take('{') {
		return false
	} else if r.take('}') {
		return true
	}

	l.objects++
	changed := false
	for guess, more := &l.first, true; more; more = r.take(',') {
		m := r.nextMember(l, guess)
		before := len(r.writes)
		if m == nil || !r.member(n, m) {
			return false
		}
		changed = changed || (!m.quiet && m.node.Kind == schema.Leaf && len(r.writes) > before)
		guess = &m.next
	}

	if changed {
		r.changed = append(r.changed, slices.Clone(r.path))
	}
	return r.take('}')
}

func (r *Refresh) member(holder *data.Node, m *member) bool {
	switch member := m.node; {
	case member.Kind == schema.Leaf:
		return r.leaf(holder, member)
	case member.Kind == schema.LeafList:
		return r.sameValues(holder.Values(member))
	case member.Kind == schema.Container:
		child := holder.Lookup(member)
		return child != nil && r.descend(child, r.layoutBelow(m))
	case len(member.Keys) > 0:
		return r.list(holder, r.layoutBelow(m))
	}
	return false
}

func (r *Refresh) descend(child *data.Node, l *layout) bool {
	r.path = append(r.path, data.Step{Node: child.Schema, Keys: child.Keys()})
	taken := r.object(child, l)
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

// hasRepeats sorts the places.
func hasRepeats(places []int) bool {
	if !slices.IsSorted(places) {
		slices.Sort(places)
	}
	return len(slices.Compact(places)) < len(places)
}
