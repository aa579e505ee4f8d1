package tree

import "encoding/binary"

// A Record is the content of a container or list entry, not yet checked against a schema.
type Record struct{ members []recorded }

// recorded is one of a leaf or leaf-list, a container or entry, and a table.
type recorded struct {
	name   string
	values []Value
	record *Record
	table  *Table
}

// Set gives a leaf its value, or a leaf-list its values.
func (r *Record) Set(name string, values []Value) {
	r.members = append(r.members, recorded{name: name, values: values})
}

// Add adds a container, or an entry of a list.
func (r *Record) Add(name string) *Record {
	child := new(Record)
	r.members = append(r.members, recorded{name: name, record: child})
	return child
}

// AddTable adds the entries of a list, which differ in the leaf called column.
func (r *Record) AddTable(name, column string) *Table {
	table := &Table{column: column, numbers: map[*Record]uint32{}}
	r.members = append(r.members, recorded{name: name, table: table})
	return table
}

// A Table has list entries, each of which is a pattern and a value for one more leaf.
type Table struct {
	column   string
	patterns []*Record
	numbers  map[*Record]uint32
	// blocks has the rows in pieces, so that a long table is not copied as it grows.
	blocks []*block
}

const blockRows = 4096

type block struct {
	rows []tableRow
	// texts has the text of each value, or the eight bytes of its number.
	texts []byte
}

type tableRow struct {
	pattern, end uint32
	sort         Sort
}

// Append adds an entry.
func (t *Table) Append(pattern *Record, v Value) {
	number, known := t.numbers[pattern]
	if !known {
		number = uint32(len(t.patterns))
		t.numbers[pattern] = number
		t.patterns = append(t.patterns, pattern)
	}

	if len(t.blocks) == 0 {
		t.blocks = append(t.blocks, new(block))
	}
	b := t.blocks[len(t.blocks)-1]
	if len(b.rows) == blockRows {
		b = &block{make([]tableRow, 0, blockRows), make([]byte, 0, len(b.texts)+len(b.texts)/8)}
		t.blocks = append(t.blocks, b)
	}

	if v.Sort == String {
		b.texts = append(b.texts, v.Text...)
	} else {
		b.texts = binary.NativeEndian.AppendUint64(b.texts, v.Number)
	}
	b.rows = append(b.rows, tableRow{number, uint32(len(b.texts)), v.Sort})
}

// size returns the number of rows, and of bytes in their values.
func (t *Table) size() (rows, bytes int) {
	for _, b := range t.blocks {
		rows += len(b.rows)
		bytes += len(b.texts)
	}
	return rows, bytes
}

// each yields the number of each row's pattern, and its value.
func (t *Table) each(yield func(uint32, Value) bool) {
	for _, b := range t.blocks {
		texts := string(b.texts)
		var start uint32
		for _, row := range b.rows {
			v := Value{Sort: row.sort}
			if row.sort == String {
				v.Text = texts[start:row.end]
			} else {
				v.Number = binary.NativeEndian.Uint64(b.texts[start:])
			}
			start = row.end
			if !yield(row.pattern, v) {
				return
			}
		}
	}
}
