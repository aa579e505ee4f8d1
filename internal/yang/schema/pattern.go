package schema

import (
	"errors"
	"regexp"
	"regexp/syntax"
	"strings"
)

func (c *compiler) compilePattern(s statement) Pattern {
	re := c.patterns[s.Argument]
	if re == nil {
		var err error
		re, err = CompileXSD(s.Argument)
		if err != nil {
			c.fail(s, err.Error())
		}
		c.patterns[s.Argument] = re
	}

	return Pattern{
		Text:      s.Argument,
		Regexp:    re,
		Inverted:  s.arg("modifier") == "invert-match",
		Complaint: complaintOf(s),
	}
}

// xsdClasses are the escapes that mean more in XML Schema than in Go.
var xsdClasses = map[byte]string{
	'd': `\p{Nd}`,
	'w': `\p{L}\p{M}\p{N}\p{S}`,
	'i': `\p{L}_:`,
	'c': `\p{L}\p{N}_:.\-`,
}

// CompileXSD compiles a pattern in the dialect of RFC 7950, 9.4.5.
func CompileXSD(pattern string) (*regexp.Regexp, error) {
	translated, err := translateXSD(pattern)
	if err != nil {
		return nil, err
	}
	return regexp.Compile(translated)
}

// PatternSize is about the length of a pattern with its repeats written out, which is what it costs to compile.
// It is 0 for a pattern that does not compile.
func PatternSize(pattern string) int {
	translated, err := translateXSD(pattern)
	if err != nil {
		return 0
	}
	parsed, err := syntax.Parse(translated, syntax.Perl)
	if err != nil {
		return 0
	}
	return writtenOut(parsed)
}

func writtenOut(re *syntax.Regexp) int {
	size := 1
	if re.Op == syntax.OpLiteral {
		size = len(re.Rune)
	}
	for _, part := range re.Sub {
		size += writtenOut(part) * max(1, re.Min, re.Max)
	}
	return size
}

// translateXSD gives Go's syntax for a pattern that is always anchored, and has ^ and $ as plain characters.
func translateXSD(pattern string) (string, error) {
	var out strings.Builder
	inClass := false
	for i := 0; i < len(pattern); i++ {
		switch ch := pattern[i]; {
		case ch == '\\' && i+1 < len(pattern):
			i++
			class, special := xsdClasses[pattern[i]]
			switch {
			case !special:
				out.WriteString(pattern[i-1 : i+1])
			case inClass:
				out.WriteString(class)
			default:
				out.WriteString("[" + class + "]")
			}
		case inClass && strings.HasPrefix(pattern[i:], "-["):
			return "", errors.New("character class subtraction is not supported")
		case !inClass && (ch == '^' || ch == '$'):
			out.WriteString(`\` + string(ch))
		default:
			inClass = ch == '[' || (inClass && ch != ']')
			out.WriteByte(ch)
		}
	}
	return `^(?:` + out.String() + `)$`, nil
}
