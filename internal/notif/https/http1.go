package https

import (
	"bufio"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/linecast/linecast/internal/notif/https/h2"
)

const (
	// maxAnswer bounds the heads and the body that are read for one request.
	maxAnswer = 4 * h2.MaxBody
	// recordSize is the most that a TLS record holds.
	recordSize = 16 << 10
	// uploadPoll is how often the rest of an upload is looked at after an early answer.
	uploadPoll = 10 * time.Millisecond
)

// An http1Session is HTTP/1.1 on the parsers of net/http.
// Its Transport would end an upload that the receiver answers early and goes on reading.
type http1Session struct {
	secured *tls.Conn
	under   *socket
	output  *bufio.Writer
	// room is held from a reservation until the end of its exchange.
	room turn
	idle *time.Timer

	// asked is set while an answer is due, which the reader puts in answers.
	asked   atomic.Bool
	answers chan http1Answer
	reader  sync.WaitGroup
	// alive ends with the connection, and has the cause.
	alive context.Context //nolint:containedctx // It is the session's lifetime.
	end   context.CancelCauseFunc
}

type http1Answer struct {
	answer
	// last is set if the connection can take no other request.
	last bool
}

func newHTTP1Session(secured *tls.Conn, under *socket) session {
	s := &http1Session{
		secured: secured,
		under:   under,
		output:  bufio.NewWriterSize(secured, recordSize),
		room:    newTurn(),
		answers: make(chan http1Answer, 1),
	}
	s.alive, s.end = context.WithCancelCause(context.Background())
	s.idle = time.AfterFunc(idleTimeout, func() { s.fail(errSpent) })
	s.reader.Go(func() { s.fail(s.read()) })
	return s
}

func (s *http1Session) fail(cause error) {
	s.end(cause)
	_ = s.under.Close()
}

// read runs between requests too, to notice when the receiver closes the connection.
func (s *http1Session) read() error {
	limited := &io.LimitedReader{R: s.secured}
	input := bufio.NewReader(limited)
	for {
		limited.N = maxAnswer
		if _, err := input.Peek(1); err != nil {
			return fmt.Errorf("%w: %w", errSpent, withoutSource(err))
		}
		if !s.asked.Swap(false) {
			return errors.New("the receiver answered without a request")
		}

		a, err := readAnswer(input)
		if err != nil {
			return fmt.Errorf("cannot read the receiver's answer: %.200q", withoutSource(err).Error())
		}
		if !a.acknowledges() {
			_ = s.under.SetWriteDeadline(time.Now()) // The rest of the upload is of no use (RFC 9112, 9.5).
		}
		s.answers <- a

		if a.last {
			_, _ = io.Copy(io.Discard, limited) // The upload may still be under way.
			return errSpent
		}
	}
}

// readAnswer passes over interim answers (RFC 9110, 15.2).
func readAnswer(input *bufio.Reader) (http1Answer, error) {
	for {
		response, err := http.ReadResponse(input, nil) //nolint:bodyclose // That would read the body to its end.
		if err != nil {
			return http1Answer{}, err
		}
		if response.StatusCode < http.StatusOK {
			continue
		}

		body, err := io.ReadAll(io.LimitReader(response.Body, h2.MaxBody))
		whole := err == nil && len(body) < h2.MaxBody // The status is the answer either way.
		header := response.Header
		return http1Answer{
			answer: answer{response.StatusCode, header.Get("Retry-After"), header.Get("Location"), body},
			last:   response.Close || !whole,
		}, nil
	}
}

func (s *http1Session) tryReserve() bool { return s.room.tryTake() && s.keepRoom() }

func (s *http1Session) reserve(ctx context.Context) error {
	if err := s.room.take(ctx); err != nil {
		return err
	}
	if !s.keepRoom() {
		return errSpent
	}
	return nil
}

// keepRoom gives the room back if the connection has ended.
func (s *http1Session) keepRoom() bool {
	if s.alive.Err() != nil {
		s.room.release()
		return false
	}
	s.idle.Stop()
	return true
}

func (s *http1Session) exchange(ctx context.Context, r request) (answer, error) {
	defer s.room.release()
	defer s.idle.Reset(idleTimeout)
	ctx, cancel := untilStalled(ctx, s.under)
	defer cancel()
	defer context.AfterFunc(ctx, func() { s.fail(context.Cause(ctx)) })()

	outgoing, err := newHTTP1Request(ctx, r)
	if err != nil {
		return answer{}, err
	}
	s.asked.Store(true)
	if err = outgoing.Write(s.output); err == nil {
		err = s.output.Flush()
	}
	written := err == nil

	// Even after a failed write there may be an answer to read.
	a, err := s.awaitAnswer()
	if err == nil && a.acknowledges() && (!written || !s.awaitUpload()) {
		err = h2.ErrCutShort
	}
	if err != nil || a.last || !written {
		s.fail(errSpent)
	} else if !a.acknowledges() {
		_ = s.under.SetWriteDeadline(time.Time{})
	}
	return a.answer, err
}

func newHTTP1Request(ctx context.Context, r request) (*http.Request, error) {
	outgoing, err := http.NewRequestWithContext(ctx, r.head.Method, "https://"+r.head.Authority+r.head.Path, nil)
	if err != nil {
		return nil, err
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
	}
	return outgoing, nil
}

func (s *http1Session) awaitAnswer() (http1Answer, error) {
	select {
	case a := <-s.answers:
		return a, nil
	case <-s.alive.Done():
	}

	if s.reader.Wait(); len(s.answers) > 0 {
		return <-s.answers, nil
	}
	return http1Answer{}, context.Cause(s.alive)
}

// awaitUpload reports whether all that was written leaves the kernel's buffer before the connection ends.
func (s *http1Session) awaitUpload() bool {
	for {
		ended := s.alive.Err() != nil
		if position := s.under.Position(); position.Taken >= position.Offered {
			return true
		} else if ended {
			return false
		}
		select {
		case <-s.alive.Done():
		case <-time.After(uploadPoll):
		}
	}
}

func (s *http1Session) drain(ctx context.Context) error {
	err := s.room.take(ctx)
	if err == nil {
		s.room.release()
	}
	return err
}

func (*http1Session) wantsHTTP1() bool { return false }

func (s *http1Session) close() {
	s.idle.Stop()
	s.fail(errSpent)
	s.reader.Wait()
}
