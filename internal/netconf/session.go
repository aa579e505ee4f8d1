package netconf

import (
	"context"
	"errors"
	"runtime/debug"
	"sync"

	"golang.org/x/crypto/ssh"

	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/netconf/frame"
	"github.com/linecast/linecast/internal/parent/door"
)

// A session takes one request at a time. Each of its subscriptions writes from a goroutine of its own.
type session struct {
	*connection
	// record is what the parent knows of the session.
	record *door.Session
	// stop ends the session. Its first cause counts.
	stop context.CancelCauseFunc
	in   *frame.Reader
	// base11 is set if the client has NETCONF 1.1, and with it the chunked framing.
	base11   bool
	streams  streams
	released bool

	writing sync.Mutex
	out     *frame.Writer
}

func newSession(c *connection, channel ssh.Channel, stop context.CancelCauseFunc) *session {
	return &session{
		connection: c,
		stop:       stop,
		in:         frame.NewReader(channel),
		out:        frame.NewWriter(channel),
		record: &door.Session{
			User: c.identity.User,
			Host: hostOf(c.ssh.RemoteAddr()),
			Kill: func() { stop(ending{door.Killed, "it was killed with kill-session"}) },
		},
	}
}

func (s *session) run(ctx context.Context) {
	if err := s.begin(ctx); err != nil {
		s.stop(ending{door.OtherEnding, err.Error()})
		return
	}

	err := s.converse(ctx)
	if broken, ok := errors.AsType[frame.Error](err); ok {
		err = ending{door.OtherEnding, broken.Error()}
	} else if _, ok := errors.AsType[ending](err); !ok {
		err = ending{reason: door.Dropped}
	}
	s.stop(err)

	why := endingOf(ctx)
	if why.problem != "" {
		s.Log.Info("ended a NETCONF session", "session", s.record.ID, "user", s.record.User.Name, "reason", why.problem)
	}
	s.release(ctx, why.reason)
}

// begin counts as a request, since it writes an event to the disk.
func (s *session) begin(ctx context.Context) error {
	ticket, err := s.Gate.Enter(s.record.User.Name, false)
	if err != nil {
		s.audit(nil, "SSH", "", err)
		return err
	}
	defer ticket.Leave()
	s.Parent.Sessions().Begin(ctx, s.record)
	return nil
}

// converse returns why the session cannot go on. As in net/http, a panic costs only the session.
func (s *session) converse(ctx context.Context) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			s.Log.Error("panic in a NETCONF session", "cause", cause, "stack", string(debug.Stack()))
			err = ending{door.OtherEnding, "the server has failed; its log says how"}
		}
	}()

	err = s.greet(ctx)
	for err == nil && ctx.Err() == nil {
		if err = s.in.Next(); err == nil {
			err = s.serveRequest(ctx)
		}
	}
	return err
}

// release gives up the session's lock and subscriptions. It may be called again.
func (s *session) release(ctx context.Context, why door.Ending) {
	if !s.released {
		s.released = true
		s.streams.stopAll()
		s.Parent.Sessions().End(ctx, s.record, why)
	}
}

// send writes a message. It is safe for concurrent use.
func (s *session) send(parts ...[]byte) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	defer deadline(s.stop, s.Limits.WriteTime, limit.WriteTime, "the client reads too slowly")()

	if !s.base11 {
		parts = append(parts, []byte("\n")) // For a person at a terminal, the next message then begins a line.
	}
	err := s.out.Write(parts...)
	if err != nil {
		s.stop(ending{reason: door.Dropped})
	}
	return err
}
