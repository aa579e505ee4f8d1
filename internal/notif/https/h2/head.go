package h2

import (
	"bytes"
	"strconv"

	"golang.org/x/net/http2/hpack"
)

// A headEncoder makes the header blocks of one connection.
type headEncoder struct {
	encoder *hpack.Encoder
	block   bytes.Buffer
	// The first reusable bytes of block stand for last.
	// They only refer to the tables, and so can be sent again as they are.
	last     Head
	reusable int
}

func newHeadEncoder() *headEncoder {
	e := new(headEncoder)
	e.encoder = hpack.NewEncoder(&e.block)
	return e
}

func (e *headEncoder) limitTable(size uint32) {
	e.encoder.SetMaxDynamicTableSize(size) // It never goes above the default.
	e.reusable = 0
}

// encode returns a block that is valid until the next call.
func (e *headEncoder) encode(head *Head, length int) []byte {
	if e.reusable > 0 && *head == e.last {
		e.block.Truncate(e.reusable)
	} else {
		e.encodeIndexable(head)
	}
	if head.Authorization != "" {
		// In the table it could be guessed by the lengths of blocks (RFC 7541, 7.1.3).
		_ = e.encoder.WriteField(hpack.HeaderField{Name: "authorization", Value: head.Authorization, Sensitive: true})
	}

	if length > 0 {
		// Lengths would flood the table. This is a literal without indexing, with static name 28 (RFC 7541, 6.2.2).
		field := strconv.AppendInt(append(e.block.AvailableBuffer(), 0x0f, 28-0x0f, 0), int64(length), 10)
		field[2] = byte(len(field) - 3)
		e.block.Write(field)
	}
	return e.block.Bytes()
}

func (e *headEncoder) encodeIndexable(head *Head) {
	e.block.Reset()
	fields := 0
	for _, field := range [...]hpack.HeaderField{
		{Name: ":method", Value: head.Method},
		{Name: ":scheme", Value: "https"},
		{Name: ":authority", Value: head.Authority},
		{Name: ":path", Value: head.Path},
		{Name: "user-agent", Value: head.UserAgent},
		{Name: "content-type", Value: head.ContentType},
		{Name: "accept", Value: head.Accept},
	} {
		if field.Value != "" {
			_ = e.encoder.WriteField(field)
			fields++
		}
	}

	// Only a reference to a table fits in one byte.
	e.last = *head
	e.reusable = 0
	if e.block.Len() == fields {
		e.reusable = fields
	}
}
