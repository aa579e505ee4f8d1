// Package order is the state machine that keeps one subscription's messages to one receiver in order.
//
// It has one rule: a publisher runs only on terms that the receiver has acknowledged, with that publisher in the list.
// So each round first pauses whoever may not run, waits until they have drained, and only then tells the receiver more.
//
// Step touches nothing: it has no clock, socket or lock. Time and facts come in events, and effects go out as actions.
// Of terms, rights, endpoints and publishers it reads only what never changes.
package order

import (
	"slices"
	"time"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/parent/terms"
)

// TerminationTimeout bounds the attempts to deliver a subscription's last message.
const TerminationTimeout = 10 * time.Second

// RefusalPause is how long a receiver that has refused a subscription's terms is left alone.
const RefusalPause = 10 * time.Second

// A Stage is where in a round the machine is. It says which event comes next.
type Stage int

// The stages.
const (
	// Planning takes GoalTaken.
	Planning Stage = iota
	// Surveying takes Surveyed.
	Surveying
	// Distributing takes Acknowledged.
	Distributing
	// Waiting takes Woken or Answered.
	Waiting
	// Finished takes nothing.
	Finished
)

// A phase is what the receiver has been told of the subscription.
type phase int

const (
	// unannounced needs subscription-started. It is also the phase after a reset, and after subscription-completed.
	unannounced phase = iota
	announced
	suspended
)

// An attempt is the state of the one message that the parent may have under way.
type attempt int

const (
	idle attempt = iota
	sending
	// pausing is the time between two attempts.
	pausing
)

// A Condition is the state of a receiver as RFC 8639, 2.5.1 names it.
type Condition string

// The conditions. Publishers run only in Active.
const (
	Connecting Condition = "connecting"
	Active     Condition = "active"
	Suspended  Condition = "suspended"
	// Disconnected is for a receiver that has refused the subscription, and for one that is invalid or has concluded.
	Disconnected Condition = "disconnected"
)

// A Setup is what is fixed for a flow's life.
type Setup struct {
	Dynamic bool
	// Relayed is set where the messages go to the subscriber's own stream.
	Relayed bool
	// Restored is set where an earlier parent may have told the receiver of the subscription.
	Restored bool
	// UnreadTimeout is how long a relayed subscription lasts while nobody reads it.
	UnreadTimeout time.Duration
	// Seed starts the numbers of full updates, which must be unlike those that agents had from an earlier parent.
	Seed uint64
}

// A State is a value: Step leaves the one that it is given as it was.
type State struct {
	setup Setup
	stage Stage
	goal  Goal
	facts facts

	receiver   receiver
	peer       peer
	outbox     outbox
	publishers publishers
	end        end
}

// facts are what the round has found out.
type facts struct {
	// current is what the receiver should believe.
	current  understanding
	rights   *rights.Rights
	obstacle roster.Obstacle
	backlog  Backlog
	delivery Delivery
}

// receiver is what the receiver believes.
type receiver struct {
	phase phase
	// refused is set while it rejects the terms.
	refused bool
	// restored is set while it may believe what an earlier parent told it.
	restored bool
	// mayKnow is set once a subscription-started has left, whatever came of it.
	mayKnow bool
	// told is what it is known to believe. Its terms are nil while that is in doubt.
	told   understanding
	toldAt time.Time
	// cleared is what stays true whether or not the message under way arrives.
	cleared understanding
	// knownLosses is how many lost updates it has been told of.
	knownLosses uint64
	rejections  rejections
	// resets is how many requests for a reset have been acted on.
	resets int
}

// rejections slows the resumptions of a receiver that keeps rejecting updates. Each brings a full update, which
// might be rejected in its turn.
type rejections struct {
	// known is how many it has been told of, the last of them at the time last.
	known uint64
	last  time.Time
	pause time.Duration
}

// An understanding is terms with a list of publishers.
type understanding struct {
	terms      *terms.Terms
	publishers []uint32
}

func (u understanding) equal(other understanding) bool {
	return u.terms == other.terms && slices.Equal(u.publishers, other.publishers)
}

// end is how near the flow is to its end.
type end struct {
	// concluded is set once the stop time has passed and no event from before it is left.
	pastStop, concluded bool
	// leaving is set once the deadline is that for subscription-terminated.
	leaving  bool
	deadline time.Time
}

// New returns the state of a flow that has done nothing yet.
func New(setup Setup) State {
	s := State{setup: setup}
	s.receiver.restored = setup.Restored
	s.publishers.lastSync = setup.Seed
	if setup.Relayed {
		s.receiver.phase = announced // By the RPC's reply (RFC 8639, 2.4.2).
	}
	return s
}

// Stage returns where in a round the machine is.
func (s *State) Stage() Stage { return s.stage }

// User returns the name to which the receiver's certificate maps, or "".
func (s *State) User() string { return s.peer.user }

// Endpoint returns where the receiver is.
func (s *State) Endpoint() *notif.Endpoint { return s.peer.endpoint }

// Restored reports whether the receiver may believe what an earlier parent told it.
func (s *State) Restored() bool { return s.receiver.restored }

// Sending reports whether a Send awaits its Answered.
func (s *State) Sending() bool { return s.outbox.attempt == sending }

// WantsEvents reports whether the subscription is to a stream, and may get more of it.
func (s *State) WantsEvents() bool {
	neverStarted := !s.setup.Dynamic && s.receiver.phase == unannounced
	over := s.end.pastStop && (s.end.concluded || neverStarted)
	return s.goal.Terms.Events != nil && !s.goal.Ended && !over
}

// Alarms returns the times at which a waiting machine must be woken. Any of them may be zero.
func (s *State) Alarms() (retry, deadline, stop time.Time) {
	if s.outbox.attempt == pausing {
		retry = s.outbox.retryAt
	}
	if !s.end.pastStop {
		stop = s.goal.Terms.Stop
	}
	return retry, s.end.deadline, stop
}

func (s *State) condition() Condition {
	switch {
	case s.receiver.refused, s.end.concluded && s.receiver.phase == unannounced:
		return Disconnected
	case s.receiver.phase == unannounced, !s.facts.delivery.Reachable:
		return Connecting
	case s.receiver.phase == suspended, s.mustSuspend():
		return Suspended
	}
	return Active
}

// mustSuspend reports whether the receiver has yet to hear of a loss, or the terms cannot be served.
func (s *State) mustSuspend() bool {
	return s.facts.delivery.Lost > s.receiver.knownLosses || s.facts.obstacle.Reason != ""
}
