package https

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"net/http"
	"runtime"
	"time"

	"github.com/linecast/linecast/internal/notif/https/h2"
	"github.com/linecast/linecast/internal/process/wake"
)

// An http1Session is HTTP/1.1 by net/http.
type http1Session struct {
	conn *http.ClientConn
	// changed is raised when an exchange ends or the connection fails.
	changed wake.Signal
}

func newHTTP1Session(ctx context.Context, secured *tls.Conn, address string) (session, error) {
	transport := &http.Transport{
		DialTLSContext:     func(context.Context, string, string) (net.Conn, error) { return secured, nil },
		DisableCompression: true,
		IdleConnTimeout:    idleTimeout,
	}
	conn, err := transport.NewClientConn(ctx, "https", address)
	if err != nil {
		return nil, err
	}
	s := &http1Session{conn, wake.New()}
	conn.SetStateHook(func(*http.ClientConn) { s.changed.Raise() })
	return s, nil
}

func (s *http1Session) tryReserve() bool { return s.conn.Reserve() == nil }

func (s *http1Session) reserve(ctx context.Context) error {
	for ctx.Err() == nil {
		if s.tryReserve() {
			return nil
		}
		switch idle := s.conn.InFlight() == 0; {
		case s.conn.Err() != nil:
			return errSpent
		case s.conn.Available() > 0:
			runtime.Gosched() // An exchange is just ending.
		case idle:
			return errSpent // The receiver has said that it will close.
		default:
			select {
			case <-s.changed:
			case <-ctx.Done():
			}
		}
	}
	return context.Cause(ctx)
}

func (s *http1Session) exchange(ctx context.Context, r request) (answer, error) {
	defer s.changed.Raise()
	ctx, cancel := context.WithTimeoutCause(ctx, requestTimeout, errTimeout)
	defer cancel()

	outgoing, err := http.NewRequestWithContext(ctx, r.head.Method, "https://"+r.head.Authority+r.head.Path, nil)
	if err != nil {
		s.conn.Release()
		return answer{}, err
	}

	for name, value := range map[string]string{
		"User-Agent":    r.head.UserAgent,
		"Content-Type":  r.head.ContentType,
		"Accept":        r.head.Accept,
		"Authorization": r.head.Authorization,
	} {
		if value != "" {
			outgoing.Header.Set(name, value)
		}
	}

	if m := r.message; m != nil {
		outgoing.Body = m.Reader()
		outgoing.ContentLength = int64(m.Size())
		defer outgoing.Body.Close()
	}

	response, err := s.conn.RoundTrip(outgoing)
	if err != nil && errors.Is(context.Cause(ctx), errTimeout) {
		return answer{}, errTimeout
	} else if err != nil {
		return answer{}, err
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(io.LimitReader(response.Body, h2.MaxBody)) // The status is the answer.
	return answer{response.StatusCode, response.Header.Get("Retry-After"), response.Header.Get("Location"), body}, nil
}

func (s *http1Session) drain(limit time.Duration) {
	for deadline := time.After(limit); s.conn.Err() == nil && s.conn.InFlight() > 0; {
		select {
		case <-s.changed:
		case <-deadline:
			return
		}
	}
}

func (s *http1Session) close() { _ = s.conn.Close() }
