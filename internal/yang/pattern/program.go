package pattern

import (
	"slices"
	"unicode/utf8"
)

type opcode uint8

const (
	accept opcode = iota
	// consume takes a character of the set.
	consume
	// check goes on where its assertion holds.
	check
	// fork goes on at next and at other.
	fork
	// enter starts the count of a repeat.
	enter
	// loop goes round a counted repeat at other, and leaves it at next.
	loop
)

type instruction struct {
	opcode      opcode
	next, other int32
	// owed and spare are how often a repeat must go round, and how often it may after that.
	owed, spare uint32
	set         set
	holds       func(before, after rune) bool
}

// A program is a nondeterministic automaton with counters. It never changes.
type program struct {
	code  []instruction
	start int32
	// column numbers the groups of ASCII characters that the program cannot tell apart.
	column  [utf8.RuneSelf]uint8
	columns int
}

func newProgram(tree *expr) *program {
	p := &program{columns: 1}
	p.start, _ = p.emit(tree, p.add(instruction{opcode: accept}))

	p.distinguish(asciiWord)
	for _, i := range p.code {
		if i.opcode == consume {
			p.distinguish(i.set)
		}
	}
	p.code = slices.Clip(p.code)
	return p
}

func (p *program) add(i instruction) int32 {
	p.code = append(p.code, i)
	return int32(len(p.code) - 1)
}

// emit adds the code that matches e and goes on at next. It reports whether e always fits the empty text.
func (p *program) emit(e *expr, next int32) (start int32, optional bool) {
	switch e.operator {
	case character:
		return p.add(instruction{opcode: consume, set: e.set, next: next}), false
	case assertion:
		return p.add(instruction{opcode: check, holds: e.holds, next: next}), false
	case repeat:
		return p.emitRepeat(e, next)
	case choice:
		start, optional = p.emit(e.parts[0], next)
		for _, part := range e.parts[1:] {
			other, empty := p.emit(part, next)
			start = p.add(instruction{opcode: fork, next: start, other: other})
			optional = optional || empty
		}
		return start, optional
	}

	optional = true
	for _, part := range slices.Backward(e.parts) {
		var empty bool
		next, empty = p.emit(part, next)
		optional = optional && empty
	}
	return next, optional
}

func (p *program) emitRepeat(e *expr, next int32) (start int32, optional bool) {
	if e.least == 0 && e.most == 1 {
		body, _ := p.emit(e.parts[0], next)
		return p.add(instruction{opcode: fork, next: next, other: body}), true
	}

	head := p.add(instruction{opcode: fork, next: next})
	body, empty := p.emit(e.parts[0], head)
	p.code[head].other = body

	// Empty rounds make up any least count.
	least := e.least
	if empty {
		least = 0
	}

	spare := e.most - least
	switch {
	case e.most == unbounded && least == 0:
		return head, true
	case e.most == unbounded && least == 1:
		return body, false
	case e.most == unbounded:
		spare = unbounded
	}
	p.code[head].opcode = loop
	return p.add(instruction{opcode: enter, next: head, owed: uint32(least), spare: uint32(spare)}), least == 0
}

// distinguish splits the columns that have characters both in s and outside it.
func (p *program) distinguish(s set) {
	var renumbered [2 * utf8.RuneSelf]uint8
	p.columns = 0
	for r, old := range p.column {
		half := 2 * int(old)
		if s(rune(r)) {
			half++
		}
		if renumbered[half] == 0 {
			p.columns++
			renumbered[half] = uint8(p.columns)
		}
		p.column[r] = renumbered[half] - 1
	}
}
