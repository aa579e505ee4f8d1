package notif

import (
	"errors"
	"net/http"
	"sync"
	"time"
)

const (
	// SmallestLimit is the least size to which updates are split, as for max-message-size.
	SmallestLimit = 1024
	// limitLifetime lets a publisher find out that a receiver's limit has been raised.
	limitLifetime = time.Hour
)

// IsTooLarge reports whether an error from a Sender refuses a message for its size (RFC 9110, 15.5.14).
func IsTooLarge(err error) bool {
	answer, ok := errors.AsType[*Answer](err)
	return ok && answer.Status == http.StatusRequestEntityTooLarge
}

// A LimitedSender is a Sender whose receiver may refuse a message for its size.
type LimitedSender interface {
	Sender
	// SizeLimit is shared by this process's senders to the receiver.
	SizeLimit() *SizeLimit
}

// A SizeLimit is what refusals have shown of the size that a receiver takes. It is safe for concurrent use.
type SizeLimit struct {
	mu      sync.Mutex
	bytes   int
	lowered time.Time
}

// Bytes returns the limit, or 0 if none is known.
func (l *SizeLimit) Bytes() int {
	if l == nil {
		return 0
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.current()
}

// Lower sets the limit, unless it is lower already.
func (l *SizeLimit) Lower(bytes int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if known := l.current(); known == 0 || bytes < known {
		l.bytes = bytes
		l.lowered = time.Now()
	}
}

func (l *SizeLimit) current() int {
	if l.bytes != 0 && time.Since(l.lowered) > limitLifetime {
		l.bytes = 0
	}
	return l.bytes
}
