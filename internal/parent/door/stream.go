package door

import (
	"context"
	"time"

	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/yang/codec"
)

// An Opening asks for the messages of a dynamic subscription, or for events without a subscription.
type Opening struct {
	User rights.User
	// Name is the last segment of the subscription's uri. With Events it is the name of the event stream.
	Name   string
	Events *Events
	// Session, unless nil, has established the Subscription, which then needs no Name.
	Session      *Session
	Subscription uint32
	// Probe asks only whether the stream would open. The caller does not become its reader, and must not call Serve.
	Probe bool
}

// Events are the terms on which an event stream is read without a subscription (RFC 8040, 6.3; RFC 5277, 2.1.1).
type Events struct {
	Encoding codec.Encoding
	// Filter, Start and Stop may be zero.
	Filter      string
	Start, Stop time.Time
	// Replayed and Completed, unless nil, are called in the place of write when a replay has reached the present,
	// and at the stop time (RFC 5277, 3.3.2).
	Replayed, Completed func() error
}

// A TermError says why one of the terms in Events is refused. Each protocol has its own way to name it.
type TermError struct {
	// Term is "filter", "start-time" or "stop-time".
	Term    string
	Problem string
}

func (e *TermError) Error() string { return e.Term + ": " + e.Problem }

// DSCPOf returns the marking that a stream's subscription asks for, or 0.
func DSCPOf(s Stream) uint8 {
	marked, _ := s.(MarkedStream)
	return marked.DSCP
}

// A MarkedStream is one whose connection should have a DSCP while it is served.
type MarkedStream struct {
	Stream
	DSCP uint8
}

// A Stream has one reader.
type Stream interface {
	// Serve calls write with each message, and with nil when the stream has been idle for a while.
	// It returns when the stream or ctx ends, or write fails.
	Serve(ctx context.Context, write func(message []byte) error)
}
