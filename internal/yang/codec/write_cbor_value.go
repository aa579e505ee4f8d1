package codec

import (
	"encoding/base64"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

const tagDecimalFraction = 4

// unionTags mark the types that are written as text in a union,
// where they could be taken for strings (RFC 9254, 6.12 and 9.3).
var unionTags = map[schema.Builtin]uint64{
	schema.Bits:               43,
	schema.Enumeration:        44,
	schema.Identityref:        45,
	schema.InstanceIdentifier: 46,
}

// AppendCBORValue appends a value of a leaf or leaf-list in the form that its type has in RFC 9254, 6.
func AppendCBORValue(dst []byte, leaf *schema.Node, v data.Value) []byte {
	switch v.Kind() {
	case data.KindEmpty:
		return append(dst, CBORNull)
	case data.KindBool:
		return appendCBORBool(dst, v.Bool())
	case data.KindUint32, data.KindUint64:
		return AppendCBORUint(dst, v.Uint())
	case data.KindInt32, data.KindInt64:
		return appendCBORInt(dst, int64(v.Uint()))
	case data.KindOpaque:
		return appendOpaqueCBOR(dst, leaf.Set, v)
	default:
	}

	t, inUnion := data.BuiltinOf(leaf.Type, v)
	if t == nil {
		return AppendCBORText(dst, v.String())
	}
	if inUnion && unionTags[t.Builtin] != 0 {
		return AppendCBORText(appendHead(dst, majorTag, unionTags[t.Builtin]), v.String())
	}
	return appendTextAs(dst, t, v.String())
}

// appendTextAs converts canonical text. Text that is not of the type stays text, as it would in JSON.
func appendTextAs(dst []byte, t *schema.Type, text string) []byte {
	switch t.Builtin {
	case schema.Enumeration:
		if number, known := t.Numbers[text]; known {
			return appendCBORInt(dst, number)
		}
	case schema.Decimal64:
		if n, err := schema.ParseNumber(text, t.FractionDigits); err == nil {
			dst = appendHead(appendHead(dst, majorTag, tagDecimalFraction), majorArray, 2)
			return appendCBORNumber(appendCBORInt(dst, -int64(t.FractionDigits)), n)
		}
	case schema.Binary:
		length, _ := data.BinaryLength(text)
		headed := appendHead(dst, majorBytes, uint64(length))
		if longer, err := base64.StdEncoding.AppendDecode(headed, []byte(text)); err == nil {
			return longer
		}
	case schema.Bits:
		return appendCBORBits(dst, t, text)
	default:
	}
	return AppendCBORText(dst, text)
}

func appendCBORBool(dst []byte, b bool) []byte {
	if b {
		return append(dst, cborTrue)
	}
	return append(dst, cborFalse)
}

func appendCBORNumber(dst []byte, n schema.Number) []byte {
	if n.Negative {
		return appendHead(dst, majorNegative, n.Magnitude-1)
	}
	return AppendCBORUint(dst, n.Magnitude)
}

// appendCBORBits appends a bit map, or an array of bit maps and the numbers of zero bytes between them (RFC 9254, 6.7).
func appendCBORBits(dst []byte, t *schema.Type, text string) []byte {
	const longestGap = 3 // Skipping costs about as much.
	start := len(dst)
	items := uint64(1)
	run := make([]byte, 0, 64)
	offset := 0
	for _, name := range t.Names {
		if !hasWord(text, name) {
			continue
		}
		index := int(t.Numbers[name] / 8)
		if gap := index - offset - len(run); gap > longestGap {
			if len(run) > 0 {
				dst = appendCBORBytes(dst, run)
				items++
			}
			dst = AppendCBORUint(dst, uint64(gap))
			items++
			run = run[:0]
			offset = index
		}

		for offset+len(run) <= index {
			run = append(run, 0)
		}
		run[index-offset] |= 1 << (t.Numbers[name] % 8)
	}

	dst = appendCBORBytes(dst, run)
	if items == 1 {
		return dst
	}
	var head [9]byte
	return slices.Insert(dst, start, appendHead(head[:0], majorArray, items)...)
}

func appendCBORBytes(dst, octets []byte) []byte {
	return append(appendHead(dst, majorBytes, uint64(len(octets))), octets...)
}

func hasWord(text, word string) bool {
	for each := range strings.SplitSeq(text, " ") {
		if each == word {
			return true
		}
	}
	return false
}
