package feed

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"unicode/utf8"

	"github.com/linecast/linecast/internal/files/plaintext"
)

const oneObjectALine = "a feed takes one whole JSON object a line, so print it without indentation, as jq -c does"

var blockComment = regexp.MustCompile(`^/\*([^*]|\*+[^*/])*\*+/$`)

func isComment(line []byte) bool {
	return bytes.HasPrefix(line, []byte("#")) || bytes.HasPrefix(line, []byte("//")) || blockComment.Match(line)
}

// A layout finds the refusals that come of how the input is divided into lines.
// It never joins lines: one that is cut short must not take the next with it.
type layout struct {
	// opened is the number of the line on which an object began that has not ended, or 0.
	opened int
}

// explain takes the outcome of each line in turn, and returns it or a better cause.
func (l *layout) explain(number int, raw []byte, outcome error) error {
	opened := l.opened
	l.opened = 0

	line := bytes.TrimFunc(raw, plaintext.IsSpace)
	switch {
	case outcome == nil:
		return nil
	case opened > 0 && raw[0] != '{':
		if raw[0] != '}' && raw[0] != ']' {
			l.opened = opened
		}
		return fmt.Errorf("this is a part of what line %d began; %s", opened, oneObjectALine)
	case !utf8.Valid(line):
		return errors.New(plaintext.NotUTF8)
	case continues(line):
		l.opened = number
		return errors.New("the line ends before its object does; " + oneObjectALine)
	case bytes.Contains(line, []byte("}\r{")):
		return errors.New("the lines end with a carriage return alone; a feed needs a line feed after each object")
	}
	return outcome
}

// continues reports whether a line begins a value, and ends where an indenting printer breaks one.
func continues(line []byte) bool {
	const opening = "{["
	unclosed := bytes.Count(line, []byte("{")) > bytes.Count(line, []byte("}")) || len(line) == 1
	return unclosed && bytes.ContainsAny(line[:1], opening) && bytes.ContainsAny(line[len(line)-1:], opening+",:")
}
