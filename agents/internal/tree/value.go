package tree

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A Sort is the Go type in which a program gives a value.
type Sort uint8

// The sorts. The zero Value has none.
const (
	Unsigned Sort = iota + 1
	// Wrapping is Unsigned, of which a 32-bit leaf gets the low bits.
	Wrapping
	Signed
	Boolean
	String
	Empty
	// removal stands for Remove in a batch.
	removal
)

// A Value is what a program gives for a leaf, not yet checked against its type.
type Value struct {
	Sort   Sort
	Number uint64
	Text   string
}

// of checks the value against a leaf's type.
func (v Value) of(leaf *schema.Node) (data.Value, error) {
	switch v.Sort {
	case Wrapping:
		if builtinOf(leaf) == schema.Uint32 {
			v.Number = uint64(uint32(v.Number))
		}
		return number(leaf, strconv.FormatUint(v.Number, 10))
	case Unsigned:
		return number(leaf, strconv.FormatUint(v.Number, 10))
	case Signed:
		return number(leaf, strconv.FormatInt(int64(v.Number), 10))
	case Boolean:
		return typed(leaf, "a boolean", strconv.FormatBool(v.Number != 0), data.FormBoolean)
	case Empty:
		return typed(leaf, "the empty value", "", data.FormEmpty)
	case String:
		return typed(leaf, "text", v.Text, data.FormString)
	default:
		return data.Value{}, errors.New("the zero Value is no value; to take a leaf away, remove it")
	}
}

func builtinOf(leaf *schema.Node) schema.Builtin {
	for leaf.Type.Builtin == schema.Leafref {
		leaf = leaf.Type.Target()
	}
	return leaf.Type.Builtin
}

// formFor returns the JSON type (RFC 7951, 6) that stands for the Go type of a built-in type's values.
func formFor(builtin schema.Builtin) data.Form {
	switch builtin {
	case schema.Int8, schema.Int16, schema.Int32, schema.Int64,
		schema.Uint8, schema.Uint16, schema.Uint32, schema.Uint64:
		return data.FormNumber
	case schema.Boolean:
		return data.FormBoolean
	case schema.Empty:
		return data.FormEmpty
	default:
		return data.FormString
	}
}

func typed(leaf *schema.Node, what, text string, form data.Form) (data.Value, error) {
	if builtin := builtinOf(leaf); builtin != schema.Union && formFor(builtin) != form {
		return data.Value{}, fmt.Errorf("its type is %s, but it was given %s", builtin, what)
	}
	return data.Parse(leaf, data.Literal{Text: text, Form: form})
}

func number(leaf *schema.Node, text string) (data.Value, error) {
	switch builtin := builtinOf(leaf); {
	case formFor(builtin) == data.FormNumber, builtin == schema.Decimal64:
		return data.Parse(leaf, data.Literal{Text: text})
	case builtin != schema.Union:
		return data.Value{}, fmt.Errorf("its type is %s, but it was given a number", builtin)
	}

	// JSON quotes the 64-bit members of a union.
	v, err := data.Parse(leaf, data.Literal{Text: text, Form: data.FormNumber})
	if err != nil {
		wide, wideErr := data.Parse(leaf, data.Literal{Text: text, Form: data.FormString})
		if wideErr == nil && wide.Kind() < data.KindText {
			return wide, nil
		}
	}
	return v, err
}
