package message

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"github.com/fxamacker/cbor/v2"

	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

const tagDecimalFraction = 4

func (r *cborReader) scalar(dst []byte, s *schema.Node) (_ []byte, err error) {
	var item any
	r.rest, err = cborMode.UnmarshalFirst(r.rest, &item)
	if err != nil {
		return nil, err
	}
	if s != nil && s.Type == nil {
		s = nil
	}
	return appendItem(dst, item, s)
}

// appendItem undoes RFC 9254, 6. The leaf may be nil.
func appendItem(dst []byte, item any, leaf *schema.Node) ([]byte, error) {
	switch item := item.(type) {
	case nil:
		return append(dst, "[null]"...), nil
	case string:
		return codec.AppendJSONString(dst, item), nil
	case uint64:
		return appendInteger(dst, strconv.FormatUint(item, 10), leaf), nil
	case int64:
		return appendInteger(dst, strconv.FormatInt(item, 10), leaf), nil
	case big.Int:
		return nil, errors.New("a number has more than 64 bits")
	case []byte:
		if bits := plainType(leaf, schema.Bits); bits != nil {
			return appendBits(dst, []any{item}, bits), nil
		}
		return codec.AppendJSONString(dst, base64.StdEncoding.EncodeToString(item)), nil
	case []any:
		if bits := plainType(leaf, schema.Bits); bits != nil {
			return appendBits(dst, item, bits), nil
		}
	case cbor.Tag:
		if item.Number == tagDecimalFraction {
			return appendDecimal(dst, item.Content)
		}
		return appendItem(dst, item.Content, nil)
	}

	text, err := json.Marshal(item)
	if err != nil {
		return nil, fmt.Errorf("a value has no form in JSON: %w", err)
	}
	return append(dst, text...), nil
}

// plainType returns the leaf's type if it is that one, and not in a union, where a tag marks it.
func plainType(leaf *schema.Node, builtin schema.Builtin) *schema.Type {
	for leaf != nil && leaf.Type.Builtin == schema.Leafref {
		leaf = leaf.Type.Target()
	}
	if leaf == nil || leaf.Type.Builtin != builtin {
		return nil
	}
	return leaf.Type
}

func appendInteger(dst []byte, digits string, leaf *schema.Node) []byte {
	if enumeration := plainType(leaf, schema.Enumeration); enumeration != nil {
		for _, name := range enumeration.Names {
			if strconv.FormatInt(enumeration.Numbers[name], 10) == digits {
				return codec.AppendJSONString(dst, name)
			}
		}
	} else if leaf != nil {
		// JSON has 64-bit numbers as strings, and the others as numbers (RFC 7951, 6.1).
		for _, form := range []data.Form{data.FormNumber, data.FormString} {
			if v, err := data.Parse(leaf, data.Literal{Text: digits, Form: form}); err == nil {
				return codec.AppendJSONValue(dst, v)
			}
		}
	}
	return append(dst, digits...)
}

func appendDecimal(dst []byte, fraction any) ([]byte, error) {
	const mostDigits = 18
	if pair, _ := fraction.([]any); len(pair) == 2 {
		exponent, badExponent := strconv.Atoi(fmt.Sprint(pair[0]))
		mantissa, badMantissa := schema.ParseNumber(fmt.Sprint(pair[1]), 0)
		switch {
		case badExponent != nil || badMantissa != nil || exponent < -mostDigits || exponent > mostDigits:
		case exponent < 0:
			return codec.AppendJSONString(dst, mantissa.Format(-exponent)), nil
		default:
			return codec.AppendJSONString(dst, mantissa.Format(0)+strings.Repeat("0", exponent)+".0"), nil
		}
	}
	return nil, errors.New("a decimal fraction is not a decimal64")
}

// appendBits takes bit maps, and the numbers of zero bytes between them (RFC 9254, 6.7).
func appendBits(dst []byte, parts []any, t *schema.Type) []byte {
	var names []string
	var offset uint64
	for _, part := range parts {
		octets, _ := part.([]byte)
		for _, name := range t.Names {
			position := uint64(t.Numbers[name])
			if index := position/8 - offset; index < uint64(len(octets)) && octets[index]&(1<<(position%8)) != 0 {
				names = append(names, name)
			}
		}
		skipped, _ := part.(uint64)
		offset += skipped + uint64(len(octets))
	}
	return codec.AppendJSONString(dst, strings.Join(names, " "))
}
