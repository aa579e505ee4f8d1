package https

import (
	"context"
	"crypto/tls"
	"errors"

	"github.com/linecast/linecast/internal/notif/https/h2"
)

type http2Session struct{ conn *h2.Conn }

func newHTTP2Session(secured *tls.Conn, under *socket) session {
	timeouts := h2.Timeouts{Answer: stallTimeout, Silence: pingInterval, Ping: pingTimeout, Idle: idleTimeout}
	return http2Session{h2.New(batchedTLS{secured, under}, timeouts)}
}

func (s http2Session) tryReserve() bool                  { return s.conn.TryReserve() }
func (s http2Session) reserve(ctx context.Context) error { return s.conn.Reserve(ctx) }
func (s http2Session) drain(ctx context.Context) error   { return s.conn.Drain(ctx) }
func (s http2Session) wantsHTTP1() bool                  { return s.conn.WantsHTTP1() }
func (s http2Session) close()                            { s.conn.Close() }

func (s http2Session) exchange(ctx context.Context, r request) (answer, error) {
	var body h2.Body
	if m := r.message; m != nil {
		body = h2.Body{m.Head, m.Body, m.Tail}
	}
	a, err := s.conn.Do(ctx, &r.head, body)
	if errors.Is(err, h2.ErrTimeout) {
		err = errTimeout
	}
	return answer{a.Status, a.RetryAfter, a.Location, a.Body}, err
}

// batchedTLS sends all the records of one write in one system call, where crypto/tls would make one for each.
type batchedTLS struct {
	*tls.Conn
	under *socket
}

func (b batchedTLS) Write(p []byte) (int, error) {
	b.under.hold()
	n, err := b.Conn.Write(p)
	if flushErr := b.under.flush(); flushErr != nil {
		return 0, flushErr
	}
	return n, err
}

func (b batchedTLS) Position() h2.Position { return b.under.Position() }

// Close does without the goodbye of TLS, which would wait for a receiver that does not read.
func (b batchedTLS) Close() error { return b.under.Close() }
