package receiver

import (
	"errors"
	"sync"
	"time"

	"github.com/linecast/linecast/internal/receiver/message"
)

const (
	// retryTime is how long a sender has to try again, well past a publisher's longest backoff.
	retryTime    = time.Minute
	mostReturned = 10_000
)

var errNotRetried = errors.New("an output failed to take a message, and its sender did not try again")

// A retryKey is the same for a message, its retry, and the first piece of it if the sender splits it.
type retryKey struct {
	node                            string
	subscription, publisher, number message.ID
	made                            int64
}

func retryKeyOf(m *message.Message) retryKey {
	return retryKey{m.Node, m.Subscription, m.Publisher, m.Number, m.Time.UnixNano()}
}

// returned has the messages whose senders were told that an output failed, and when. It is safe for concurrent use.
type returned struct {
	mu sync.Mutex
	at map[retryKey]time.Time
}

// add reports whether there was room.
func (r *returned) add(m *message.Message) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	key := retryKeyOf(m)
	if _, known := r.at[key]; !known && len(r.at) >= mostReturned {
		return false
	}
	r.at[key] = time.Now()
	return true
}

func (r *returned) settle(m *message.Message) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.at, retryKeyOf(m))
}

// expire forgets and counts those that were last returned by the deadline.
func (r *returned) expire(deadline time.Time) (count int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for key, at := range r.at {
		if !at.After(deadline) {
			delete(r.at, key)
			count++
		}
	}
	return count
}
