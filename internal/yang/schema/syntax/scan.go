package syntax

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// tabWidth is what a tab counts for when the indentation of a string is stripped (RFC 7950, 6.1.3).
const tabWidth = 8

// A scanner keeps its first problem, and then stands at the end of the text.
type scanner struct {
	text      string
	at        int
	line      int32
	lineStart int
	// oddEscape is set by a backslash that is none of the four escapes.
	oddEscape bool

	problem                    string
	problemLine, problemColumn int32
}

func (s *scanner) column() int32 { return int32(s.at-s.lineStart) + 1 }

func (s *scanner) fail(problem string) { s.failAt(s.line, s.column(), problem) }

func (s *scanner) failAt(line, column int32, problem string) {
	if s.problem == "" {
		s.problem = problem
		s.problemLine = line
		s.problemColumn = column
	}
	s.at = len(s.text)
}

func (s *scanner) unexpected(wanted string) {
	found, _ := utf8.DecodeRuneInString(s.text[s.at:])
	switch {
	case s.at == len(s.text):
		s.fail("the file ends where it needs " + wanted)
	case isOddSpace(found):
		s.failOnOddSpace(found)
	default:
		s.fail(fmt.Sprintf("expected %s, not %q", wanted, found))
	}
}

// isOddSpace finds what looks like a space in an editor, and comes from a web page or a PDF.
func isOddSpace(r rune) bool {
	return r >= utf8.RuneSelf && (unicode.IsSpace(r) || unicode.Is(unicode.Cf, r))
}

func (s *scanner) failOnOddSpace(r rune) {
	name := "an invisible character"
	if r == '\u00a0' || r == '\u202f' {
		name = "a no-break space"
	}
	s.fail(fmt.Sprintf("there is %s (%U) here, which YANG takes only inside quotes; use a plain space", name, r))
}

// peek returns 0 at the end.
func (s *scanner) peek() byte {
	if s.at == len(s.text) {
		return 0
	}
	return s.text[s.at]
}

func (s *scanner) accept(c byte) bool {
	if s.peek() != c {
		return false
	}
	s.at++
	return true
}

func (s *scanner) moveTo(end int) {
	passed := s.text[s.at:end]
	if last := strings.LastIndexByte(passed, '\n'); last >= 0 {
		s.line += int32(strings.Count(passed, "\n"))
		s.lineStart = s.at + last + 1
	}
	s.at = end
}

// skipSpace also skips comments.
func (s *scanner) skipSpace() {
	for s.at < len(s.text) {
		switch s.text[s.at] {
		case ' ', '\t', '\r':
			s.at++
		case '\n':
			s.at++
			s.line++
			s.lineStart = s.at
		case '/':
			if !s.skipComment() {
				return
			}
		default:
			return
		}
	}
}

func (s *scanner) skipComment() bool {
	switch rest := s.text[s.at:]; {
	case strings.HasPrefix(rest, "//"):
		line, _, _ := strings.Cut(rest, "\n")
		s.at += len(line)
	case strings.HasPrefix(rest, "/*"):
		length := strings.Index(rest[2:], "*/")
		if length < 0 {
			s.fail("this comment is never closed")
			return false
		}
		s.moveTo(s.at + length + len("/**/"))
	default:
		return false
	}
	return true
}

func (s *scanner) keyword() string {
	if next := s.peek(); next == '"' || next == '\'' {
		return s.argument(true)
	}
	word := s.word()
	if word == "" {
		s.unexpected("a keyword")
	}
	return word
}

// word reads a string without quotes.
func (s *scanner) word() string {
	start := s.at
	for ; s.at < len(s.text); s.at++ {
		switch c := s.text[s.at]; {
		case c <= ' ', c == ';', c == '{', c == '}', c == '"', c == '\'':
			return s.text[start:s.at]
		case c == '/' && s.atComment(s.text[start:s.at]):
			return s.text[start:s.at]
		case c >= utf8.RuneSelf:
			if r, _ := utf8.DecodeRuneInString(s.text[s.at:]); isOddSpace(r) {
				s.failOnOddSpace(r)
				return ""
			}
		}
	}
	return s.text[start:]
}

// atComment reports whether a comment ends a word (RFC 7950, 6.1.3). The slashes of a URL without quotes do not.
func (s *scanner) atComment(word string) bool {
	rest := s.text[s.at:]
	inPath := strings.HasSuffix(word, ":") || strings.Contains(word, "/")
	return !inPath && (strings.HasPrefix(rest, "//") || strings.HasPrefix(rest, "/*"))
}

// argument reads a word, or quoted strings that are joined with +, and the space after it.
func (s *scanner) argument(wanted bool) string {
	if next := s.peek(); next != '"' && next != '\'' {
		start := s.at
		// YANG 1.0 has no rule against a quote inside a word.
		for s.word(); s.accept('"') || s.accept('\''); {
			s.word()
		}
		word := s.text[start:s.at]
		s.skipSpace()
		return word
	}

	text := s.quoted(wanted)
	for s.skipSpace(); s.accept('+'); s.skipSpace() {
		s.skipSpace()
		text += s.quoted(wanted)
	}
	return text
}

func (s *scanner) quoted(wanted bool) string {
	quote := s.peek()
	if quote != '"' && quote != '\'' {
		s.unexpected("a quoted string after +")
		return ""
	}
	start := s.at + 1
	end := s.closing(start, quote)
	if end < 0 {
		s.fail("this string is never closed")
		return ""
	}

	text := s.text[start:end]
	if wanted && quote == '"' && strings.ContainsAny(text, "\\\n") {
		text = unescape(unindent(text, width(s.text[s.lineStart:start])))
	}
	s.moveTo(end + 1)
	return text
}

// closing returns the index of the quote that ends a string, or -1.
func (s *scanner) closing(at int, quote byte) int {
	end := -1
	for {
		if end < at {
			length := strings.IndexByte(s.text[at:], quote)
			if length < 0 {
				return -1
			}
			end = at + length
		}
		escape := strings.IndexByte(s.text[at:end], '\\')
		if escape < 0 || quote == '\'' {
			return end
		}
		at += escape + 2
		s.oddEscape = s.oddEscape || !strings.ContainsAny(s.text[at-1:at], `nt"\`)
	}
}

func width(start string) int {
	return utf8.RuneCountInString(start) + (tabWidth-1)*strings.Count(start, "\t")
}

// unindent strips the space before each line break, and after it as far as the opening quote.
func unindent(text string, indentation int) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		if i < len(lines)-1 {
			line = strings.TrimRight(line, " \t\r")
		}
		for stripped := 0; i > 0 && stripped < indentation && line != "" && (line[0] == ' ' || line[0] == '\t'); {
			stripped += width(line[:1])
			line = line[1:]
		}
		lines[i] = line
	}
	return strings.Join(lines, "\n")
}

var escapes = strings.NewReplacer(`\n`, "\n", `\t`, "\t", `\"`, `"`, `\\`, `\`)

func unescape(text string) string { return escapes.Replace(text) }
