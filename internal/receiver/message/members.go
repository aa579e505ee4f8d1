package message

import (
	"bytes"
	"encoding/json"
	"iter"
	"strings"
	"unicode/utf8"
)

// Members yields the members of an object in their order, and nothing for another value.
// The text must be valid and compact, as a Message's is. Values are not copied.
func Members(object json.RawMessage) iter.Seq2[string, json.RawMessage] {
	return noOutline.members(object)
}

var noOutline outline

func (o *outline) members(object json.RawMessage) iter.Seq2[string, json.RawMessage] {
	return func(yield func(string, json.RawMessage) bool) {
		if !IsObject(object) {
			return
		}
		for rest := object[1:]; len(rest) > 1; {
			name := rest[:valueLength(rest)]
			rest = rest[len(name)+1:]
			value := rest[:o.valueLength(rest)]
			rest = rest[len(value)+1:]
			if !yield(Text(name), value) {
				return
			}
		}
	}
}

// Items yields the items of an array on the terms of Members. Any other value is its own only item.
func Items(array json.RawMessage) iter.Seq[json.RawMessage] {
	return func(yield func(json.RawMessage) bool) {
		if !IsArray(array) {
			_ = len(array) > 0 && yield(array)
			return
		}
		for rest := array[1:]; len(rest) > 1; {
			item := rest[:valueLength(rest)]
			rest = rest[len(item)+1:]
			if !yield(item) {
				return
			}
		}
	}
}

// valueLength returns the offset of the punctuation that follows the first value.
func valueLength(text []byte) int {
	depth := 0
	quoted := false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '{' || c == '[':
			depth++
		case depth == 0 && (c == ',' || c == ':' || c == '}' || c == ']'):
			return i
		case c == '}' || c == ']':
			depth--
		}
	}
	return len(text)
}

// Member returns the member with that name in any module, or nil.
func Member(object json.RawMessage, name string) json.RawMessage {
	for each, value := range Members(object) {
		if localName(each) == name {
			return value
		}
	}
	return nil
}

// IsObject reports whether a value is an object.
func IsObject(value json.RawMessage) bool { return len(value) > 0 && value[0] == '{' }

// IsArray reports whether a value is an array.
func IsArray(value json.RawMessage) bool { return len(value) > 0 && value[0] == '[' }

// Text returns a string without its quotes, and any other value as it is written.
func Text(value json.RawMessage) string {
	isString := at(value, 0) == '"' && stringEnd(value, 0) == len(value)
	if isString && !bytes.ContainsRune(value, '\\') && utf8.Valid(value) {
		return string(value[1 : len(value)-1])
	}

	var text string
	if len(value) == 0 || value[0] != '"' || json.Unmarshal(value, &text) != nil {
		return string(value)
	}
	return text
}

func localName(member string) string { return member[strings.LastIndexByte(member, ':')+1:] }
