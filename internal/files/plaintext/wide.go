package plaintext

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const longestCharacter = 4

type wideEncoding struct {
	name string
	encoding.Encoding
}

var wideEncodings = []wideEncoding{
	{"UTF-32", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"UTF-32", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"UTF-16", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

// wideEncodingOf relies on a text to start with a byte-order mark or an ASCII character.
func wideEncodingOf(raw []byte) (wideEncoding, bool) {
	for _, wide := range wideEncodings {
		start, _ := wide.NewDecoder().Bytes(raw[:min(len(raw), longestCharacter)])
		first, _ := utf8.DecodeRune(start)
		if first == '\uFEFF' || (first > 0 && first < utf8.RuneSelf) {
			return wide, true
		}
	}
	return wideEncoding{}, false
}

// IsWide reports whether a text starts as UTF-16 or UTF-32.
func IsWide(raw []byte) bool {
	_, found := wideEncodingOf(raw)
	return found
}

// Narrow turns UTF-16 and UTF-32 into UTF-8, and returns anything else as it is. Its error lacks a subject.
func Narrow(raw []byte) ([]byte, error) {
	wide, found := wideEncodingOf(raw)
	if !found {
		return raw, nil
	}

	// A decoder replaces what it cannot read without a word.
	text, _ := wide.NewDecoder().Bytes(raw)
	if again, _ := wide.NewEncoder().Bytes(text); !bytes.Equal(again, raw) {
		return nil, fmt.Errorf("starts as %s but is cut short or damaged; save it as UTF-8", wide.name)
	}
	return text, nil
}

// NarrowStream is Narrow for a stream. It waits for the first character.
func NarrowStream(input io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(input)
	start, err := buffered.Peek(longestCharacter / 2)
	if err == nil && (bytes.IndexByte(start, 0) >= 0 || IsWide(start)) {
		start, err = buffered.Peek(longestCharacter)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}

	if wide, found := wideEncodingOf(start); found {
		return wide.NewDecoder().Reader(buffered), nil
	}
	return buffered, nil
}
