package flow

import (
	"sync"
	"sync/atomic"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/parent/flow/order"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/parent/stream"
	"github.com/linecast/linecast/internal/parent/terms"
	"github.com/linecast/linecast/internal/process/wake"
)

// A Goal is what a subscription wants for one of its receivers.
type Goal struct {
	Terms  *terms.Terms
	Rights *rights.Rights
	// Endpoint is nil where the messages are relayed to the subscriber.
	Endpoint  *notif.Endpoint
	Enveloped bool
}

// A Status is how a flow is doing.
type Status struct {
	Condition  order.Condition
	Publishers []*roster.Publisher
	// Established is the list for the reply to establish-subscription.
	Established []uint32
	// Counts are of updates and events. RejectedNotices are of state changes.
	Counts          link.Counts
	RejectedNotices uint64
	// Problem says why a state change is not getting through, and Obstacle why the terms cannot be served.
	Problem, Obstacle error
}

// A flow is one subscription toward one receiver. Others set its goal and read its status; its runner does the rest.
type flow struct {
	key link.Key
	// relay is nil where the messages are pushed to a receiver.
	relay *stream.Relay
	// predecessor had the same key, and must have said its last word first.
	predecessor *flow
	restored    bool
	wake        wake.Signal
	done        chan struct{}
	// resume is set while the runner has no goroutine.
	resume atomic.Pointer[func()]
	// outline is that of the last decomposition.
	outline atomic.Pointer[roster.Outline]

	mu   sync.Mutex
	goal goal
	// settled is closed once the publishers have taken the goal, or are paused on the way to it.
	settled chan struct{}
	status  Status
}

// goal is the state machine's, with what only the runner needs.
type goal struct {
	order.Goal
	rights    *rights.Rights
	enveloped bool
	// terminated, unless nil, is called when subscription-terminated has been delivered or given up.
	terminated func()
}

func (g goal) wrapper() notif.Wrapper {
	switch {
	case g.enveloped:
		return notif.Envelope
	case g.Endpoint != nil && g.Endpoint.HTTPS != nil:
		return notif.HTTPSWrapper
	}
	return notif.RESTCONFWrapper
}

func newFlow(key link.Key, wanted Goal) *flow {
	f := &flow{
		key:     key,
		wake:    wake.New(),
		done:    make(chan struct{}),
		goal:    goal{enveloped: wanted.Enveloped},
		settled: make(chan struct{}),
		status:  Status{Condition: order.Connecting},
	}
	if wanted.Endpoint == nil {
		f.relay = stream.NewRelay(f.wake)
	}
	f.pursue(wanted)
	return f
}

func (f *flow) pursue(wanted Goal) <-chan struct{} {
	return f.revise(func(g *goal) {
		g.Terms = wanted.Terms
		g.Endpoint = wanted.Endpoint
		g.rights = wanted.Rights
	})
}

func (f *flow) end(reason string) <-chan struct{} {
	return f.revise(func(g *goal) {
		if !g.Ended {
			g.Ended = true
			g.Reason = reason
		}
	})
}

func (f *flow) revise(change func(*goal)) <-chan struct{} {
	f.mu.Lock()
	defer f.mu.Unlock()
	change(&f.goal)
	f.rouse()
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

// release ends the wait of those who have changed the goal, at a time when no publisher runs.
func (f *flow) release() {
	_, settled := f.takeGoal()
	close(settled)
}

func (f *flow) currentGoal() goal {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.goal
}

// leadsTo reports whether the flow goes on, to that receiver and in that wrapper.
func (f *flow) leadsTo(wanted Goal) bool {
	g := f.currentGoal()
	if g.Ended || g.enveloped != wanted.Enveloped {
		return false
	}
	return wanted.Endpoint == g.Endpoint || wanted.Endpoint.Destination() == g.Endpoint.Destination()
}

// tally returns the new sum.
func (f *flow) tally(counts link.Counts) link.Counts {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.status.Counts.Add(counts)
	if counts.Dropped+counts.Rejected+counts.Retried > 0 {
		f.rouse()
	}
	return f.status.Counts
}

func (f *flow) currentStatus() Status {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.status
}

// updateStatus returns the status before and after a change, and whether the flow has been ended.
func (f *flow) updateStatus(change func(*Status)) (before, after Status, ended bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	before = f.status
	change(&f.status)
	return before, f.status, f.goal.Ended
}
