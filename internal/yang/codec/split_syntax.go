package codec

import (
	"bytes"

	"github.com/linecast/linecast/internal/yang/schema"
)

// A syntax finds the items in a text that this package wrote.
type syntax struct {
	separator string
	// brackets is how many bytes stand before, and after, the members of the root.
	brackets int
	// closes reports whether a level ends at an offset.
	closes func(text []byte, at int) bool
	// skip returns the offset after the item, or -1 if the text ends too soon to tell.
	skip func(text []byte, at int, inArray bool) int
	// enter returns the item as a level, without its keys. The level has no node where that is unknown.
	enter func(text []byte, at int, outer level) level
}

var syntaxes = map[Encoding]syntax{
	JSON: {",", 1, func(text []byte, at int) bool { return text[at] == '}' || text[at] == ']' }, skipJSON, enterJSON},
	XML:  {"", 0, func(text []byte, at int) bool { return at == len(text) || text[at+1] == '/' }, skipXML, enterXML},
	CBOR: {"", 1, func(text []byte, at int) bool { return text[at] == CBOREnd }, skipCBOR, enterCBOR},
}

func (s syntax) top(text []byte, root *schema.Node) level {
	return level{node: root, start: text[:s.brackets], end: text[len(text)-s.brackets:]}
}

var endObject, endArray, endCBOR = []byte{'}'}, []byte{']'}, []byte{CBOREnd}

// named returns the level of a JSON or CBOR member of holder.
func named(holder *schema.Node, name, start []byte) level {
	module := holder.Module
	if prefix, rest, qualified := bytes.Cut(name, []byte(":")); qualified {
		module = holder.Set.Module(string(prefix))
		name = rest
	}
	node := holder.Member(module, string(name))
	array := node != nil && (node.Kind == schema.List || node.Kind == schema.LeafList)
	return level{node: node, array: array, start: start}
}

func skipJSON(text []byte, at int, _ bool) int {
	for depth := 0; at < len(text); at++ {
		switch text[at] {
		case '"':
			for at++; at < len(text) && text[at] != '"'; at++ {
				if text[at] == '\\' {
					at++
				}
			}
		case '{', '[':
			depth++
		case '}', ']':
			depth--
			if depth < 0 {
				return at
			}
		case ',':
			if depth == 0 {
				return at
			}
		}
	}
	return -1
}

func enterJSON(text []byte, at int, outer level) level {
	if outer.array {
		return level{node: outer.node, start: text[at : at+1], end: endObject}
	}
	name, _, _ := bytes.Cut(text[at+1:], []byte(`"`))
	l := named(outer.node, name, text[at:at+len(name)+len(`"":{`)])
	l.end = endObject
	if l.array {
		l.end = endArray
	}
	return l
}

// skipXML relies on the writer, which escapes each other angle bracket and never writes an empty-element tag.
func skipXML(text []byte, at int, _ bool) int {
	for depth := 0; ; at += 2 {
		next := bytes.IndexByte(text[at:], '<')
		at += next
		if next < 0 || at+1 == len(text) {
			return -1
		}
		if text[at+1] != '/' {
			depth++
		} else {
			depth--
			if depth == 0 {
				break
			}
		}
	}

	if last := bytes.IndexByte(text[at:], '>'); last >= 0 {
		return at + last + 1
	}
	return -1
}

func enterXML(text []byte, at int, outer level) level {
	tag, _, _ := bytes.Cut(text[at:], []byte(">"))
	for _, member := range outer.node.Members() {
		var usual [128]byte
		if bytes.Equal(tag, AppendXMLStart(usual[:0], member, outer.node.Module)) {
			return level{node: member, start: text[at : at+len(tag)+1], end: AppendXMLEnd(nil, member)}
		}
	}
	return level{}
}

// readHead returns the argument of the item at an offset, and the offset after its head (RFC 8949, 3).
func readHead(text []byte, at int) (argument uint64, next int) {
	info := text[at] & 31
	if info < 24 || info > 27 {
		return uint64(info), at + 1
	}
	next = at + 1 + 1<<(info-24)
	for _, b := range text[at+1 : min(next, len(text))] {
		argument = argument<<8 | uint64(b)
	}
	return argument, next
}

func skipCBOR(text []byte, at int, inArray bool) int {
	// Only items outside the maps and arrays of indefinite length need counting.
	wanted, depth := 2, 0
	if inArray {
		wanted = 1
	}

	for wanted > 0 {
		if at >= len(text) {
			return -1
		}
		first := text[at]
		nested := 0
		argument, next := readHead(text, at)
		switch kind := major(first &^ 31); {
		case first == CBORMap || first == CBORArray:
			depth++
		case first == CBOREnd:
			depth--
		case kind == majorText || kind == majorBytes:
			next += int(argument)
		case kind == majorArray:
			nested = int(argument)
		case kind == majorTag:
			nested = 1
		}

		at = next
		if depth == 0 {
			wanted += nested - 1
		}
	}

	if at > len(text) {
		return -1
	}
	return at
}

func enterCBOR(text []byte, at int, outer level) level {
	if outer.array {
		return level{node: outer.node, start: text[at : at+1], end: endCBOR}
	}
	length, name := readHead(text, at)
	value := name + int(length)
	l := named(outer.node, text[name:value], text[at:value+1])
	l.end = endCBOR
	return l
}
