package order

import (
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/parent/terms"
)

// An Event is something that has happened, or been found out.
type Event interface{ event() }

// A Goal is what others want of a flow.
type Goal struct {
	Terms *terms.Terms
	// Endpoint is nil for a relayed subscription.
	Endpoint *notif.Endpoint
	Ended    bool
	// Reason is for subscription-terminated, which is not sent without one.
	Reason string
	// Resets and Resyncs count the requests for those.
	Resets, Resyncs int
}

// GoalTaken begins a round.
type GoalTaken struct {
	Now  time.Time
	Goal Goal
}

// Surveyed has the decomposition of the goal's terms, and what else decides who may run.
type Surveyed struct {
	Now time.Time
	// Rights are those with which the shares were made.
	Rights *rights.Rights
	// Shares are in order of publisher id.
	Shares []Share
	// Holdovers are paused components for the agents that may still run on what an earlier parent gave them.
	Holdovers []Share
	Obstacle  roster.Obstacle
	// Backlog is ignored while a message is under way.
	Backlog  Backlog
	Delivery Delivery
}

// A Share is one publisher's part of the terms.
type Share struct {
	Publisher *roster.Publisher
	// Component has the selection, the trigger and the way to the receiver. Step says whether and when it runs.
	Component link.Component
	// Unreachable is set while the publisher cannot reach the receiver.
	Unreachable bool
}

// A Backlog is what the event stream has for the receiver.
type Backlog int

// The backlogs.
const (
	// CaughtUp is also the backlog of a subscription to a datastore.
	CaughtUp Backlog = iota
	EventWaits
	ReplayDone
)

// Delivery is how the messages of all publishers have fared.
type Delivery struct {
	// Reachable is false while nobody reads a relayed subscription.
	Reachable bool
	// Readers counts those who have read it.
	Readers uint64
	// Lost counts the updates that were dropped or Rejected, and Errors the attempts that failed.
	Lost, Rejected, Errors uint64
}

// Acknowledged says that each publisher has taken its assignment, or has been cut off.
type Acknowledged struct {
	Now time.Time
	// All is false if one was cut off.
	All      bool
	Delivery Delivery
}

// Woken says that an alarm has come, or that the goal or the facts may have changed.
type Woken struct{ Now time.Time }

// Answered is the outcome of a Send.
type Answered struct {
	Now time.Time
	Err error
	// Backoff is how long to wait after Err, unless that is final.
	Backoff time.Duration
	// Left is set if the message may have arrived in spite of Err.
	Left bool
	// Receiver is the answer to an Inquiry.
	Receiver notif.Receiver
	Delivery Delivery
}

func (GoalTaken) event()    {}
func (Surveyed) event()     {}
func (Acknowledged) event() {}
func (Woken) event()        {}
func (Answered) event()     {}
