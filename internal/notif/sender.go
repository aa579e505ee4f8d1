package notif

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"time"

	"github.com/linecast/linecast/internal/yang/codec"
)

// A Sender delivers messages to one receiver. It is safe for concurrent use.
type Sender interface {
	// Send stamps the message, and returns nil once it is acknowledged, or where there are no acknowledgements, sent.
	// It does not use the message after it returns.
	// A *Rejection is final; after any other error the caller tries again.
	Send(ctx context.Context, m *Message) error
	// Inquire reaches the receiver, if the transport can tell, and returns what there is to learn of it.
	Inquire(ctx context.Context) (Receiver, error)
	// Sequence is shared by all of this process's senders to the receiver.
	Sequence() *Sequence
}

// A Receiver is what a sender has learnt of the other side.
type Receiver struct {
	// Encodings is nil where the receiver does not say what it takes.
	Encodings []codec.Encoding
	// User is the name to which its certificate maps. It is empty where the endpoint has no such maps.
	User string
}

// A Rejection is a receiver's final answer: the same message would be refused again.
type Rejection struct{ Cause error }

func (r *Rejection) Error() string { return r.Cause.Error() }
func (r *Rejection) Unwrap() error { return r.Cause }

// IsRejection reports whether an error from a Sender is final.
func IsRejection(err error) bool {
	_, final := errors.AsType[*Rejection](err)
	return final
}

// A Deferral is a receiver's answer that it cannot take the message now.
type Deferral struct {
	Cause error
	// Wait is how long the receiver has asked to be left alone, or 0.
	Wait time.Duration
}

func (d *Deferral) Error() string { return d.Cause.Error() }
func (d *Deferral) Unwrap() error { return d.Cause }

// Backoff returns how long to wait after an error that followed a run of others.
// The jitter keeps publishers from retrying in step.
func Backoff(err error, failures int) time.Duration {
	const first, longest = 50 * time.Millisecond, 2 * time.Second
	limit := min(first<<min(failures, 10), longest)
	jitter := rand.N(limit / 2)
	if deferral, ok := errors.AsType[*Deferral](err); ok {
		return max(deferral.Wait, limit/2) + jitter
	} else if failures == 0 {
		return 0 // Receivers close connections as a matter of course.
	}
	return limit/2 + jitter
}

// WithoutSource drops the local address from an error,
// whose text is shown to users who may not learn the publishers' ports.
func WithoutSource(err error) error {
	if op, ok := errors.AsType[*net.OpError](err); ok {
		return fmt.Errorf("%s %s: %w", op.Op, op.Addr, op.Err)
	}
	return err
}
