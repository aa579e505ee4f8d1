package order

import (
	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/parent/terms"
	"github.com/linecast/linecast/internal/yang/codec"
)

// An Action is something to be done, in the order given.
type Action interface{ action() }

// Assign gives a publisher a component, which never changes afterwards. Acknowledged must wait for it.
type Assign struct {
	To        *roster.Publisher
	Component *link.Component
}

// Withdraw takes a paused component away.
type Withdraw struct{ From *roster.Publisher }

// List shows the publisher list. It is Complete once each publisher in it has its component.
type List struct {
	Publishers []*roster.Publisher
	Complete   bool
}

// Settle says that no publisher is left on terms older than the goal's, and shows the receiver's state.
type Settle struct {
	Condition Condition
	// Obstacle, unless nil, is why the terms cannot be served.
	Obstacle error
}

// Send starts an attempt, whose outcome is Answered.
type Send struct {
	Message Message
	// Again asks for the bytes of the last attempt, with their sequence number.
	Again bool
	// Failures is how many attempts have failed in a row.
	Failures int
}

// Note shows why a message is not getting through, or with a nil Problem that it is.
type Note struct {
	Kind    Kind
	Problem error
}

// Advance moves past the event, or the end of the replay, that has been sent.
type Advance struct{ Past Kind }

// Expire ends a dynamic subscription without a word.
type Expire struct{ Why string }

// GiveUp says that subscription-terminated has not been delivered in time.
type GiveUp struct{}

func (Assign) action()   {}
func (Withdraw) action() {}
func (List) action()     {}
func (Settle) action()   {}
func (Send) action()     {}
func (Note) action()     {}
func (Advance) action()  {}
func (Expire) action()   {}
func (GiveUp) action()   {}

// A Kind is the name of a state change notification (RFC 8639, 2.7).
type Kind string

// The kinds. The last two take their turn among the state changes.
const (
	SubscriptionStarted    Kind = "subscription-started"
	SubscriptionModified   Kind = "subscription-modified"
	SubscriptionSuspended  Kind = "subscription-suspended"
	SubscriptionResumed    Kind = "subscription-resumed"
	SubscriptionTerminated Kind = "subscription-terminated"
	SubscriptionCompleted  Kind = "subscription-completed"
	ReplayCompleted        Kind = "replay-completed"
	EventRecord            Kind = "an event"
	Inquiry                Kind = "the request for capabilities"
)

// StatesTerms reports whether a notification has the terms and the publisher list in it.
func (k Kind) StatesTerms() bool { return k == SubscriptionStarted || k == SubscriptionModified }

// A Message is what the parent says to the receiver.
type Message struct {
	Kind       Kind
	Terms      *terms.Terms
	Publishers []uint32
	Encoding   codec.Encoding
	// Reason is the identity in subscription-suspended and -terminated.
	Reason string
}
