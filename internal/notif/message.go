// Package notif wraps notifications and defines how they are sent. The transports are its subpackages.
package notif

import (
	"io"
	"net"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/linecast/linecast/internal/yang/codec"
)

// A Message is one notification. In a text encoding it is on one line.
// It has parts so that many messages can share a body.
type Message struct {
	Encoding         codec.Encoding
	Head, Body, Tail []byte
	// numberAt, unless 0, is where in Head the sequence number goes.
	numberAt int
	number   uint32
	stamped  bool
}

// Size returns the message's length in bytes. Stamp may add a few.
func (m *Message) Size() int { return len(m.Head) + len(m.Body) + len(m.Tail) }

// Bytes returns a copy of the message in one piece.
func (m *Message) Bytes() []byte { return slices.Concat(m.Head, m.Body, m.Tail) }

// A Sequence numbers the messages of one publisher to one receiver, from 1. It is safe for concurrent use.
type Sequence struct{ last atomic.Uint32 }

// Stamp gives the message the next number, unless it has one, and returns its number. A sender calls it
// just before the first byte leaves, so a retry keeps its number and a gap always means a loss.
func (m *Message) Stamp(s *Sequence) uint32 {
	if !m.stamped {
		m.setNumber(s.last.Add(1))
	}
	return m.number
}

// Succeed gives a new message the number, if any, of a refused one whose place it takes, so that no gap appears.
func (m *Message) Succeed(refused *Message) {
	if refused.stamped {
		m.setNumber(refused.number)
	}
}

func (m *Message) setNumber(number uint32) {
	m.number = number
	m.stamped = true
	if m.numberAt > 0 {
		var digits [10]byte
		m.Head = slices.Insert(m.Head, m.numberAt, appendNumber(digits[:0], m.Encoding, m.number)...)
	}
}

// Stamped reports whether the message may have left.
func (m *Message) Stamped() bool { return m.stamped }

// Reader returns the message as a request body. net/http may go on reading a body
// after a request has ended; Close stops that, so that the buffers can be reused.
func (m *Message) Reader() io.ReadCloser {
	return &messageReader{parts: net.Buffers{m.Head, m.Body, m.Tail}}
}

type messageReader struct {
	mu     sync.Mutex
	parts  net.Buffers
	closed bool
}

func (r *messageReader) Read(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed {
		return 0, io.ErrClosedPipe
	}
	return r.parts.Read(p)
}

func (r *messageReader) Close() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.closed = true
	return nil
}
