// Package admission shares the parent among its users, so that what one asks for leaves room for the others.
// A protocol takes a ticket for each request before it goes to the door, so the limits hold across protocols.
//
// It owns each user's rate and what they have under way, and touches nothing else.
package admission

import (
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"golang.org/x/sync/semaphore"
	"golang.org/x/time/rate"

	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/yang/fault"
)

const (
	// ratedUsers bounds the table of rates. A user who drops out of it starts again with a full burst.
	ratedUsers   = 1 << 14
	burstSeconds = 10
	// readsAtOnce bounds the replies that one user keeps in memory. Further reads wait.
	readsAtOnce = 16
)

// A Gate is safe for concurrent use.
type Gate struct {
	limits limit.Limits
	// largeTurn lets one large body at a time be decoded and acted on, which takes many times its size.
	largeTurn *semaphore.Weighted

	mu    sync.Mutex
	rates *simplelru.LRU[string, *rate.Limiter]
	// accounts has only the users with something under way.
	accounts  map[string]*account
	bodyBytes int
}

// An account is what one user has under way. The gate's mutex guards its counts.
type account struct {
	requests, streams, bodyBytes int
	reading, decoding            *semaphore.Weighted
}

// NewGate returns a gate that nobody has entered.
func NewGate(limits limit.Limits) *Gate {
	rates, _ := simplelru.NewLRU[string, *rate.Limiter](ratedUsers, nil) // It fails only for a size below 1.
	return &Gate{limits: limits, largeTurn: semaphore.NewWeighted(1), rates: rates, accounts: map[string]*account{}}
}

// An Overload is a refusal that the client can outwait.
type Overload struct {
	Fault *fault.Error
	// Shared is set if the limit is on all users together, and not on this one.
	Shared bool
}

func (o *Overload) Error() string { return o.Fault.Error() }
func (o *Overload) Unwrap() error { return o.Fault }

func overload(flag limit.Flag, problem string, most int, unit string) *Overload {
	return &Overload{Fault: fault.New(fault.ResourceDenied, "", flag.Exceeded(problem, most, unit))}
}

// Enter admits a request, or one that opens a stream. The caller must then call Leave.
func (g *Gate) Enter(user string, isStream bool) (*Ticket, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if !g.rateOf(user).Allow() {
		return nil, overload(limit.Rate, "your requests come too fast", g.limits.Rate, "a second")
	}
	a := g.accounts[user]
	if a == nil {
		a = &account{reading: semaphore.NewWeighted(readsAtOnce), decoding: semaphore.NewWeighted(decodingBytes)}
		g.accounts[user] = a
	}

	t := &Ticket{gate: g, account: a, user: user, count: &a.requests}
	switch {
	case isStream && a.streams >= g.limits.Streams:
		return nil, overload(limit.Streams, "you have too many streams open", g.limits.Streams, "for each user")
	case isStream:
		t.count = &a.streams
	case a.requests >= g.limits.Requests:
		return nil, overload(limit.Requests, "you have too many requests under way", g.limits.Requests, "for each user")
	}
	*t.count++
	return t, nil
}

func (g *Gate) rateOf(user string) *rate.Limiter {
	bucket, known := g.rates.Get(user)
	if !known {
		burst := min(g.limits.Rate, math.MaxInt32/burstSeconds) * burstSeconds
		bucket = rate.NewLimiter(rate.Limit(g.limits.Rate), burst)
		g.rates.Add(user, bucket)
	}
	return bucket
}
