package pattern

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// class reads what follows an opening bracket.
func (p *parser) class() set {
	start := *p
	class := p.members(true)
	if p.err == nil {
		return class
	}

	// As in PCRE, the "-[" of [!-[] is no subtraction.
	class = start.members(false)
	if start.err == nil {
		*p = start
	}
	return class
}

func (p *parser) members(subtracts bool) set {
	defer p.descend()()

	negated := p.take("^")
	atSubtraction := func() bool { return subtracts && p.at("-[") }

	// The first member may be a closing bracket.
	var members []set
	for p.rest != "" && (members == nil || (!p.at("]") && !atSubtraction())) {
		members = append(members, p.member(subtracts))
	}

	class := p.cased(union(members...))
	if negated {
		class = not(class)
	}
	if p.take("-[") {
		class = without(class, p.members(true))
	}
	if !p.take("]") {
		p.fail(errors.New("a [ is never closed"))
	}
	return class
}

// member reads a character, a range or a named class. A hyphen that makes no range stands for itself.
func (p *parser) member(subtracts bool) set {
	if class := p.posixClass(); class != nil {
		return class
	}
	low, class := p.item()
	if class != nil {
		return class
	}
	if p.at("-]") || (subtracts && (p.at("-[") || p.at("--["))) || !p.take("-") {
		return between(low, low)
	}

	high, class := p.item()
	if class != nil {
		return union(between(low, low), between('-', '-'), class)
	}
	if high < low {
		p.fail(fmt.Errorf("the range %c-%c runs backwards", low, high))
	}
	return between(low, high)
}

func (p *parser) posixClass() set {
	start := p.rest
	if !p.take("[:") {
		return nil
	}

	negated := p.take("^")
	class := posixClasses[p.span("abcdefghijklmnopqrstuvwxyz", len("xdigit"))]
	switch {
	case class == nil || !p.take(":]"):
		p.rest = start
		return nil
	case negated:
		return not(class)
	}
	return class
}

var controls = map[rune]rune{'a': '\a', 'b': '\b', 'e': 0x1b, 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t', 'v': '\v'}

// item reads one character, or an escape that stands for a class of them.
func (p *parser) item() (rune, set) {
	if !p.take(`\`) {
		return p.next(), nil
	}
	if p.rest == "" {
		p.fail(errors.New("it ends in a backslash"))
	}
	if p.at("0") || (len(p.rest) > 1 && strings.Trim(p.rest[:2], "01234567") == "") {
		return p.codePoint(p.span("01234567", 3), 8), nil
	}

	r := p.next()
	switch {
	case r > unicode.MaxASCII || !posixClasses["alnum"](r):
		return r, nil
	case controls[r] != 0:
		return controls[r], nil
	case escapes[r] != nil:
		return 0, escapes[r]
	case escapes[unicode.ToLower(r)] != nil:
		return 0, not(escapes[unicode.ToLower(r)])
	case r == 'p':
		return 0, p.property()
	case r == 'P':
		return 0, not(p.property())
	case r == 'x' && p.take("{"):
		return p.codePoint(p.until("}"), 16), nil
	case r == 'x':
		return p.codePoint(p.span("0123456789abcdefABCDEF", 2), 16), nil
	case strings.ContainsRune("123456789gk", r):
		p.unsupported("a back-reference")
	case strings.ContainsRune("EGKNQRVXo", r):
		p.unsupported(`\` + string(r))
	default:
		p.fail(fmt.Errorf(`\%c is no escape`, r))
	}
	return 0, nil
}

func (p *parser) codePoint(digits string, base int) rune {
	n, err := strconv.ParseUint(digits, base, 21)
	if err != nil {
		p.fail(fmt.Errorf("%q is not the number of a character", digits))
	}
	return rune(n)
}

// property reads what follows \p.
func (p *parser) property() set {
	var name string
	if p.take("{") {
		name = p.until("}")
	} else {
		name = string(p.next())
	}

	name, negated := strings.CutPrefix(name, "^")
	class := named(name)
	switch {
	case class == nil:
		p.fail(fmt.Errorf("%q is no category or block of Unicode", name))
		return anything
	case negated:
		return not(class)
	}
	return class
}

// cased adds the other cases of a set's letters, under (?i).
func (p *parser) cased(s set) set {
	if !p.ignoreCase {
		return s
	}
	return func(r rune) bool {
		for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
			if s(other) {
				return true
			}
		}
		return s(r)
	}
}
