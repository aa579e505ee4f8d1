package agents

import "github.com/linecast/linecast/agents/internal/tree"

// A Value is the value of a leaf or a key. It is checked against the type when it is written.
type Value struct{ inner tree.Value }

func innerValues(values []Value) []tree.Value {
	inner := make([]tree.Value, len(values))
	for i, v := range values {
		inner[i] = v.inner
	}
	return inner
}

// Uint returns a value for any integer type, or a whole decimal64.
func Uint(n uint64) Value { return Value{tree.Value{Sort: tree.Unsigned, Number: n}} }

// Counter is [Uint] for a count, which wraps in a leaf of 32 bits.
func Counter(n uint64) Value { return Value{tree.Value{Sort: tree.Wrapping, Number: n}} }

// Int is [Uint] for a number that may be negative.
func Int(n int64) Value { return Value{tree.Value{Sort: tree.Signed, Number: uint64(n)}} }

// Bool returns a boolean value.
func Bool(b bool) Value {
	v := tree.Value{Sort: tree.Boolean}
	if b {
		v.Number = 1
	}
	return Value{v}
}

// Text returns a value of any other type, spelt as in JSON: a string, an enumeration, "module:identity",
// a decimal such as "36.5", bits, or base64.
func Text(s string) Value { return Value{tree.Value{Sort: tree.String, Text: s}} }

// Empty returns the value of a leaf of type empty.
func Empty() Value { return Value{tree.Value{Sort: tree.Empty}} }
