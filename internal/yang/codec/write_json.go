package codec

import (
	"strings"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// AppendMembers appends what n holds, each member with its module: a JSON object, a CBOR map, or a run of XML elements.
func AppendMembers(dst []byte, encoding Encoding, n *data.Node) []byte {
	switch encoding {
	case XML:
		return appendXMLMembers(dst, n, nil)
	case CBOR:
		return appendCBORMap(dst, n, nil)
	default:
		return appendJSONObject(dst, n, nil)
	}
}

// AppendNode appends n under its own name: a JSON member, a CBOR key and its value, or an XML element.
func AppendNode(dst []byte, encoding Encoding, n *data.Node) []byte {
	switch encoding {
	case XML:
		return appendXMLNode(dst, n, nil)
	case CBOR:
		return appendCBORMap(AppendCBORName(dst, n.Schema, nil), n, n.Schema.Module)
	default:
		return appendJSONObject(AppendJSONName(dst, n.Schema, nil), n, n.Schema.Module)
	}
}

// AppendJSONName appends `"name":`, with the node's module unless that is outer (RFC 7951, 4).
func AppendJSONName(dst []byte, s *schema.Node, outer *schema.Module) []byte {
	name := s.Name
	if s.Module != outer {
		name = s.Qualified()
	}
	return append(AppendJSONString(dst, name), ':')
}

// CloseJSON ends an object or array each of whose items was followed by a comma.
func CloseJSON(dst []byte, bracket byte) []byte {
	if last := len(dst) - 1; dst[last] == ',' {
		dst = dst[:last]
	}
	return append(dst, bracket)
}

func appendJSONObject(dst []byte, n *data.Node, outer *schema.Module) []byte {
	dst = append(dst, '{')
	for _, s := range n.Schema.Members() {
		if !n.Has(s) {
			continue
		}
		dst = AppendJSONName(dst, s, outer)
		switch s.Kind {
		case schema.Leaf, schema.Anydata, schema.Anyxml:
			dst = AppendJSONValue(dst, n.Value(s))
		case schema.Container:
			dst = appendJSONObject(dst, n.Lookup(s), s.Module)
		default:
			dst = append(dst, '[')
			for _, v := range n.Values(s) {
				dst = append(AppendJSONValue(dst, v), ',')
			}
			for _, entry := range n.Nodes(s) {
				dst = append(appendJSONObject(dst, entry, s.Module), ',')
			}
			dst = CloseJSON(dst, ']')
		}
		dst = appendJSONDefaultTag(append(dst, ','), s, outer, n.All(s))
	}
	return CloseJSON(dst, '}')
}

// appendJSONDefaultTag annotates values that nobody set (RFC 8040, 5.3.2; RFC 7952, 5.2).
func appendJSONDefaultTag(dst []byte, s *schema.Node, outer *schema.Module, values []data.Value) []byte {
	const tag = `{"ietf-netconf-with-defaults:default":true}`
	if len(values) == 0 || !values[0].Implied() {
		return dst
	}
	dst = append(append(dst, `"@`...), AppendJSONName(nil, s, outer)[1:]...)
	if s.Kind == schema.Leaf {
		return append(dst, tag+","...)
	}
	return append(CloseJSON(append(append(dst, '['), strings.Repeat(tag+",", len(values))...), ']'), ',')
}

// AppendJSONValue appends a value in the form that its type has in RFC 7951, 6.
func AppendJSONValue(dst []byte, v data.Value) []byte {
	switch v.Kind() {
	case data.KindEmpty:
		return append(dst, "[null]"...)
	case data.KindBool, data.KindInt32, data.KindUint32, data.KindOpaque:
		return v.AppendTo(dst)
	case data.KindInt64, data.KindUint64:
		return append(v.AppendTo(append(dst, '"')), '"')
	default:
		return AppendJSONString(dst, v.String())
	}
}

// AppendJSONString appends a string, which must be UTF-8, in quotes.
func AppendJSONString(dst []byte, s string) []byte {
	const hex = "0123456789abcdef"
	dst = append(dst, '"')
	plain := 0
	for i := range len(s) {
		switch ch := s[i]; {
		case ch == '"' || ch == '\\':
			dst = append(append(dst, s[plain:i]...), '\\', ch)
		case ch < ' ':
			dst = append(append(dst, s[plain:i]...), '\\', 'u', '0', '0', hex[ch>>4], hex[ch&15])
		default:
			continue
		}
		plain = i + 1
	}
	return append(append(dst, s[plain:]...), '"')
}
