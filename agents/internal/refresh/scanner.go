package refresh

import (
	"bytes"
	"encoding/json"

	"github.com/linecast/linecast/internal/yang/data"
)

// A scanner reads the part of JSON (RFC 8259) that YANG data uses. The text must be UTF-8.
type scanner struct {
	text []byte
	at   int
}

// peek passes over white space, and returns the next byte, or 0 at the end.
func (s *scanner) peek() byte {
	for ; s.at < len(s.text); s.at++ {
		if c := s.text[s.at]; c > ' ' || (c != ' ' && c != '\t' && c != '\n' && c != '\r') {
			return c
		}
	}
	return 0
}

func (s *scanner) atEnd() bool { return s.peek() == 0 && s.at == len(s.text) }

// take reads c, if that comes next.
func (s *scanner) take(c byte) bool {
	if s.peek() != c {
		return false
	}
	s.at++
	return true
}

// takeWord reads a word, if that comes next.
func (s *scanner) takeWord(word string) bool {
	s.peek()
	end := s.at + len(word)
	if end > len(s.text) || string(s.text[s.at:end]) != word {
		return false
	}
	s.at = end
	return true
}

// name reads a member's name and its colon. It leaves escapes as they are, since no YANG identifier needs one.
func (s *scanner) name() ([]byte, bool) {
	if !s.take('"') {
		return nil, false
	}
	name := s.text[s.at:]
	length := bytes.IndexByte(name, '"')
	if length < 0 {
		return nil, false
	}
	s.at += length + 1
	return name[:length], s.take(':')
}

// scalar reads the value of a leaf.
func (s *scanner) scalar() (token, bool) {
	switch s.peek() {
	case '"':
		text, ok := s.quoted()
		return token{text, data.FormString}, ok
	case 't', 'f':
		start := s.at
		ok := s.takeWord("true") || s.takeWord("false")
		return token{s.text[start:s.at], data.FormBoolean}, ok
	case '[':
		return token{form: data.FormEmpty}, s.take('[') && s.takeWord("null") && s.take(']')
	}
	text, ok := s.integer()
	return token{text, data.FormNumber}, ok
}

// integer leaves a fraction or an exponent unread, so whatever reads on fails.
func (s *scanner) integer() ([]byte, bool) {
	start := s.at
	s.take('-')
	first := s.at
	for s.at < len(s.text) && isDigit(s.text[s.at]) {
		s.at++
	}
	digits := s.text[first:s.at]
	return s.text[start:s.at], len(digits) == 1 || (len(digits) > 1 && digits[0] != '0')
}

func isDigit(c byte) bool { return c-'0' <= 9 }

// quoted reads the string whose opening quote comes next, and returns its content.
func (s *scanner) quoted() ([]byte, bool) {
	rest := s.text[s.at+1:]
	for i, c := range rest {
		switch {
		case c == '"':
			s.at += len(`""`) + i
			return rest[:i], true
		case c == '\\' || c < ' ':
			return s.escaped()
		}
	}
	return nil, false
}

func (s *scanner) escaped() ([]byte, bool) {
	start := s.at
	s.skipString()
	var content string
	err := json.Unmarshal(s.text[start:s.at], &content)
	return []byte(content), err == nil
}

func (s *scanner) skipString() {
	for s.at++; s.at < len(s.text) && s.text[s.at] != '"'; s.at++ {
		if s.text[s.at] == '\\' {
			s.at++
		}
	}
	s.at = min(s.at+1, len(s.text))
}

// skipValue goes to the comma or bracket that ends a value. It checks nothing, so the value must be read again.
func (s *scanner) skipValue() {
	for depth := 0; s.at < len(s.text); {
		switch c := s.text[s.at]; {
		case c == '"':
			s.skipString()
			continue
		case c == '{' || c == '[':
			depth++
		case depth == 0 && (c == ',' || c == '}' || c == ']'):
			return
		case c == '}' || c == ']':
			depth--
		}
		s.at++
	}
}
