// Package syntax parses the text of a YANG module into statements (RFC 7950, 6).
// It keeps no documentation, which is most of a module's text.
package syntax

import (
	"fmt"
	"iter"
	"slices"
	"strings"
)

// deepestNesting keeps the parser's recursion small.
const deepestNesting = 500

// A Statement is a keyword with its argument and substatements.
type Statement struct {
	Keyword, Argument string
	Body              []*Statement
	// Outer is nil for the module or submodule.
	Outer        *Statement
	File         *File
	Line, Column int32
}

// Location returns the file, line and column.
func (s *Statement) Location() string { return fmt.Sprintf("%s:%d:%d", s.File.Name, s.Line, s.Column) }

// First returns the first substatement with a keyword, or nil.
func (s *Statement) First(keyword string) *Statement { return First(s.Body, keyword) }

// Arg returns the argument of the first substatement with a keyword, or "".
func (s *Statement) Arg(keyword string) string { return Arg(s.Body, keyword) }

// All yields the substatements with a keyword.
func (s *Statement) All(keyword string) iter.Seq[*Statement] { return All(s.Body, keyword) }

// First returns the first of a list with a keyword, or nil.
func First(list []*Statement, keyword string) *Statement {
	for _, s := range list {
		if s.Keyword == keyword {
			return s
		}
	}
	return nil
}

// Arg returns the argument of the first of a list with a keyword, or "".
func Arg(list []*Statement, keyword string) string {
	if s := First(list, keyword); s != nil {
		return s.Argument
	}
	return ""
}

// All yields those of a list with a keyword.
func All(list []*Statement, keyword string) iter.Seq[*Statement] {
	return func(yield func(*Statement) bool) {
		for _, s := range list {
			if s.Keyword == keyword && !yield(s) {
				return
			}
		}
	}
}

// A File is one module or submodule.
type File struct {
	Name string
	Top  *Statement
	// OddEscapes has the statements with a backslash that only YANG 1.0 allows. Both characters are kept.
	OddEscapes []Statement
}

// An Error is a fault in the text.
type Error struct{ Location, Problem string }

func (e *Error) Error() string { return e.Location + ": " + e.Problem }

// Parse reads a whole file. An error is an *Error.
func Parse(name, text string) (*File, error) { return parse(name, text, false) }

// ParseHeader reads no further than the revisions, after which a module's definitions begin.
func ParseHeader(name, text string) (*File, error) { return parse(name, text, true) }

type parser struct {
	scanner
	file       *File
	headerOnly bool
	// pending has the substatements of the statements that are open. spare is memory for statements to come.
	pending []*Statement
	spare   []Statement
}

func parse(name, text string, headerOnly bool) (*File, error) {
	p := &parser{scanner: scanner{text: text, line: 1}, file: &File{Name: name}, headerOnly: headerOnly}
	p.skipSpace()
	if p.at < len(text) {
		p.file.Top = p.statement(nil, 0)
	}
	p.skipSpace()

	top := p.file.Top
	switch {
	case p.problem != "":
		return nil, &Error{fmt.Sprintf("%s:%d:%d", name, p.problemLine, p.problemColumn), p.problem}
	case p.at < len(text) && text[p.at] == '}' && !headerOnly:
		return nil, &Error{fmt.Sprintf("%s:%d:%d", name, p.line, p.column()), "this } closes nothing"}
	case top == nil, top.Keyword != "module" && top.Keyword != "submodule", p.at < len(text) && !headerOnly:
		return nil, &Error{name, "expected one module or submodule"}
	}
	return p.file, nil
}

func isDocumentation(keyword string) bool {
	switch keyword {
	case "description", "reference", "contact", "organization":
		return true
	}
	return false
}

// statement returns nil for documentation.
func (p *parser) statement(outer *Statement, depth int) *Statement {
	s := Statement{Outer: outer, File: p.file, Line: p.line, Column: p.column()}
	s.Keyword = p.keyword()
	keep := !isDocumentation(s.Keyword)

	p.skipSpace()
	p.oddEscape = false
	if next := p.peek(); next != ';' && next != '{' {
		s.Argument = p.argument(keep)
	}
	if p.oddEscape {
		p.file.OddEscapes = append(p.file.OddEscapes, s)
	}

	var kept *Statement
	if keep || p.peek() == '{' {
		kept = p.keep(s)
	}
	switch {
	case p.accept(';'):
	case depth > deepestNesting:
		p.fail("the statements are nested too deeply")
	case p.accept('{'):
		p.body(kept, depth)
	default:
		p.unexpected(fmt.Sprintf("; or { after the argument of %.40s", s.Keyword))
	}
	if !keep {
		return nil
	}
	return kept
}

func (p *parser) keep(s Statement) *Statement {
	const batch = 64

	if len(p.spare) == 0 {
		p.spare = make([]Statement, batch)
	}
	kept := &p.spare[0]
	*kept = s
	p.spare = p.spare[1:]
	return kept
}

func (p *parser) body(s *Statement, depth int) {
	first := len(p.pending)
	for p.skipSpace(); p.problem == "" && !p.accept('}'); p.skipSpace() {
		if p.at == len(p.text) {
			p.failAt(s.Line, s.Column, fmt.Sprintf("the { of this %.40s is never closed", s.Keyword))
			break
		}
		if depth == 0 && p.headerOnly && p.pastHeader(p.pending[first:]) {
			break
		}
		if sub := p.statement(s, depth+1); sub != nil {
			p.pending = append(p.pending, sub)
		}
	}
	s.Body = slices.Clone(p.pending[first:])
	p.pending = p.pending[:first]
}

// pastHeader reports whether a definition comes next, after a revision.
func (p *parser) pastHeader(seen []*Statement) bool {
	comes := func(keyword string) bool { return strings.HasPrefix(p.text[p.at:], keyword+" ") }
	definitions := []string{"container", "list", "grouping", "augment", "deviation", "typedef", "identity"}
	return First(seen, "revision") != nil && slices.ContainsFunc(definitions, comes)
}
