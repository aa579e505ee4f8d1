// Package pattern matches the regular expressions of XML Schema, which YANG uses (RFC 7950, 9.4.5).
//
// It also takes the forms of PCRE that vendors write, where XML Schema gives them no other meaning.
// Repeats are counted and never written out, and matching takes time linear in the length of the text.
package pattern

import (
	"errors"
	"math"
	"sync"
)

// ErrUnsupported marks what PCRE takes, but what cannot be matched in linear time.
var ErrUnsupported = errors.New("not supported")

// A Pattern matches whole texts. It is safe for concurrent use.
type Pattern struct {
	text  string
	posix bool

	once sync.Once
	// matchers is nil for a text that Check refuses. A pool gives back the memory of a pattern that falls idle.
	matchers *sync.Pool
}

// Check reports what is wrong with a pattern. With posix, ^ and $ are anchors, and not plain characters.
func Check(text string, posix bool) error {
	_, err := parse(text, posix)
	return err
}

// Lazy returns a pattern that is compiled on its first use. One that Check refuses matches nothing.
func Lazy(text string, posix bool) *Pattern {
	return &Pattern{text: text, posix: posix}
}

// CompileXSD returns the pattern of XML Schema that text spells, or what is wrong with it.
func CompileXSD(text string) (*Pattern, error) {
	if err := Check(text, false); err != nil {
		return nil, err
	}
	return Lazy(text, false), nil
}

// MatchString reports whether the whole of text fits.
func (p *Pattern) MatchString(text string) bool {
	p.once.Do(p.compile)
	if p.matchers == nil {
		return false
	}

	m := p.matchers.Get().(*matcher)
	defer p.matchers.Put(m)
	return m.matches(text)
}

func (p *Pattern) compile() {
	tree, err := parse(p.text, p.posix)
	if err != nil {
		return
	}
	compiled := newProgram(tree)
	p.matchers = &sync.Pool{New: func() any { return newMatcher(compiled) }}
}

// Size is about the length of a pattern with its repeats written out, which bounds the work for one character.
// It is 0 for a pattern that Check refuses.
func Size(text string) int {
	tree, err := parse(text, false)
	if err != nil {
		return 0
	}
	return int(writtenOut(tree))
}

func writtenOut(e *expr) int64 {
	times := int64(max(1, e.least))
	if e.most != unbounded {
		times = max(times, int64(e.most))
	}

	size := int64(1)
	for _, part := range e.parts {
		size = min(size+writtenOut(part)*times, math.MaxInt32/2)
	}
	return size
}
