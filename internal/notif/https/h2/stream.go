package h2

import (
	"context"
	"slices"
	"time"

	"golang.org/x/net/http2"
)

// A Head has the fields of a request. Those after Path are left out where they are empty.
type Head struct {
	Method, Authority, Path        string
	UserAgent, ContentType, Accept string
	Authorization                  string
}

// A Body is the content of a request, in parts that are sent as one.
type Body [3][]byte

// An Answer is what matters of a response.
type Answer struct {
	Status               int
	RetryAfter, Location string
	// Body has at most MaxBody bytes, and is cut short if the stream broke after the status.
	Body []byte
}

// A stream is one request. Until done has its signal, it is guarded by the connection's lock.
type stream struct {
	head Head
	// body is what is still to be sent, and left its length.
	body Body
	left int
	// progressed is when the upload last advanced. marks are where the stream's frames so far end;
	// that in the transport is known only at the watcher's next look, which sets marked.
	progressed time.Time
	marks      [levels]int64
	marked     bool
	// id is 0 until the HEADERS frame is written.
	id     uint32
	window int64
	// received counts padding too.
	received int

	// early is set from a success that came before the body's end, until the server has read that end.
	early bool

	answer   Answer
	err      error
	finished bool
	done     chan struct{}
}

func (s *stream) succeeded() bool { return s.answer.Status/100 == 2 }

// Do sends a request in the room that was reserved for it. It does not use the body after it returns.
func (c *Conn) Do(ctx context.Context, head *Head, body Body) (Answer, error) {
	s, ok := c.spare.Get().(*stream)
	if !ok {
		s = &stream{done: make(chan struct{}, 1)}
	}

	s.head = *head
	s.body = body
	s.left = len(body[0]) + len(body[1]) + len(body[2])
	s.progressed = time.Now()
	c.enqueue(s)
	select {
	case <-s.done:
	case <-ctx.Done():
		c.mu.Lock()
		c.reset(s, http2.ErrCodeCancel, context.Cause(ctx))
		c.mu.Unlock()
		<-s.done
	}

	answer, err := s.answer, s.err
	*s = stream{done: s.done}
	c.spare.Put(s)
	return answer, err
}

func (c *Conn) enqueue(s *stream) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.spent != nil {
		c.finish(s, unprocessed(c.spent))
		return
	}
	c.unsent = append(c.unsent, s)
	c.lastUsed = s.progressed
	c.writable.Raise()
	if c.resting {
		c.resting = false
		c.used.Raise()
	}
}

// reset ends a stream that the server may hold to be open. The caller holds mu.
func (c *Conn) reset(s *stream, code http2.ErrCode, err error) {
	if s.finished {
		return
	}
	if s.id != 0 {
		_ = c.framer.WriteRSTStream(s.id, code)
		c.writable.Raise()
	}
	c.finish(s, err)
}

// finish hands a stream back to Do, after which nothing else may touch it. The caller holds mu.
func (c *Conn) finish(s *stream, err error) {
	// A status is the answer whatever happens after it, but a success cannot be about a body that broke off.
	s.finished = true
	if s.answer.Status == 0 || (s.succeeded() && (s.left > 0 || s.early)) {
		s.err = err
	}
	if s.id == 0 || s.left > 0 {
		c.unsent = slices.DeleteFunc(c.unsent, func(other *stream) bool { return other == s })
	}
	if len(c.unsent) > 0 && len(c.open) >= c.streamLimit {
		c.writable.Raise() // The limit was lowered after room had been reserved.
	}

	delete(c.open, s.id)
	c.reserved--
	c.roomy.Raise()
	wasLast := s.id != 0 && len(c.open) == 0
	s.done <- struct{}{}
	if wasLast && c.spent != nil {
		c.fail(c.spent)
	}
}
