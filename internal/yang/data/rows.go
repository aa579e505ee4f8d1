package data

import (
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema"
)

// Rows holds the entries of a long list without keys in a few bytes each: an entry is one of a few patterns,
// with a text of its own in one leaf. Rows that are in a tree never change, so they may be read after the tree has.
type Rows struct {
	column   *schema.Node
	patterns []*Node
	rows     []row
	texts    *strings.Builder
	// start is where the text of the first row begins.
	start uint32
}

// A row has no pointer, so the garbage collector does not look at it.
type row struct {
	pattern uint32
	// end is where its text ends. An empty text leaves the pattern as it is.
	end uint32
}

// NewRows returns no rows, with room for count of them whose texts have so many bytes together.
func NewRows(column *schema.Node, count, bytes int) *Rows {
	r := &Rows{column: column, rows: make([]row, 0, count), texts: new(strings.Builder)}
	r.texts.Grow(bytes)
	return r
}

// AddPattern returns the number by which Add knows an entry.
func (r *Rows) AddPattern(entry *Node) int {
	r.patterns = append(r.patterns, entry)
	return len(r.patterns) - 1
}

// Add adds a pattern's entry with a value in the column.
func (r *Rows) Add(pattern int, v Value) {
	if v.kind == KindText && v.text != "" {
		r.texts.WriteString(v.text)
	} else {
		entry := r.patterns[pattern].Copy()
		entry.SetValue(r.column, v)
		pattern = r.AddPattern(entry)
	}
	r.rows = append(r.rows, row{uint32(pattern), uint32(r.texts.Len())})
}

// Len returns the number of rows. There are none in nil.
func (r *Rows) Len() int {
	if r == nil {
		return 0
	}
	return len(r.rows)
}

// Size returns about how many bytes the rows keep in memory.
func (r *Rows) Size() int {
	const rowSize, patternSize = 8, 512
	return rowSize*len(r.rows) + patternSize*len(r.patterns) + r.texts.Len()
}

// Slice returns the rows from one index up to another.
func (r *Rows) Slice(from, to int) *Rows {
	part := *r
	part.rows = r.rows[from:to]
	part.start = r.startOf(from)
	return &part
}

func (r *Rows) startOf(i int) uint32 {
	if i == 0 {
		return r.start
	}
	return r.rows[i-1].end
}

// fill makes entry the row with an index. It uses entry's memory again.
func (r *Rows) fill(entry *Node, i int) {
	pattern := r.patterns[r.rows[i].pattern]
	entry.Schema = pattern.Schema
	entry.branches = pattern.branches
	entry.leaves.cells = append(entry.leaves.cells[:0], pattern.leaves.cells...)
	entry.leaves.spilled = append(entry.leaves.spilled[:0], pattern.leaves.spilled...)
	if text := r.texts.String()[r.startOf(i):r.rows[i].end]; text != "" {
		entry.SetValue(r.column, Value{kind: KindText, text: text})
	}
}

func (r *Rows) expand() []*Node {
	entries := make([]*Node, len(r.rows))
	for i := range entries {
		entries[i] = new(Node)
		r.fill(entries[i], i)
		entries[i].branches = slices.Clone(entries[i].branches)
	}
	return entries
}

// RowsOf returns n's entries of a list if they are held as rows, and else nil.
func RowsOf(n *Node, list *schema.Node) *Rows {
	if n == nil || n.branches[list.Slot] == nil {
		return nil
	}
	return n.branches[list.Slot].rows
}

// PutIn makes the rows the holder's entries of their list.
func (r *Rows) PutIn(holder *Node) { holder.branches[r.column.Holder.Slot] = &branch{rows: r} }

// InCopyOf returns a tree like n, with the rows in the list at path, whose holder must be there.
func (r *Rows) InCopyOf(n *Node, path Path) *Node {
	out := n.Copy()
	if step := path[0]; len(path) == 1 {
		r.PutIn(out)
	} else {
		out.Put(r.InCopyOf(n.Lookup(step.Node, step.Keys...), path[1:]))
	}
	return out
}

// A Cursor goes through what Nodes returns, without making a node for each row.
type Cursor struct {
	nodes []*Node
	rows  *Rows
	next  int
	entry *Node
}

// NewCursor returns a cursor before n's first instance of a member that is not a leaf.
func NewCursor(n *Node, member *schema.Node) Cursor {
	if n == nil || n.branches[member.Slot] == nil {
		return Cursor{}
	}
	b := n.branches[member.Slot]
	return Cursor{nodes: b.nodes, rows: b.rows}
}

// Cursor returns a cursor before the first row.
func (r *Rows) Cursor() Cursor { return Cursor{rows: r} }

// Next returns the next node, which is good until the next call, or nil.
func (c *Cursor) Next() *Node {
	if c.next < len(c.nodes) {
		c.next++
		return c.nodes[c.next-1]
	}
	if c.next >= c.rows.Len() {
		return nil
	}

	if c.entry == nil {
		c.entry = new(Node)
	}
	c.rows.fill(c.entry, c.next)
	c.next++
	return c.entry
}
