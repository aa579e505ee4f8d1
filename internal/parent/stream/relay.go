// Package stream has the two kinds of stream that a protocol can serve: the relay of a dynamic
// subscription's messages, and a follower of the event log that has no subscription.
//
// A relay owns only the fact that it has a reader. A follower owns its position in the log.
package stream

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/process/wake"
	"github.com/linecast/linecast/internal/yang/fault"
)

const keepAliveInterval = 15 * time.Second

// A Relay hands the messages of a dynamic subscription to its one reader, without looking into them.
// It has no buffer: a slow reader holds each publisher's updates in that publisher's own queue.
// It is a notif.Sender, and safe for concurrent use.
type Relay struct {
	sequence notif.Sequence
	handover chan handover
	ended    chan struct{}
	changed  wake.Signal

	mu       sync.Mutex
	attached bool
	readers  uint64
}

type handover struct {
	message []byte
	// abandoned is closed if the sender gives up.
	abandoned <-chan struct{}
	written   chan<- error
}

// NewRelay returns a relay without a reader. It raises changed when one comes or goes.
func NewRelay(changed wake.Signal) *Relay {
	return &Relay{handover: make(chan handover), ended: make(chan struct{}), changed: changed}
}

// Attach makes the caller the reader, who must then call Serve.
func (r *Relay) Attach() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.attached {
		return inUse()
	}
	r.attached = true
	r.readers++
	r.changed.Raise()
	return nil
}

// Probe returns the error that Attach would.
func (r *Relay) Probe() error {
	if attached, _ := r.Readers(); attached {
		return inUse()
	}
	return nil
}

// inUse is of RFC 8650, 3.4.
func inUse() error { return fault.New(fault.InUse, "", "another request is reading this stream") }

func (r *Relay) detach() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.attached = false
	r.changed.Raise()
}

// Readers reports whether there is a reader, and how many there have been.
func (r *Relay) Readers() (attached bool, count uint64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.attached, r.readers
}

// End ends the stream for its reader and its senders. It may be called once.
func (r *Relay) End() { close(r.ended) }

// Serve is that of door.Stream. When it has returned, another reader can attach.
func (r *Relay) Serve(ctx context.Context, write func(message []byte) error) {
	defer r.detach()
	for err := error(nil); err == nil; {
		select {
		case <-ctx.Done():
			return
		case <-r.ended:
			return
		case <-time.After(keepAliveInterval):
			err = write(nil)
		case h := <-r.handover:
			select {
			case <-h.abandoned: // It is counted as dropped, and the terms may have changed since.
			default:
				err = write(h.message)
				h.written <- err
			}
		}
	}
}

// Send writes one of the parent's own messages.
func (r *Relay) Send(ctx context.Context, m *notif.Message) error {
	m.Stamp(&r.sequence)
	return r.Write(ctx, m.Bytes()) // A copy, because a write may outlast a Send that gives up.
}

// Inquire has nothing to learn of a subscriber.
func (*Relay) Inquire(context.Context) (notif.Receiver, error) { return notif.Receiver{}, nil }

// Sequence numbers the parent's own messages on the stream.
func (r *Relay) Sequence() *notif.Sequence { return &r.sequence }

// Write returns once the reader has written the message.
func (r *Relay) Write(ctx context.Context, message []byte) error {
	written := make(chan error, 1)
	select {
	case r.handover <- handover{message, ctx.Done(), written}:
	case <-r.ended:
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
