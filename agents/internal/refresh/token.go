package refresh

import (
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A token is the value of a leaf as JSON has it, without quotes and escapes.
type token struct {
	text []byte
	form data.Form
}

// valueOf returns the token as a value of leaf. If that is old, or an unsigned integer, it allocates nothing.
func (t token) valueOf(leaf *schema.Node, old data.Value) (data.Value, bool) {
	if v, ok := t.unsigned(leaf.Type); ok {
		return v, true
	}
	if t.spells(old) {
		return old, true
	}
	v, err := data.Parse(leaf, data.Literal{Text: string(t.text), Form: t.form})
	return v, err == nil
}

// unsigned is the short way for counters and gauges.
func (t token) unsigned(of *schema.Type) (data.Value, bool) {
	// A number of more digits may not fit 64 bits.
	const mostDigits = 19
	if len(t.text) == 0 || len(t.text) > mostDigits {
		return data.Value{}, false
	}
	var n uint64
	for _, c := range t.text {
		if !isDigit(c) {
			return data.Value{}, false
		}
		n = 10*n + uint64(c-'0')
	}

	inRange := of.Range.Contains(schema.Number{Magnitude: n})
	switch of.Builtin {
	case schema.Uint64:
		return data.Uint64(n), inRange && t.form == data.FormString
	case schema.Uint32, schema.Uint16, schema.Uint8:
		return data.Uint32(uint32(n)), inRange && t.form == data.FormNumber
	default:
		return data.Value{}, false
	}
}

// spells reports whether the token is v as linecast itself would write it (RFC 7951, 6).
func (t token) spells(v data.Value) bool {
	var room [len("-9223372036854775808")]byte
	switch v.Kind() {
	case data.KindText, data.KindIdentity:
		return t.form == data.FormString && string(t.text) == v.String()
	case data.KindInt64, data.KindUint64:
		return t.form == data.FormString && string(t.text) == string(v.AppendTo(room[:0]))
	case data.KindInt32, data.KindUint32:
		return t.form == data.FormNumber && string(t.text) == string(v.AppendTo(room[:0]))
	case data.KindBool:
		return t.form == data.FormBoolean && string(t.text) == string(v.AppendTo(room[:0]))
	default:
		return false
	}
}
