package parent

import (
	"context"
	"crypto/subtle"
	"errors"
	"sync/atomic"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/process/wake"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/nacm"
)

const keepAliveInterval = 15 * time.Second

// A Stream hands the messages of a dynamic subscription to the one request that reads its uri.
// It has no buffer: a slow reader holds each publisher's updates in that publisher's own queue.
type Stream struct {
	key link.Key
	// name is the last segment of the uri.
	name     string
	attached atomic.Bool
	// readers counts the requests that have been attached.
	readers  atomic.Uint64
	sequence notif.Sequence
	changed  wake.Signal
	handover chan handover
	ended    chan struct{}
}

type handover struct {
	message []byte
	// abandoned is closed if the sender gives up; written takes the outcome.
	abandoned <-chan struct{}
	written   chan<- error
}

func newStream(key link.Key, name string) *Stream {
	return &Stream{key: key, name: name, changed: wake.New(), handover: make(chan handover), ended: make(chan struct{})}
}

// OpenStream attaches the caller to the stream with that name. The caller must then call Serve.
func (p *Parent) OpenStream(user nacm.User, name string) (*Stream, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	unknown := fault.Missing("", "you have no subscription with this uri; it may have ended")
	for id, s := range p.streams {
		sub := p.subscriptions[id]
		if sub == nil || subtle.ConstantTimeCompare([]byte(s.name), []byte(name)) == 0 {
			continue
		}
		if unknown.Concealed = sub.owner.Name != user.Name; unknown.Concealed {
			break
		}
		if s.attached.Load() {
			// RFC 8650, 3.4.
			return nil, fault.New(fault.InUse, "", "another request is reading this stream")
		}
		s.readers.Add(1)
		s.attached.Store(true)
		s.changed.Raise()
		return s, nil
	}
	return nil, unknown
}

// Serve calls write with each message, and with nil when the stream has been idle for a while.
// It returns when the subscription or ctx ends or write fails. The stream can then be opened again.
func (s *Stream) Serve(ctx context.Context, write func(message []byte) error) {
	defer s.changed.Raise()
	defer s.attached.Store(false)
	for err := error(nil); err == nil; {
		select {
		case <-ctx.Done():
			return
		case <-s.ended:
			return
		case <-time.After(keepAliveInterval):
			err = write(nil)
		case h := <-s.handover:
			select {
			case <-h.abandoned: // It is counted as dropped, and the terms may have changed since.
			default:
				err = write(h.message)
				h.written <- err
			}
		}
	}
}

// Send makes a Stream a notif.Sender.
func (s *Stream) Send(ctx context.Context, m *notif.Message) error {
	m.Stamp(&s.sequence)
	return s.write(ctx, m.Bytes()) // A copy, because a write may outlast a Send that gives up.
}

// Inquire has nothing to learn of a subscriber.
func (*Stream) Inquire(context.Context) (notif.Receiver, error) { return notif.Receiver{}, nil }

// Sequence numbers the parent's own messages on the stream.
func (s *Stream) Sequence() *notif.Sequence { return &s.sequence }

func (s *Stream) write(ctx context.Context, message []byte) error {
	written := make(chan error, 1)
	select {
	case s.handover <- handover{message, ctx.Done(), written}:
	case <-s.ended:
		return errors.New("the stream has ended")
	case <-ctx.Done():
		return context.Cause(ctx)
	}
	select {
	case err := <-written:
		return err
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// localRelay takes the parent's own updates to a stream.
func (p *Parent) localRelay(subscription uint32) notif.Sender {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.streams[subscription] // It stays until the component has been acknowledged and withdrawn.
}
