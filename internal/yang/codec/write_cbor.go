package codec

import (
	"cmp"
	"encoding/binary"
	"math"
	"strconv"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// Maps and arrays have indefinite length (RFC 8949, 3.2.2), so that a writer need not know what a filter will leave.
const (
	CBORMap   = 0xbf
	CBORArray = 0x9f
	CBOREnd   = 0xff
	// CBORNull is the value of type empty (RFC 9254, 6.11).
	CBORNull = 0xf6

	cborFalse   = 0xf4
	cborTrue    = 0xf5
	cborFloat64 = 0xfb
)

// A major type is the top three bits of an item's first byte (RFC 8949, 3.1).
type major byte

const (
	majorUnsigned major = iota << 5
	majorNegative
	majorBytes
	majorText
	majorArray
	majorMap
	majorTag
)

func appendHead(dst []byte, m major, argument uint64) []byte {
	switch first := byte(m); {
	case argument < 24:
		return append(dst, first|byte(argument))
	case argument <= math.MaxUint8:
		return append(dst, first|24, byte(argument))
	case argument <= math.MaxUint16:
		return binary.BigEndian.AppendUint16(append(dst, first|25), uint16(argument))
	case argument <= math.MaxUint32:
		return binary.BigEndian.AppendUint32(append(dst, first|26), uint32(argument))
	default:
		return binary.BigEndian.AppendUint64(append(dst, first|27), argument)
	}
}

// AppendCBORUint appends an unsigned integer.
func AppendCBORUint(dst []byte, n uint64) []byte { return appendHead(dst, majorUnsigned, n) }

func appendCBORInt(dst []byte, n int64) []byte {
	if n < 0 {
		return appendHead(dst, majorNegative, uint64(^n))
	}
	return AppendCBORUint(dst, uint64(n))
}

// AppendCBORText appends text strings, which must be UTF-8.
func AppendCBORText(dst []byte, texts ...string) []byte {
	for _, text := range texts {
		dst = append(appendHead(dst, majorText, uint64(len(text))), text...)
	}
	return dst
}

// AppendCBORName appends a map key, with the node's module unless that is outer (RFC 9254, 3.3).
func AppendCBORName(dst []byte, s *schema.Node, outer *schema.Module) []byte {
	if s.Module != outer {
		return AppendCBORText(dst, s.Qualified())
	}
	return AppendCBORText(dst, s.Name)
}

func appendCBORMap(dst []byte, n *data.Node, outer *schema.Module) []byte {
	dst = append(dst, CBORMap)
	for _, s := range n.Schema.Members() {
		if !n.Has(s) {
			continue
		}
		dst = AppendCBORName(dst, s, outer)
		switch {
		case s.LeafLike:
			dst = AppendCBORValue(dst, s, n.Value(s))
		case s.Kind == schema.Container:
			dst = appendCBORMap(dst, n.Lookup(s), s.Module)
		default:
			dst = append(dst, CBORArray)
			for _, v := range n.Values(s) {
				dst = AppendCBORValue(dst, s, v)
			}
			for _, entry := range n.Nodes(s) {
				dst = appendCBORMap(dst, entry, s.Module)
			}
			dst = append(dst, CBOREnd)
		}
	}
	return append(dst, CBOREnd)
}

// appendOpaqueCBOR gives what follows the schema its YANG type (RFC 9254, 4.5),
// and the rest the type that it has in JSON.
func appendOpaqueCBOR(dst []byte, set *schema.Set, v data.Value) []byte {
	content, err := Content(v)
	if err != nil {
		return AppendCBORText(dst, v.String())
	}
	return appendContentCBOR(dst, content, set.Root, "")
}

// appendContentCBOR appends a member's value. s is its schema node, or nil.
func appendContentCBOR(dst []byte, first *Element, s *schema.Node, module string) []byte {
	switch {
	case first.isEmptyArray():
		return append(dst, CBORArray, CBOREnd)
	case !first.inArray && len(first.rest) == 0:
		return appendItemCBOR(dst, first, s, module)
	}
	dst = appendItemCBOR(append(dst, CBORArray), first, s, module)
	for _, item := range first.rest {
		dst = appendItemCBOR(dst, item, s, module)
	}
	return append(dst, CBOREnd)
}

func appendItemCBOR(dst []byte, e *Element, s *schema.Node, module string) []byte {
	if !e.object {
		if v, ok := typed(s, e); ok {
			return AppendCBORValue(dst, s, v)
		}
		return appendLiteralCBOR(dst, e.Value)
	}

	dst = append(dst, CBORMap)
	for _, child := range e.Children {
		if child.later {
			continue
		}
		name := child.Name
		inner := cmp.Or(child.Space, module)
		if child.Space != "" {
			name = child.Space + ":" + name
		}
		dst = appendContentCBOR(AppendCBORText(dst, name), child, cmp.Or(modelled(s, inner, child.Name)...), inner)
	}
	return append(dst, CBOREnd)
}

func appendLiteralCBOR(dst []byte, literal data.Literal) []byte {
	switch literal.Form {
	case data.FormEmpty:
		return append(dst, CBORNull)
	case data.FormBoolean:
		return appendCBORBool(dst, literal.Text == "true")
	case data.FormNumber:
		if n, err := schema.ParseNumber(literal.Text, 0); err == nil {
			return appendCBORNumber(dst, n)
		}
		f, _ := strconv.ParseFloat(literal.Text, 64) // What is out of range becomes an infinity.
		return binary.BigEndian.AppendUint64(append(dst, cborFloat64), math.Float64bits(f))
	default:
		return AppendCBORText(dst, literal.Text)
	}
}
