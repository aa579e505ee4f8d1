package restconf

import (
	"io"

	"github.com/linecast/linecast/internal/yang/codec"
)

// The functions here lay out valid JSON as json.Indent does with two spaces. Unlike that,
// they need the text neither in one slice nor a second time in memory.

const indentWidth = 2

// pastString returns the offset after the string that starts at an offset.
func pastString(run []byte, at int) int {
	for at++; at < len(run); at++ {
		switch run[at] {
		case '"':
			return at + 1
		case '\\':
			at++
		}
	}
	return len(run)
}

// A layout knows where the lines of a text break.
type layout struct {
	depth int
	// opened is set after a bracket, until it is known whether anything follows in it.
	opened bool
}

// indentedSize returns the length of what writeIndented writes, less the last line break.
func indentedSize(text codec.Text) (size int) {
	var l layout
	for _, run := range text {
		size += len(run)
		for at := 0; at < len(run); {
			mark := run[at]
			if isSpace(mark) {
				size--
				at++
				continue
			}
			if l.breaksBefore(mark) {
				size += 1 + indentWidth*l.depth
			}

			switch mark {
			case '"':
				at = pastString(run, at)
				continue
			case ':':
				size++
			case '{', '[':
				l.open()
			case ',':
				size += 1 + indentWidth*l.depth
			}
			at++
		}
	}
	return size
}

// writeIndented writes about a chunk at a time, and ends with a line break.
func writeIndented(w io.Writer, text codec.Text, chunk int) error {
	var l layout
	out := make([]byte, 0, chunk+chunk/8)
	for _, run := range text {
		for len(run) > 0 {
			out, run = l.appendIndented(out, run, chunk)
			if len(out) < chunk {
				continue
			}
			if _, err := w.Write(out); err != nil {
				return err
			}
			out = out[:0]
		}
	}
	_, err := w.Write(append(out, '\n'))
	return err
}

// appendIndented stops once out has a length, and returns the rest of the run.
func (l *layout) appendIndented(out, run []byte, enough int) (_, rest []byte) {
	at := 0
	for at < len(run) && len(out) < enough {
		mark := run[at]
		if isSpace(mark) {
			at++
			continue
		}
		if l.breaksBefore(mark) {
			out = l.appendBreak(out)
		}

		switch mark {
		case '"':
			end := pastString(run, at)
			out = append(out, run[at:end]...)
			at = end
			continue
		case ':':
			out = append(out, ':', ' ')
		case '{', '[':
			out = append(out, mark)
			l.open()
		case ',':
			out = l.appendBreak(append(out, ','))
		default:
			out = append(out, mark)
		}
		at++
	}
	return out, run[at:]
}

func isSpace(b byte) bool { return b <= ' ' }

func (l *layout) open() {
	l.depth++
	l.opened = true
}

// breaksBefore takes the first byte of the next token. An empty object or array stays on its line.
func (l *layout) breaksBefore(mark byte) bool {
	opened := l.opened
	l.opened = false
	if mark == '}' || mark == ']' {
		l.depth = max(l.depth-1, 0)
		return !opened
	}
	return opened
}

func (l *layout) appendBreak(out []byte) []byte {
	const spaces = "                                "
	out = append(out, '\n')
	for width := indentWidth * l.depth; width > 0; width -= len(spaces) {
		out = append(out, spaces[:min(width, len(spaces))]...)
	}
	return out
}
