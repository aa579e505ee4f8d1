package message

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"unicode/utf8"
)

// compact returns a JSON body on one line, which is the body itself if that has no white space, and outlines it.
func (o *outline) compact(body []byte) ([]byte, error) {
	if !utf8.Valid(body) {
		return nil, errors.New("invalid JSON: it is not UTF-8")
	}
	body = bytes.TrimPrefix(body, []byte("\uFEFF"))
	if line := bytes.Trim(body, " \t\r\n"); o.scan(line) {
		return line, nil
	}
	if line := squeeze(body); o.scan(line) {
		return line, nil
	}

	// The text is malformed, and this says where; or it is very deep.
	*o = outline{}
	var line bytes.Buffer
	if err := json.Compact(&line, body); err != nil {
		return nil, fmt.Errorf("invalid JSON: %w", err)
	}
	return line.Bytes(), nil
}

// squeeze returns a copy without the white space between tokens. What is malformed stays so, or comes back as nil.
func squeeze(text []byte) []byte {
	line := make([]byte, 0, len(text))
	spaced := false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; c {
		case ' ', '\t', '\r', '\n':
			spaced = len(line) > 0
			continue
		case '"':
			end := stringEnd(text, i)
			if end == invalid {
				return nil
			}
			line = append(line, text[i:end]...)
			i = end - 1
		case '{', '}', '[', ']', ',', ':':
			line = append(line, c)
		default:
			if spaced && !precedesValue(line[len(line)-1]) {
				return nil // It would join the token before.
			}
			line = append(line, c)
		}
		spaced = false
	}
	return line
}

func precedesValue(c byte) bool { return c == ':' || c == ',' || c == '[' }
