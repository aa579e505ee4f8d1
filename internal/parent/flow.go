package parent

import (
	"slices"
	"sync"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/process/wake"
	"github.com/linecast/linecast/nacm"
)

// A flow is one subscription toward one receiver. Others set its goal and read
// its status; its own goroutine, in reconcile.go, does all that follows from the goal.
type flow struct {
	parent *Parent
	key    link.Key
	// stream is nil where the messages are pushed to a receiver.
	stream *Stream
	// predecessor had the same key, and must have said its last word first.
	predecessor *flow
	// restored is set where an earlier parent may have told the receiver of the subscription.
	restored bool
	wake     wake.Signal
	done     chan struct{}

	mu   sync.Mutex
	goal goal
	// settled is closed once the publishers have taken the goal, or are paused on the way to it.
	settled chan struct{}
	status  flowStatus
}

type goal struct {
	terms  *terms
	rights *rights
	// endpoint is nil for an event stream.
	endpoint  *notif.Endpoint
	enveloped bool
	ended     bool
	// reason is for subscription-terminated, which is not sent without one.
	reason string
	// resets and resyncs count the requests for those.
	resets, resyncs int
}

func (g goal) wrapper() notif.Wrapper {
	switch {
	case g.enveloped:
		return notif.Envelope
	case g.endpoint != nil && g.endpoint.HTTPS != nil:
		return notif.HTTPSWrapper
	}
	return notif.RESTCONFWrapper
}

// as returns the goal for a receiver whose certificate maps to a user. A configured subscription has that user's rights.
func (g goal) as(user string, dynamic bool) goal {
	if user == "" || g.endpoint == nil {
		return g
	}
	endpoint := *g.endpoint
	if endpoint.User, g.endpoint = user, &endpoint; !dynamic {
		g.rights = g.rights.access.of(nacm.User{Name: user})
	}
	return g
}

// The states of a receiver (RFC 8639, 2.5.1).
const (
	stateConnecting = "connecting"
	stateActive     = "active"
	stateSuspended  = "suspended"
	// stateDisconnected is that of a receiver that has refused the subscription, or of one that is invalid or has concluded.
	stateDisconnected = "disconnected"
)

type flowStatus struct {
	state      string
	publishers []*publisher
	// established is the list for the reply to establish-subscription.
	established []uint32
	counts      link.Counts
	// problem says why a state change is not getting through, and obstacle why the terms cannot be served.
	problem, obstacle string
}

func newFlow(p *Parent, key link.Key, wanted goal) *flow {
	return &flow{
		parent: p, key: key, goal: wanted, wake: wake.New(), done: make(chan struct{}), settled: make(chan struct{}),
		status: flowStatus{state: stateConnecting},
	}
}

func (f *flow) pursue(wanted goal) <-chan struct{} {
	return f.revise(func(g *goal) { g.terms, g.rights, g.endpoint = wanted.terms, wanted.rights, wanted.endpoint })
}

func (f *flow) end(reason string) <-chan struct{} {
	return f.revise(func(g *goal) {
		if !g.ended {
			g.ended, g.reason = true, reason
		}
	})
}

func (f *flow) revise(change func(*goal)) <-chan struct{} {
	f.mu.Lock()
	defer f.mu.Unlock()
	change(&f.goal)
	f.wake.Raise()
	return f.settled
}

// takeGoal returns the goal, and the channel of those who wait for it.
func (f *flow) takeGoal() (goal, chan<- struct{}) {
	f.mu.Lock()
	defer f.mu.Unlock()
	settled := f.settled
	f.settled = make(chan struct{})
	return f.goal, settled
}

// leadsTo reports whether the flow goes on, to that receiver and in that wrapper.
func (f *flow) leadsTo(wanted goal) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return !f.goal.ended && f.goal.enveloped == wanted.enveloped &&
		(wanted.endpoint == f.goal.endpoint || wanted.endpoint.Destination() == f.goal.endpoint.Destination())
}

func (f *flow) tally(counts link.Counts) {
	f.report(func(s *flowStatus) { s.counts.Add(counts) })
	if counts.Dropped+counts.Rejected+counts.Retried > 0 {
		f.wake.Raise()
	}
}

func (f *flow) report(change func(*flowStatus)) {
	f.mu.Lock()
	defer f.mu.Unlock()
	before := f.status
	if change(&f.status); f.status.state != before.state || !slices.Equal(f.status.publishers, before.publishers) {
		f.parent.own.touch()
	}
	f.parent.history.noteStatus(f, &before)
}

func (f *flow) currentStatus() flowStatus {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.status
}
