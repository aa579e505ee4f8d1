package pattern

import (
	"encoding/binary"
	"slices"
)

// counts has a number for each counted repeat that a thread is in, outermost first.
// Each is four bytes, big-endian, so that they compare as strings.
type counts string

const countSize = 4

func (c counts) push(n uint32) counts {
	var b [countSize]byte
	binary.BigEndian.PutUint32(b[:], n)
	return c + counts(b[:])
}

func (c counts) pop() (counts, uint32) {
	last := len(c) - countSize
	return c[:last], binary.BigEndian.Uint32([]byte(c[last:]))
}

// covers reports whether no number of c is less than that of other.
func (c counts) covers(other counts) bool {
	for i := 0; i < len(c); i += countSize {
		if c[i:i+countSize] < other[i:i+countSize] {
			return false
		}
	}
	return true
}

// A place is an instruction, and the rounds that are still owed on reaching it.
type place struct {
	at   int32
	owed counts
}

// A thread is one way to have matched the text so far.
type thread struct {
	place
	spare counts
}

func (t thread) to(at int32) thread {
	t.at = at
	return t
}

// A walker follows threads up to the next character.
type walker struct {
	code []instruction
	todo []thread
	// visited is for the threads outside all counted repeats, and best for the others.
	visited []bool
	best    map[place][]counts
}

// waiting returns the threads that stand at a consume or an accept, between the two characters.
func (w *walker) waiting(threads []thread, before, after rune) []thread {
	clear(w.visited)
	clear(w.best)

	var found []thread
	w.todo = append(w.todo[:0], threads...)
	for len(w.todo) > 0 {
		t := w.todo[len(w.todo)-1]
		w.todo = w.todo[:len(w.todo)-1]
		if !w.admit(t) {
			continue
		}

		switch i := &w.code[t.at]; i.opcode {
		case consume, accept:
			found = append(found, t)
		case check:
			if i.holds(before, after) {
				w.todo = append(w.todo, t.to(i.next))
			}
		case fork:
			w.todo = append(w.todo, t.to(i.next), t.to(i.other))
		case enter:
			w.todo = append(w.todo, thread{place{i.next, t.owed.push(i.owed)}, t.spare.push(i.spare)})
		case loop:
			w.goRound(t, i)
		}
	}

	outdone := func(t thread) bool { return t.spare != "" && !slices.Contains(w.best[t.place], t.spare) }
	return slices.DeleteFunc(found, outdone)
}

// admit refuses a thread if another at its place has as many rounds to spare, and so matches all that it would.
// This is what keeps the threads of nested repeats few.
func (w *walker) admit(t thread) bool {
	if t.spare == "" {
		first := !w.visited[t.at]
		w.visited[t.at] = true
		return first
	}

	rivals := w.best[t.place]
	if slices.ContainsFunc(rivals, func(rival counts) bool { return rival.covers(t.spare) }) {
		return false
	}
	w.best[t.place] = append(slices.DeleteFunc(rivals, t.spare.covers), t.spare)
	return true
}

func (w *walker) goRound(t thread, i *instruction) {
	outerOwed, owed := t.owed.pop()
	if owed > 0 {
		w.todo = append(w.todo, thread{place{i.other, outerOwed.push(owed - 1)}, t.spare})
		return
	}

	outerSpare, spare := t.spare.pop()
	w.todo = append(w.todo, thread{place{i.next, outerOwed}, outerSpare})
	if spare == unbounded {
		w.todo = append(w.todo, t.to(i.other))
	} else if spare > 0 {
		w.todo = append(w.todo, thread{place{i.other, t.owed}, outerSpare.push(spare - 1)})
	}
}
