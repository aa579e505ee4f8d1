package h2

import (
	"bytes"
	"encoding/binary"
	"errors"
	"runtime"
	"slices"
	"time"

	"golang.org/x/net/http2"
)

// batchSize is about the most that goes into one write.
const batchSize = 128 << 10

var errExhausted = errors.New("the connection has used up its stream identifiers")

// write copies frames together under the lock and sends them without it, so a body is free as soon as its stream ends.
func (c *Conn) write() {
	var batch bytes.Buffer
	for ended := false; !ended; {
		<-c.writable
		runtime.Gosched() // Requests come in bursts; this lets the rest of one join the batch.
		c.mu.Lock()
		c.gather()
		batch.Reset()
		batch, c.out = c.out, batch
		ended = c.err != nil
		c.mu.Unlock()
		if batch.Len() == 0 {
			continue
		}

		if _, err := c.wire.Write(batch.Bytes()); err != nil {
			// Answers and a GOAWAY may still be there to read, so the open streams are left to the reader.
			c.mu.Lock()
			c.retire(err)
			c.mu.Unlock()
			<-c.failed
			break
		}
	}
	_ = c.wire.Close()
}

// gather writes what the limits allow of the unsent streams. Those that it leaves unfinished go to the back.
func (c *Conn) gather() {
	turns := 0
	now := time.Now()
	for waiting := len(c.unsent); turns < waiting && c.out.Len() < batchSize; turns++ {
		s := c.unsent[turns]
		if s.id == 0 && len(c.open) < c.streamLimit && c.nextID <= maxStreamID {
			c.writeHeaders(s)
		}
		if s.id != 0 {
			c.writeData(s, now)
		}
		if s.id == 0 || s.left > 0 {
			c.unsent = append(c.unsent, s)
		}
	}

	c.unsent = slices.Delete(c.unsent, 0, turns)
	if c.out.Len() >= batchSize {
		c.writable.Raise()
	}
	if c.nextID > maxStreamID {
		c.retire(errExhausted) // RFC 9113, 5.1.1
	}
}

func (c *Conn) writeHeaders(s *stream) {
	s.id = c.nextID
	s.window = c.initialWindow
	s.marked = false
	c.open[s.id] = s
	c.nextID += 2
	block := c.heads.encode(&s.head, s.left)
	n := min(len(block), c.frameSize)
	_ = c.framer.WriteHeaders(http2.HeadersFrameParam{
		StreamID:      s.id,
		BlockFragment: block[:n],
		EndStream:     s.left == 0,
		EndHeaders:    n == len(block),
	})
	for block = block[n:]; len(block) > 0; block = block[n:] {
		n = min(len(block), c.frameSize)
		_ = c.framer.WriteContinuation(s.id, n == len(block), block[:n])
	}
}

// writeData stays within both windows (RFC 9113, 6.9.1).
// It does without the framer, which would copy the body once more.
func (c *Conn) writeData(s *stream, now time.Time) {
	for s.left > 0 && c.out.Len() < batchSize {
		n := int(min(int64(min(s.left, c.frameSize, batchSize)), s.window, c.window))
		if n <= 0 {
			return
		}

		s.left -= n
		s.window -= int64(n)
		c.window -= int64(n)
		c.dataSent += int64(n)
		s.progressed = now
		s.marks[inWindow] = c.dataSent
		s.marked = false

		var flags http2.Flags
		if s.left == 0 {
			flags = http2.FlagDataEndStream
		}

		c.out.Write([]byte{ // RFC 9113, 4.1
			byte(n >> 16), byte(n >> 8), byte(n), byte(http2.FrameData), byte(flags),
			byte(s.id >> 24), byte(s.id >> 16), byte(s.id >> 8), byte(s.id),
		})

		for i, part := range s.body {
			taken := min(n, len(part))
			c.out.Write(part[:taken])
			s.body[i] = part[taken:]
			n -= taken
		}

		if s.left == 0 && s.early {
			// No other answer will come. That to a PING shows that the server has read this far.
			var payload [8]byte
			binary.BigEndian.PutUint32(payload[:], s.id)
			_ = c.framer.WritePing(false, payload)
		}
	}
}
