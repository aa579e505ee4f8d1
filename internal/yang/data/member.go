package data

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/linecast/linecast/internal/yang/schema"
)

// BuiltinOf follows leafrefs and unions from t to the type that v has, and reports whether it passed a union.
// In a union it tells apart only the types whose values are held as text,
// and gives nil for a plain string or any other.
// Unlike TypesOf it does not allocate, so an encoder may call it for each value.
func BuiltinOf(t *schema.Type, v Value) (_ *schema.Type, inUnion bool) {
	for t.Builtin == schema.Leafref {
		t = t.Target().Type
	}
	switch {
	case t.Builtin != schema.Union:
		return t, false
	case onlyStrings(t):
		return nil, true // This spares the patterns of an IP address.
	}

	for _, member := range t.Members {
		if found := firstTaker(member, v); found != nil {
			return found, true
		}
	}
	return nil, true
}

func onlyStrings(t *schema.Type) bool {
	for _, member := range t.Members {
		if !onlyStrings(member) {
			return false
		}
	}
	return t.Builtin == schema.String || t.Builtin == schema.Union
}

// firstTaker tries a union's members in order (RFC 7950, 9.12).
func firstTaker(t *schema.Type, v Value) *schema.Type {
	if t.Builtin == schema.Leafref {
		return firstTaker(t.Target().Type, v)
	}
	for _, member := range t.Members {
		if found := firstTaker(member, v); found != nil {
			return found
		}
	}
	if (v.kind == KindText && takesText(t, v.text)) || (v.kind == KindXPath && t.IsXPath()) ||
		(v.kind == KindIdentity && t.Builtin == schema.Identityref) {
		return t
	}
	return nil
}

func takesText(t *schema.Type, text string) bool {
	switch t.Builtin {
	case schema.String:
		length := schema.Number{Magnitude: uint64(utf8.RuneCountInString(text))}
		refuses := func(p schema.Pattern) bool { return p.Regexp.MatchString(text) == p.Inverted }
		return t.Range.Contains(length) && !slices.ContainsFunc(t.Patterns, refuses)
	case schema.Enumeration:
		return slices.Contains(t.Names, text)
	case schema.Bits:
		for name := range strings.FieldsSeq(text) {
			if !slices.Contains(t.Names, name) {
				return false
			}
		}
		return true
	case schema.Binary:
		length, ok := BinaryLength(text)
		return ok && t.Range.Contains(schema.Number{Magnitude: uint64(length)})
	case schema.Decimal64:
		if strings.Trim(text, "-.0123456789") != "" {
			return false // ParseNumber's error would allocate.
		}
		n, err := schema.ParseNumber(text, t.FractionDigits)
		return err == nil && t.Range.Contains(n)
	default:
		return false
	}
}

// BinaryLength returns the number of octets in a value of type binary, and whether the text is one.
func BinaryLength(text string) (int, bool) {
	const alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
	digits := strings.TrimSuffix(strings.TrimSuffix(text, "="), "=")
	return len(digits) * 3 / 4, len(text)%4 == 0 && strings.TrimLeft(digits, alphabet) == ""
}
