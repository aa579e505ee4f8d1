package pattern

import (
	"errors"
	"strings"
)

// group reads what follows an opening parenthesis.
func (p *parser) group() *expr {
	defer p.descend()()

	outer := p.flags
	if p.take("?") && !p.groupOptions() {
		return &expr{operator: sequence}
	}

	body := p.branches()
	if !p.take(")") {
		p.fail(errors.New("a ( is never closed"))
	}
	p.flags = outer
	return body
}

// groupOptions reads what follows "(?", and reports whether a body comes next.
func (p *parser) groupOptions() bool {
	switch {
	case p.at("="), p.at("!"):
		p.unsupported("look-ahead")
	case p.at("<="), p.at("<!"):
		p.unsupported("look-behind")
	case p.take("#"):
		p.until(")")
		return false
	case p.take("<"), p.take("P<"):
		p.until(">")
		return true
	}

	p.setFlags(p.span("imsU", len(p.rest)), true)
	if p.take("-") {
		p.setFlags(p.span("imsU", len(p.rest)), false)
	}
	if p.take(")") {
		return false
	}
	if p.rest != "" && !p.take(":") {
		p.unsupported("a group with ?" + string(p.next()))
	}
	return true
}

func (p *parser) setFlags(letters string, on bool) {
	if strings.Contains(letters, "i") {
		p.ignoreCase = on
	}
	if strings.Contains(letters, "s") {
		p.dotAll = on
	}
}

// until takes the text up to a closing character, and that character.
func (p *parser) until(closing string) string {
	text, rest, found := strings.Cut(p.rest, closing)
	p.rest = rest
	if !found {
		p.fail(errors.New("a " + closing + " is missing"))
	}
	return text
}
