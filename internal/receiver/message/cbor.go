package message

import (
	"errors"
	"fmt"
	"math"

	"github.com/fxamacker/cbor/v2"

	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/schema"
)

// The major types of RFC 8949, 3.1.
const (
	majorText  = 3
	majorArray = 4
	majorMap   = 5
)

// DeepestNesting bounds the recursion over a message.
const DeepestNesting = 64

// cborMode comes without an error, because the options are within range.
var cborMode, _ = cbor.DecOptions{
	MaxNestedLevels:  DeepestNesting,
	MaxArrayElements: math.MaxInt32,
	MaxMapPairs:      math.MaxInt32,
}.DecMode()

// cborToJSON rewrites RFC 9254 with names as RFC 7951. It walks maps and arrays itself, to keep their order.
func cborToJSON(set *schema.Set, body []byte) (text []byte, err error) {
	if err = cborMode.Wellformed(body); err == nil {
		text, err = (&cborReader{set, body}).value(nil, nil)
	}
	if err != nil {
		return nil, fmt.Errorf("invalid CBOR: %w", err)
	}
	return text, nil
}

// A cborReader relies on its input being well-formed.
type cborReader struct {
	set  *schema.Set
	rest []byte
}

func (r *cborReader) major() byte { return r.rest[0] >> 5 }

// value appends the next item, whose schema node may be nil.
func (r *cborReader) value(dst []byte, s *schema.Node) ([]byte, error) {
	switch {
	case r.major() == majorMap:
		return r.object(dst, s)
	case r.major() == majorArray && (s == nil || s.Kind != schema.Leaf):
		return r.array(dst, s)
	}
	return r.scalar(dst, s)
}

// open reads the head of a map or array, and returns a function that tells whether another entry follows.
func (r *cborReader) open() (more func() bool) {
	const oneByte, indefinite = 24, 31
	count := uint64(r.rest[0] & 0x1f)
	r.rest = r.rest[1:]
	if count == indefinite {
		return func() bool {
			ended := r.rest[0] == codec.CBOREnd
			if ended {
				r.rest = r.rest[1:]
			}
			return !ended
		}
	}

	if count >= oneByte {
		size := 1 << (count - oneByte)
		count = 0
		for _, octet := range r.rest[:size] {
			count = count<<8 | uint64(octet)
		}
		r.rest = r.rest[size:]
	}

	return func() bool {
		count--
		return count != math.MaxUint64
	}
}

func (r *cborReader) array(dst []byte, s *schema.Node) (_ []byte, err error) {
	read := r.value
	if s != nil && s.Kind == schema.LeafList {
		read = r.scalar
	}
	dst = append(dst, '[')
	for more := r.open(); more(); dst = append(dst, ',') {
		dst, err = read(dst, s)
		if err != nil {
			return nil, err
		}
	}
	return codec.CloseJSON(dst, ']'), nil
}

func (r *cborReader) object(dst []byte, s *schema.Node) (_ []byte, err error) {
	var target string
	dst = append(dst, '{')
	for more := r.open(); more(); dst = append(dst, ',') {
		if r.major() != majorText {
			return nil, errors.New("a key is not text; this receiver reads names, not SIDs")
		}
		var name string
		r.rest, err = cborMode.UnmarshalFirst(r.rest, &name)
		if err != nil {
			return nil, err
		}

		node := Child(r.set, s, name)
		if isEditValue(node) {
			node = valueHolder(r.set, target)
		}

		dst = append(codec.AppendJSONString(dst, name), ':')
		start := len(dst)
		dst, err = r.value(dst, node)
		if err != nil {
			return nil, err
		}
		if name == "target" {
			target = Text(dst[start:])
		}
	}
	return codec.CloseJSON(dst, '}'), nil
}
