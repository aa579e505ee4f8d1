package data

import "slices"

// leaves has the values of a node's leaves, by slot. Most of a device's are absent or counters, so each gets only
// a word, which the garbage collector need not look at. What does not fit a word is spilled.
type leaves struct {
	cells []cell
	// spilled begins with the keys.
	spilled []Value
}

// A cell is a kind in its low bits, and a number above them. A slot that has once been spilled stays so.
type cell uint64

const (
	kindBits = 4
	kindMask = 1<<kindBits - 1
	// isSpilled takes the place of the kind where the number is an index into spilled.
	isSpilled = kindMask
)

func newLeaves(slots, keys int) leaves {
	l := leaves{cells: make([]cell, slots), spilled: make([]Value, keys)}
	for i := range keys {
		l.cells[i] = cell(i)<<kindBits | isSpilled
	}
	return l
}

func (l *leaves) get(slot int) Value {
	c := l.cells[slot]
	if c&kindMask == isSpilled {
		return l.spilled[c>>kindBits]
	}
	return Value{kind: Kind(c & kindMask), number: uint64(c >> kindBits)}
}

func (l *leaves) set(slot int, v Value) {
	switch c := &l.cells[slot]; {
	case *c&kindMask == isSpilled:
		l.spilled[*c>>kindBits] = v
	case v.kind < KindText && !v.implied && v.number>>(64-kindBits) == 0:
		*c = cell(v.number)<<kindBits | cell(v.kind)
	default:
		*c = cell(len(l.spilled))<<kindBits | isSpilled
		l.spilled = append(l.spilled, v)
	}
}

func (l *leaves) clone() leaves { return leaves{slices.Clone(l.cells), slices.Clone(l.spilled)} }
