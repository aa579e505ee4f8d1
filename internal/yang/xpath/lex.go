package xpath

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

type tokenKind int

const (
	endToken tokenKind = iota
	nameToken
	functionToken
	axisToken
	operatorToken
	punctuationToken
	literalToken
	numberToken
	variableToken
)

type token struct {
	kind tokenKind
	// text is the token as written, quotes included.
	text   string
	offset int
}

const (
	space = " \t\r\n"
	// MaxLength is the most that a parent can be set to admit,
	// so that agents and later parents can read whatever it has.
	MaxLength = 1 << 20
)

var (
	operators     = []string{"//", "!=", "<=", ">=", "/", "|", "+", "-", "=", "<", ">"}
	wordOperators = []string{"and", "or", "mod", "div", "*"}
	punctuation   = []string{"::", "..", "(", ")", "[", "]", ".", "@", ","}
)

func lex(text string) ([]token, error) {
	if len(text) > MaxLength {
		return nil, fmt.Errorf("the expression has %d bytes; none may have more than %d", len(text), MaxLength)
	}
	var tokens []token
	for rest := strings.TrimLeft(text, space); rest != ""; {
		t := token{offset: len(text) - len(rest)}
		t.kind, t.text = scan(rest, expectsOperator(tokens))
		if t.text == "" && strings.ContainsAny(rest[:1], `'"`) {
			return nil, fmt.Errorf("the quote at character %d is not closed", t.offset+1)
		}
		if t.text == "" {
			r, _ := utf8.DecodeRuneInString(rest)
			return nil, fmt.Errorf("unexpected %q at character %d", r, t.offset+1)
		}
		tokens = append(tokens, t)
		rest = strings.TrimLeft(rest[len(t.text):], space)
	}
	return append(tokens, token{kind: endToken, offset: len(text)}), nil
}

// expectsOperator tells "div" the operator from "div" the name (XPath 1.0, 3.7).
func expectsOperator(before []token) bool {
	if len(before) == 0 {
		return false
	}
	last := before[len(before)-1]
	return last.kind != operatorToken && !slices.Contains([]string{"@", "::", "(", "[", ","}, last.text)
}

// scan returns the token at the start of s, with empty text if there is none.
func scan(s string, operatorExpected bool) (tokenKind, string) {
	if s[0] == '\'' || s[0] == '"' {
		if end := strings.IndexByte(s[1:], s[0]); end >= 0 {
			return literalToken, s[:end+2]
		}
		return literalToken, ""
	}
	if name := scanName(s[1:]); s[0] == '$' && name != "" {
		return variableToken, "$" + name
	}

	if number := scanNumber(s); number != "" {
		return numberToken, number
	}
	if name := scanName(s); name != "" {
		after := strings.TrimLeft(s[len(name):], space)
		switch {
		case operatorExpected && slices.Contains(wordOperators, name):
			return operatorToken, name
		case strings.HasPrefix(after, "("):
			return functionToken, name
		case strings.HasPrefix(after, "::"):
			return axisToken, name
		}
		return nameToken, name
	}

	starts := func(symbol string) bool { return strings.HasPrefix(s, symbol) }
	if i := slices.IndexFunc(operators, starts); i >= 0 {
		return operatorToken, operators[i]
	}
	if i := slices.IndexFunc(punctuation, starts); i >= 0 {
		return punctuationToken, punctuation[i]
	}
	return endToken, ""
}

func scanNumber(s string) string {
	const digits = "0123456789"
	rest := strings.TrimLeft(s, digits)
	rest = strings.TrimLeft(strings.TrimPrefix(rest, "."), digits)
	if number := s[:len(s)-len(rest)]; number != "." {
		return number
	}
	return ""
}

// scanName reads name, prefix:name, prefix:* or *.
func scanName(s string) string {
	first := scanLocalName(s)
	if rest, colon := strings.CutPrefix(s[len(first):], ":"); colon && first != "" && first != "*" {
		if second := scanLocalName(rest); second != "" {
			return first + ":" + second
		}
	}
	return first
}

func scanLocalName(s string) string {
	if strings.HasPrefix(s, "*") {
		return "*"
	}
	for i := range len(s) {
		ch := s[i]
		letter := ch == '_' || (ch >= 'a' && ch <= 'z') || (ch >= 'A' && ch <= 'Z')
		inner := ch == '-' || ch == '.' || (ch >= '0' && ch <= '9')
		if !letter && (i == 0 || !inner) {
			return s[:i]
		}
	}
	return s
}
