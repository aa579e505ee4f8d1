// Package terms compiles what a subscription asks for, from the configuration or from an RPC's input:
// its target, filter, trigger and encoding. It checks what the schema cannot. It has no state.
package terms

import (
	"net/netip"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/eval"
	"github.com/linecast/linecast/internal/yang/filter"
)

const (
	sn = model.SN
	yp = model.YP
)

// Terms are what a subscription asks for. They never change: new terms are a new pointer.
type Terms struct {
	// Entry is the subscription as its list has it, but with a named filter spelt out.
	Entry *data.Node
	// Named is nil unless the filter is given by name.
	Named *Named
	// Events is nil for a subscription to a datastore.
	Events *Events

	Running    bool
	FilterText string
	Filter     filter.Filter
	// Period is zero for an on-change subscription.
	Period      time.Duration
	OnChange    link.OnChange
	SyncOnStart bool

	// Anchor, Stop and Encoding are zero where the subscription leaves them open.
	Anchor, Stop time.Time
	Encoding     codec.Encoding
	DSCP         uint8
	Source       netip.Addr
	Device       notif.Device
}

// Events are the terms of a subscription to a stream.
type Events struct {
	// Filter is nil where all events are wanted.
	Filter *eval.Expr
	// ReplayFrom is zero but for the replay of a dynamic subscription.
	ReplayFrom       time.Time
	ConfiguredReplay bool
}

// IsOnChange reports whether the subscription is to the changes of a datastore.
func (t *Terms) IsOnChange() bool { return t.Events == nil && t.Period == 0 }

// IsOver reports whether the stop time has come.
func (t *Terms) IsOver(now time.Time) bool { return !t.Stop.IsZero() && !now.Before(t.Stop) }

// ReplayFrom returns where a dynamic subscription's replay begins, or the zero time.
func (t *Terms) ReplayFrom() time.Time {
	if t.Events == nil {
		return time.Time{}
	}
	return t.Events.ReplayFrom
}

// Toward returns a receiver instance's endpoint with what the terms add to it.
func (t *Terms) Toward(instance *notif.Endpoint) *notif.Endpoint {
	if t.DSCP == 0 && !t.Source.IsValid() && t.Device == (notif.Device{}) {
		return instance
	}
	marked := *instance
	marked.DSCP = t.DSCP
	marked.Source = t.Source
	marked.Device = t.Device
	return &marked
}

// AnnouncesLike reports whether a receiver would be told the same of both.
func (t *Terms) AnnouncesLike(other *Terms) bool {
	modified := t.Entry.Schema.Set.Root.At(sn + "subscription-modified")
	return data.Equal(t.Entry.Recast(modified), other.Entry.Recast(modified)) &&
		t.Entry.Get("configured-replay") == other.Entry.Get("configured-replay") &&
		t.Source == other.Source &&
		t.Device == other.Device &&
		t.Named.path().Equal(other.Named.path())
}

// CheckTimes holds a dynamic subscription to RFC 8639, 2.4.2.1.
func (t *Terms) CheckTimes(now time.Time, where model.Place) error {
	replays := !t.ReplayFrom().IsZero()
	present := "; it is now " + data.Time(now).String()
	switch {
	case replays && t.ReplayFrom().After(now):
		return where.Refuse("replay-start-time", "", "replay-start-time must be in the past"+present)
	case replays && t.IsOver(t.ReplayFrom()):
		return where.Refuse("stop-time", "", "stop-time must be later than replay-start-time")
	case !replays && t.IsOver(now):
		return where.Refuse("stop-time", "", "stop-time must be in the future"+present)
	}
	return nil
}

const encodeCBOR = "ietf-udp-notif-transport:encode-cbor"

var encodings = map[string]codec.Encoding{
	sn + "encode-json": codec.JSON,
	sn + "encode-xml":  codec.XML,
	encodeCBOR:         codec.CBOR,
}

// EncodingIdentity returns the value by which a subscription names an encoding.
func EncodingIdentity(e codec.Encoding) data.Value {
	if e == codec.CBOR {
		return data.Identity(encodeCBOR)
	}
	return data.Identity(sn + "encode-" + string(e))
}
