package message

import (
	"encoding/binary"
	"math/bits"
)

const (
	// deepestScanned is as deep as a scan goes. encoding/json judges what lies deeper.
	deepestScanned = 64
	// outlinedDepth reaches an update's contents in an envelope.
	outlinedDepth = 5
	// shortestOutlined is the length below which a value is as quickly passed over again.
	shortestOutlined = 256
	mostOutlined     = 16
)

// An outline knows where the long objects and arrays near the top of a text end, so that they are read only once.
// The zero outline knows of none.
type outline struct {
	// A value is known by its room, the capacity of a slice of the text that begins with it.
	values [mostOutlined]struct{ room, length int }
	count  int
}

func (o *outline) add(value []byte) {
	if len(value) >= shortestOutlined && o.count < mostOutlined {
		o.values[o.count].room = cap(value)
		o.values[o.count].length = len(value)
		o.count++
	}
}

// valueLength is the function of that name, for a slice of the scanned text.
func (o *outline) valueLength(rest []byte) int {
	for _, value := range o.values[:o.count] {
		if value.room == cap(rest) {
			return value.length
		}
	}
	return valueLength(rest)
}

// scan outlines a text, and reports whether it is JSON (RFC 8259) without white space. It does not check UTF-8.
func (o *outline) scan(text []byte) bool {
	var starts [deepestScanned + 1]int
	depth := 0
	inObject := false
	o.count = 0

	for i := 0; ; i++ {
		if inObject {
			if at(text, i) != '"' {
				return false
			}
			if i = stringEnd(text, i); at(text, i) != ':' {
				return false
			}
			i++
		}

		switch c := at(text, i); {
		case c == '"':
			i = stringEnd(text, i)
		case c != '{' && c != '[':
			i = literalEnd(text, i)
		case depth == deepestScanned:
			return false
		case at(text, i+1) == closing(c):
			i += 2
		default:
			depth++
			starts[depth] = i
			inObject = c == '{'
			continue
		}

		for depth > 0 && at(text, i) != ',' {
			if at(text, i) != closing(text[starts[depth]]) {
				return false
			}
			i++
			if depth <= outlinedDepth {
				o.add(text[starts[depth]:i])
			}
			depth--
			inObject = text[starts[depth]] == '{'
		}
		if depth == 0 {
			return i == len(text)
		}
	}
}

// invalid is the end of a value that is malformed. No text has a byte there.
const invalid = -1

// at returns 0, which JSON has nowhere, for an index outside the text.
func at(text []byte, i int) byte {
	if uint(i) < uint(len(text)) {
		return text[i]
	}
	return 0
}

// closing relies on ASCII, which has "[\]" and "{|}".
func closing(opening byte) byte { return opening + 2 }

// stringEnd returns the index after the string whose quote is at i.
func stringEnd(text []byte, i int) int {
	const ones, highs, wordSize = 0x0101010101010101, 0x8080808080808080, 8
	for i++; ; {
		// Eight bytes at a time: a subtraction sets the high bit of the first quote, backslash or control character.
		for ; i+wordSize <= len(text); i += wordSize {
			word := binary.LittleEndian.Uint64(text[i : i+wordSize])
			special := (((word ^ ones*'"') - ones) | ((word ^ ones*'\\') - ones) | (word - ones*' ')) &^ word & highs
			if special != 0 {
				i += bits.TrailingZeros64(special) / wordSize
				break
			}
		}

		switch c := at(text, i); {
		case c == '"':
			return i + 1
		case c < ' ':
			return invalid
		case c != '\\':
			i++
		default:
			if i = escapeEnd(text, i); i == invalid {
				return invalid
			}
		}
	}
}

func escapeEnd(text []byte, i int) int {
	const unicodeLength = len(`\u0000`)
	switch at(text, i+1) {
	case '"', '\\', '/', 'b', 'f', 'n', 'r', 't':
		return i + 2
	case 'u':
		for j := i + 2; j < i+unicodeLength; j++ {
			if c := at(text, j); !isDigit(c) && (c < 'a' || c > 'f') && (c < 'A' || c > 'F') {
				return invalid
			}
		}
		return i + unicodeLength
	}
	return invalid
}

// literalEnd returns the index after the number, true, false or null at i.
func literalEnd(text []byte, i int) int {
	var word string
	switch at(text, i) {
	case 't':
		word = "true"
	case 'f':
		word = "false"
	case 'n':
		word = "null"
	default:
		return numberEnd(text, i)
	}
	if end := i + len(word); end <= len(text) && string(text[i:end]) == word {
		return end
	}
	return invalid
}

func numberEnd(text []byte, i int) int {
	if at(text, i) == '-' {
		i++
	}
	if at(text, i) == '0' {
		i++
	} else {
		i = digitsEnd(text, i)
	}
	if at(text, i) == '.' {
		i = digitsEnd(text, i+1)
	}

	if c := at(text, i); c != 'e' && c != 'E' {
		return i
	}
	if sign := at(text, i+1); sign == '+' || sign == '-' {
		i++
	}
	return digitsEnd(text, i+1)
}

func digitsEnd(text []byte, i int) int {
	if !isDigit(at(text, i)) {
		return invalid
	}
	for isDigit(at(text, i)) {
		i++
	}
	return i
}

func isDigit(c byte) bool { return c-'0' <= 9 }
