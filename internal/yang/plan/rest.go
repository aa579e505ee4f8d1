package plan

import (
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
)

// BatchRows is how many entries of a long list go into one text. So many routes make about 4 MB of JSON.
const BatchRows = 1 << 14

// A Rest is what AppendFirst has left of a selection. It does not need the tree, and the zero Rest is empty.
// A copy is independent of the original, and of the plan.
type Rest struct {
	// top is the position at the root, without paths.
	top   position
	tails []tail
}

// A tail is the end of a long list.
type tail struct {
	list data.Path
	rows *data.Rows
	// paths select in the rows what the filter does. The conditions above the list have been found to hold.
	paths []filter.Path
}

// AppendFirst is Append, but of each of the long lists that is held as rows it writes only the first batch.
// That needs a filter that is a union of paths; any other has all written at once.
func (p *Plan) AppendFirst(dst []byte, root *data.Node, long []data.Path) ([]byte, Rest) {
	var rest Rest
	for _, list := range long {
		rows := data.RowsOf(root.Find(list.Parent()), list.Last().Node)
		entries := p.root.forkAt(root, list)
		if entries == nil {
			continue
		}
		if end := entries.endOfBatch(rows); end < rows.Len() {
			root = rows.Slice(0, end).InCopyOf(root, list)
			rest.top = position{encoding: p.encoding, node: root.Schema, rights: p.mask.Root()}
			rest.tails = append(rest.tails, tail{list, rows.Slice(end, rows.Len()), fromRoot(list, entries.paths)})
		}
	}
	return p.Append(dst, root), rest
}

// forkAt returns the fork for the list at a path below n, or nil if none of that is written.
func (s *state) forkAt(n *data.Node, path data.Path) *fork {
	if s == nil {
		return nil
	}
	step := path[0]
	i := slices.IndexFunc(s.members, func(m member) bool { return m.node == step.Node })
	if i < 0 {
		return nil
	}

	f := s.members[i].fork
	if len(path) == 1 {
		return f
	}
	if child := n.Lookup(step.Node, step.Keys...); child != nil {
		return f.next(child).forkAt(child, path[1:])
	}
	return nil
}

// endOfBatch counts only the rows that pass the list's predicates, so a narrow filter gives one text.
func (f *fork) endOfBatch(rows *data.Rows) int {
	cursor := rows.Cursor()
	passed := 0
	for i := range rows.Len() {
		if f.next(cursor.Next()) != nil {
			passed++
		}
		if passed > BatchRows {
			return i
		}
	}
	return rows.Len()
}

// fromRoot puts the way to a list before paths that begin with it.
func fromRoot(list data.Path, paths []filter.Path) []filter.Path {
	var way filter.Path
	for _, step := range list.Parent() {
		way = append(way, filter.Step{Node: step.Node})
	}

	whole := make([]filter.Path, len(paths))
	for i, path := range paths {
		whole[i] = slices.Concat(way, path)
	}
	return whole
}

// Size returns about how many bytes the rest keeps in memory, which is 0 only for an empty one.
func (r Rest) Size() (bytes int) {
	for _, t := range r.tails {
		bytes += t.rows.Size()
	}
	return bytes
}

// AppendNext appends the next batch with its ancestors and their keys, and returns what is left then.
// It appends nothing if nothing more is selected.
func (r Rest) AppendNext(dst []byte) ([]byte, Rest) {
	for len(r.tails) > 0 {
		t := r.tails[0]
		top := r.top
		top.paths = t.paths
		start := top.compile()

		root := data.New(top.node)
		holder := root.Reach(t.list.Parent())
		end := start.forkAt(root, t.list).endOfBatch(t.rows)
		t.rows.Slice(0, end).PutIn(holder)

		r.tails = r.tails[1:]
		if end < t.rows.Len() {
			t.rows = t.rows.Slice(end, t.rows.Len())
			r.tails = slices.Concat([]tail{t}, r.tails)
		}
		if longer, found := start.append(dst, top.encoding, root); found {
			return longer, r
		}
	}
	return dst, r
}
