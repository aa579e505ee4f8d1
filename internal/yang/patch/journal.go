package patch

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A Journal gathers changes until they are sent, one for each node. A node that
// has returned to what it was stays in it, to show the churn (RFC 8641, 3.3). The zero Journal is empty.
type Journal struct {
	// A move says nothing of an entry's content, so it is noted apart.
	contents, moves map[string]note
}

type note struct {
	Change
	order int
}

// Len returns the number of notes.
func (j *Journal) Len() int { return len(j.contents) + len(j.moves) }

// Record notes a change.
func (j *Journal) Record(change Change) {
	if j.contents == nil {
		j.contents = map[string]note{}
		j.moves = map[string]note{}
	}

	key := change.Target.URI()
	order := j.Len()
	switch earlier, known := j.contents[key]; {
	case change.Operation == Move:
		j.moves[key] = note{change, order}
	case !known:
		j.contents[key] = note{change, order}
	case change.Operation != Replace:
		j.contents[key] = note{change, earlier.order}
	}
}

// Drain empties the journal, and returns the edits that bring a reader up to the current tree. They refer to that tree.
func (j *Journal) Drain(current *data.Node) []Edit {
	var notes []note
	for _, n := range j.contents {
		notes = append(notes, n)
	}
	for key, n := range j.moves {
		if content, known := j.contents[key]; !known || content.Operation == Replace {
			notes = append(notes, n)
		}
	}
	obsolete := func(n note) bool { return j.covers(n.Target) || (n.Operation != Delete && !current.Holds(n.Target)) }
	notes = slices.DeleteFunc(notes, obsolete)
	// Each entry is placed after its predecessor, so those must have been placed first.
	phase := map[Operation]int{Delete: -1, Insert: 1, Move: 1}
	for i, n := range notes {
		if phase[n.Operation] == 1 {
			notes[i].order = current.Find(n.Target.Parent()).IndexOf(n.Target.Last())
		}
	}
	inOrder := func(a, b note) int { return cmp.Or(phase[a.Operation]-phase[b.Operation], a.order-b.order) }
	slices.SortFunc(notes, inOrder)

	edits := make([]Edit, len(notes))
	for i, n := range notes {
		edits[i] = Edit{ID: strconv.Itoa(i + 1), Operation: n.Operation, Target: n.Target, Value: current}
		if phase[n.Operation] == 1 {
			edits[i].Where, edits[i].Point = placeAt(current, n.Target, n.order)
		}
	}
	*j = Journal{}
	return edits
}

// covers reports whether the edit of an ancestor says all about the node.
func (j *Journal) covers(target data.Path) bool {
	for i := 1; i < len(target); i++ {
		if _, noted := j.contents[target[:i].URI()]; noted {
			return true
		}
	}
	return false
}

func placeAt(tree *data.Node, entry data.Path, index int) (Where, data.Path) {
	holder := tree.Find(entry.Parent())
	list := entry.Last().Node
	switch {
	case index <= 0:
		return First, nil
	case list.Kind == schema.LeafList:
		return After, entry.Parent().With(list, holder.Values(list)[index-1])
	}
	return After, entry.Parent().To(holder.Nodes(list)[index-1])
}
