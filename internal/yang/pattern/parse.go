package pattern

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

const (
	maxNesting = 1000
	// unbounded is the count of * and +. No text is as long, so larger counts are cut to it.
	unbounded = math.MaxInt32
	// edge stands for the character before a text's first, and after its last.
	edge rune = -1
)

type operator uint8

const (
	sequence operator = iota
	choice
	repeat
	character
	assertion
)

// An expr is a parsed pattern, or a part of one.
type expr struct {
	operator    operator
	parts       []*expr
	least, most int
	set         set
	holds       func(before, after rune) bool
}

// flags are what (?i) and (?s) switch on.
type flags struct{ ignoreCase, dotAll bool }

// A parser keeps its first error, and then has nothing left to read.
type parser struct {
	flags
	rest  string
	posix bool
	depth int
	// quoted is true between \Q and \E.
	quoted bool
	err    error
}

func parse(text string, posix bool) (*expr, error) {
	p := parser{rest: text, posix: posix}
	tree := p.branches()
	if p.rest != "" {
		p.fail(errors.New("a ) closes no group"))
	}
	return tree, p.err
}

func (p *parser) fail(err error) {
	p.err = cmp.Or(p.err, err)
	p.rest = ""
}

func (p *parser) unsupported(what string) {
	p.fail(fmt.Errorf("%s is %w", what, ErrUnsupported))
}

func (p *parser) at(prefix string) bool { return strings.HasPrefix(p.rest, prefix) }

func (p *parser) take(prefix string) (found bool) {
	p.rest, found = strings.CutPrefix(p.rest, prefix)
	return found
}

func (p *parser) next() rune {
	r, size := utf8.DecodeRuneInString(p.rest)
	p.rest = p.rest[size:]
	return r
}

// span takes up to limit of the given characters.
func (p *parser) span(characters string, limit int) string {
	head := p.rest[:min(limit, len(p.rest))]
	taken := head[:len(head)-len(strings.TrimLeft(head, characters))]
	p.rest = p.rest[len(taken):]
	return taken
}

// descend enters a nested part, and returns the call that leaves it.
func (p *parser) descend() (ascend func()) {
	p.depth++
	if p.depth > maxNesting {
		p.fail(fmt.Errorf("it nests deeper than %d levels", maxNesting))
	}
	return func() { p.depth-- }
}

func (p *parser) branches() *expr {
	all := []*expr{p.branch()}
	for p.take("|") {
		all = append(all, p.branch())
	}
	if len(all) == 1 {
		return all[0]
	}
	return &expr{operator: choice, parts: all}
}

func (p *parser) branch() *expr {
	var pieces []*expr
	for p.rest != "" && (p.quoted || (!p.at("|") && !p.at(")"))) {
		pieces = append(pieces, p.repeated(p.atom()))
	}
	if len(pieces) == 1 {
		return pieces[0]
	}
	return &expr{operator: sequence, parts: pieces}
}

func (p *parser) repeated(atom *expr) *expr {
	if p.quoted {
		return atom
	}
	least, most, found := p.quantifier()
	if !found {
		return atom
	}

	if p.take("+") {
		p.unsupported("a possessive repeat")
	}
	// A lazy repeat fits the same whole texts as a greedy one.
	p.take("?")

	defer p.descend()()
	return p.repeated(&expr{operator: repeat, parts: []*expr{atom}, least: least, most: most})
}

func (p *parser) quantifier() (least, most int, found bool) {
	start := p.rest
	switch {
	case p.take("?"):
		return 0, 1, true
	case p.take("*"):
		return 0, unbounded, true
	case p.take("+"):
		return 1, unbounded, true
	case !p.take("{"):
		return 0, 0, false
	}

	least, found = p.count()
	most = least
	if p.take(",") {
		most, _ = p.count()
	}
	if !found || !p.take("}") {
		// The brace is a plain character.
		p.rest = start
		return 0, 0, false
	}
	if least > most {
		p.fail(fmt.Errorf("the repeat {%d,%d} counts backwards", least, most))
	}
	return least, most, true
}

func (p *parser) count() (n int, found bool) {
	digits := p.span("0123456789", len(p.rest))
	parsed, err := strconv.ParseInt(digits, 10, 32)
	if err != nil {
		return unbounded, digits != ""
	}
	return int(parsed), true
}

func (p *parser) atom() *expr {
	if p.quoted || p.take(`\Q`) {
		return p.quotedAtom()
	}
	if _, _, found := p.quantifier(); found {
		p.fail(errors.New("a repeat follows nothing"))
	}

	switch {
	case p.take("("):
		return p.group()
	case p.take("["):
		return oneOf(p.class())
	case p.take("."):
		if p.dotAll {
			return oneOf(anything)
		}
		return oneOf(inLine)
	case p.take(`\A`), p.posix && p.take("^"):
		return where(func(before, _ rune) bool { return before == edge })
	case p.take(`\z`), p.take(`\Z`), p.posix && p.take("$"):
		return where(func(_, after rune) bool { return after == edge })
	case p.take(`\b`):
		return where(func(before, after rune) bool { return asciiWord(before) != asciiWord(after) })
	case p.take(`\B`):
		return where(func(before, after rune) bool { return asciiWord(before) == asciiWord(after) })
	}

	r, class := p.item()
	if class == nil {
		class = p.cased(between(r, r))
	}
	return oneOf(class)
}

func (p *parser) quotedAtom() *expr {
	atom := &expr{operator: sequence}
	if p.rest != "" && !p.at(`\E`) {
		r := p.next()
		atom = oneOf(p.cased(between(r, r)))
	}
	p.quoted = !p.take(`\E`)
	return atom
}

func oneOf(s set) *expr { return &expr{operator: character, set: s} }

func where(holds func(before, after rune) bool) *expr {
	return &expr{operator: assertion, holds: holds}
}
