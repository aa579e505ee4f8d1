// Package plaintext reads text as editors and shells save it. Every reader of an operator's file goes through it.
package plaintext

import (
	"bytes"
	"errors"
	"fmt"
	"unicode"
	"unicode/utf8"
)

const byteOrderMark = "\uFEFF"

// Decode takes UTF-8, UTF-16 and UTF-32, drops byte-order marks, and ends every line with a line feed alone.
// It lets the bytes of other encodings pass, for files of which only the ASCII counts. Others need CheckUTF8.
func Decode(raw []byte) ([]byte, error) {
	text, err := Narrow(raw)
	if err != nil {
		return nil, fmt.Errorf("the text %w", err)
	}
	if bytes.ContainsAny(text, "\x00\x01\x02") {
		return nil, errors.New("expected text, but it is binary")
	}

	text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
	text = bytes.ReplaceAll(text, []byte("\r"), []byte("\n"))

	// Files that were joined have a mark each.
	text = bytes.ReplaceAll(text, []byte("\n"+byteOrderMark), []byte("\n"))
	return bytes.TrimLeft(text, byteOrderMark), nil
}

// An EncodingError is a line in a code page. Nothing tells which, and a guess could change a password or a name.
type EncodingError struct{ Line int }

// NotUTF8 is the cause that every reader gives for such a line.
const NotUTF8 = "the text is not UTF-8, but perhaps Windows-1252; save it as UTF-8"

func (e *EncodingError) Error() string { return fmt.Sprintf("line %d: %s", e.Line, NotUTF8) }

// CheckUTF8 returns an *EncodingError for the first line that is not UTF-8.
func CheckUTF8(text []byte) error {
	for i, line := range bytes.Split(text, []byte("\n")) {
		if !utf8.Valid(line) {
			return &EncodingError{Line: i + 1}
		}
	}
	return nil
}

// IsOddSpace reports whether a character looks like a space, or like nothing, without being ASCII.
// Text that is pasted from a web page or a word processor has them.
func IsOddSpace(r rune) bool {
	return r >= utf8.RuneSelf && (unicode.IsSpace(r) || unicode.Is(unicode.Cf, r))
}

// IsSpace reports whether a character is white space of any kind.
func IsSpace(r rune) bool { return unicode.IsSpace(r) || IsOddSpace(r) }

// PlainSpace maps an odd space to a plain one.
func PlainSpace(r rune) rune {
	if IsOddSpace(r) {
		return ' '
	}
	return r
}

// DescribeSpace returns the words for an odd space in a message.
func DescribeSpace(r rune) string {
	if r == '\u00A0' || r == '\u202F' {
		return fmt.Sprintf("a no-break space (%U)", r)
	}
	return fmt.Sprintf("an invisible character (%U)", r)
}
