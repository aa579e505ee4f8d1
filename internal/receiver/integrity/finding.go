// Package integrity checks that every publisher's piece of a subscription arrives, and tells whose is missing
// (draft-zhou-netconf-multi-stream-originators, section 6).
// It has no clock of its own, so it judges a capture as it would have the wire.
package integrity

import (
	"cmp"
	"net/netip"
	"strconv"
	"time"

	"github.com/linecast/linecast/internal/receiver/message"
)

// A Kind is a kind of finding.
type Kind string

// The kinds. A Note is no fault: it says what cannot be known.
const (
	Silent      Kind = "silent"
	Gap         Kind = "gap"
	Duplicate   Kind = "duplicate"
	Restart     Kind = "restart"
	Unannounced Kind = "unannounced"
	Early       Kind = "early"
	Suspended   Kind = "suspended"
	Note        Kind = "note"
)

// A Publisher is known by its id, or else by where it sends from. The zero value is one that was never heard.
type Publisher struct {
	ID     message.ID
	Source netip.AddrPort
}

func (p Publisher) String() string {
	if p.Source.IsValid() {
		return "port " + strconv.Itoa(int(p.Source.Port()))
	}
	return p.ID.String()
}

func comparePublishers(a, b Publisher) int {
	return cmp.Or(cmp.Compare(a.ID.Value, b.ID.Value), a.Source.Compare(b.Source))
}

// A Subject is what a finding or a count is about.
type Subject struct {
	Node         string
	Subscription message.ID
	Publisher    Publisher
}

// A Finding is something amiss.
type Finding struct {
	Kind Kind
	Subject
	// Period is the start of the first period in which a publisher was Silent.
	Period time.Time
	// Count is the number of periods or of lost messages, and otherwise 1.
	Count  int
	Detail string
}

// A Period is a subscription's updates for one instant.
type Period struct {
	Node         string
	Subscription uint32
	Start        time.Time
	// Heard and Missing are in order. Updates is filled only with Config.Periods.
	Heard, Missing []Publisher
	Updates        []*message.Message
	// Announced says that the node listed its publishers. Otherwise those that were heard before are expected.
	Announced bool
	Complete  bool
}

// A Config says how patient a Checker is, and where its results go. The functions must not call the Checker.
type Config struct {
	// Grace is how long a message may be late.
	Grace  time.Duration
	Report func(Finding)
	// Periods, unless nil, gets each period once it is over.
	Periods func(Period)
}
