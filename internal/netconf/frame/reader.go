// Package frame divides the bytes of an SSH channel into NETCONF messages (RFC 6242, 4).
// It holds no message whole, so its memory does not depend on what the peer sends.
package frame

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
)

const (
	endOfMessage = "]]>]]>"
	chunkStart   = "\n#"
	endOfChunks  = "\n##\n"
	whiteSpace   = " \t\r\n"
)

// An Error is a breach of the framing, after which the next message cannot be found.
type Error string

func (e Error) Error() string { return "bad framing: " + string(e) }

// A Reader reads one message at a time. It begins with the end-of-message framing, which every hello has.
type Reader struct {
	in      *bufio.Reader
	chunked bool
	// inMessage is set from Next until the message's end.
	inMessage bool
	// chunks counts those of the message so far, and left is what remains of the last.
	chunks, left int64
}

// NewReader returns a reader that is before the first message.
func NewReader(in io.Reader) *Reader { return &Reader{in: bufio.NewReader(in)} }

// UseChunks changes to the chunked framing. It comes between two messages.
func (r *Reader) UseChunks() { r.chunked = true }

// AtChunk waits for two bytes, and reports whether they begin a chunk. No XML begins so.
func (r *Reader) AtChunk() bool { return r.isAt(chunkStart) }

// Next waits until a message begins, once the last has been read to its end. It returns io.EOF if none will.
// It passes over white space, which people and scripts leave between messages.
func (r *Reader) Next() error {
	for {
		next, err := r.in.Peek(1)
		if err != nil {
			return err
		}
		if strings.IndexByte(whiteSpace, next[0]) < 0 || (r.chunked && r.isAt(chunkStart)) {
			r.inMessage = true
			r.chunks = 0
			return nil
		}
		r.skip(1)
	}
}

func (r *Reader) isAt(text string) bool {
	next, _ := r.in.Peek(len(text)) // The next read meets the same error.
	return string(next) == text
}

// skip passes over bytes that have been peeked at.
func (r *Reader) skip(count int) { _, _ = r.in.Discard(count) }

// Read reads from the current message, and returns io.EOF at its end.
func (r *Reader) Read(p []byte) (n int, err error) {
	switch {
	case !r.inMessage:
	case r.chunked:
		n, err = r.readChunk(p)
	default:
		n, err = r.readDelimited(p)
	}

	switch {
	case errors.Is(err, io.EOF):
		return n, Error("the input ends inside a message")
	case !r.inMessage:
		return n, io.EOF
	}
	return n, err
}

func (r *Reader) readDelimited(p []byte) (int, error) {
	if _, err := r.in.Peek(len(endOfMessage)); err != nil {
		return 0, err
	}
	window, _ := r.in.Peek(r.in.Buffered()) // It is all there.

	size := bytes.Index(window, []byte(endOfMessage))
	switch {
	case size == 0:
		r.skip(len(endOfMessage))
		r.inMessage = false
		return 0, nil
	case size < 0:
		size = len(window) - len(endOfMessage) + 1 // The rest may be the start of the marker.
	}
	n := copy(p, window[:size])
	r.skip(n)
	return n, nil
}

func (r *Reader) readChunk(p []byte) (int, error) {
	if r.left == 0 {
		if err := r.readHeader(); err != nil || !r.inMessage {
			return 0, err
		}
	}
	n, err := r.in.Read(p[:min(int64(len(p)), r.left)])
	r.left -= int64(n)
	return n, err
}

// readHeader reads what comes before a chunk, or after the last.
func (r *Reader) readHeader() error {
	for _, want := range []byte(chunkStart) {
		switch got, err := r.in.ReadByte(); {
		case err != nil:
			return err
		case got != want && r.chunks == 0:
			return Error("after a hello with base:1.1, a message comes in chunks; offer only base:1.0 to use ]]>]]>")
		case got != want:
			return Error("a chunk does not end where its size says")
		}
	}

	if r.chunks > 0 && r.isAt("#\n") {
		r.skip(2)
		r.inMessage = false
		return nil
	}
	r.chunks++
	return r.readSize()
}

func (r *Reader) readSize() error {
	for size := int64(0); size <= math.MaxUint32; {
		digit, err := r.in.ReadByte()
		if err != nil {
			return err
		}
		if digit == '\n' && size > 0 {
			r.left = size
			return nil
		}
		if digit < '0' || digit > '9' || (digit == '0' && size == 0) {
			break
		}
		size = 10*size + int64(digit-'0')
	}
	return Error(fmt.Sprintf("a chunk's size is a number from 1 to %d, without leading zeros", uint32(math.MaxUint32)))
}
