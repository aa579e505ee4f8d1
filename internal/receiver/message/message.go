// Package message reads a notification in any encoding, wrapper and dialect, and gives it as JSON.
package message

import (
	"encoding/json"
	"errors"
	"net/netip"
	"slices"
	"strconv"
	"time"

	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A Transport is the way by which a message came.
type Transport string

// The transports. A Capture holds UDP-notif.
const (
	HTTPS   Transport = "https"
	UDP     Transport = "udp"
	DTLS    Transport = "dtls"
	Capture Transport = "pcap"
)

// The kinds of message that belong to a subscription.
const (
	Update          = "push-update"
	Change          = "push-change-update"
	Started         = "subscription-started"
	Modified        = "subscription-modified"
	Suspended       = "subscription-suspended"
	Resumed         = "subscription-resumed"
	Completed       = "subscription-completed"
	Terminated      = "subscription-terminated"
	ReplayCompleted = "replay-completed"
)

// ErrTooLarge says that an output will never take the message, so that only its pieces are worth a retry.
var ErrTooLarge = errors.New("the message is too large")

// An ID is a 32-bit number that a message may lack.
type ID struct {
	Value uint32
	Known bool
}

// Some returns an ID that is known.
func Some(value uint32) ID { return ID{value, true} }

// String returns "" for an ID that is not known.
func (id ID) String() string {
	if !id.Known {
		return ""
	}
	return strconv.FormatUint(uint64(id.Value), 10)
}

// An Origin is what the transport says of a message.
type Origin struct {
	Source    netip.AddrPort
	Transport Transport
	Encoding  codec.Encoding
	Received  time.Time
	// Process and MessageID are the Message Publisher ID and Message ID of a UDP-notif header.
	Process, MessageID ID
}

// A Message is a notification as it arrived. It does not change once it is decoded.
type Message struct {
	Origin
	// JSON is the whole notification on one line, with its wrapper.
	JSON []byte
	// Node is the sender's hostname, or else its address.
	Node string
	// Kind is the event's name without its module.
	Kind string
	// Time is the event time. Observed is the time of the data, or else the same.
	Time, Observed time.Time
	// Number is the UDP Message ID, or else the wrapper's sequence number.
	Number       ID
	Subscription ID
	// Publisher is from the notification, or else from the UDP header.
	Publisher ID
	// Contents is datastore-contents or datastore-changes.
	Contents   json.RawMessage
	Incomplete bool
	Reason     string
	Terms      Terms
	// Bare says that the event came without a wrapper, so that its Time is that of its arrival.
	Bare bool

	eventName string
	event     json.RawMessage
}

// Terms are what subscription-started and subscription-modified announce.
type Terms struct {
	Publishers []uint32
	// Period is 0 unless the subscription is periodic.
	Period time.Duration
	Anchor time.Time
}

// Field returns the event's member with that name in any module, or nil.
func (m *Message) Field(name string) json.RawMessage { return Member(m.event, name) }

// IsUpdate reports whether the message carries a datastore's data.
func (m *Message) IsUpdate() bool { return m.Kind == Update || m.Kind == Change }

// Event returns an object that has the event as its member.
func (m *Message) Event() json.RawMessage {
	return slices.Concat(codec.AppendJSONString([]byte("{"), m.eventName), []byte(":"), m.event, []byte("}"))
}

// EventSize returns the length of Event, if the event's name needs no escapes.
func (m *Message) EventSize() int { return len(`{"":}`) + len(m.eventName) + len(m.event) }

// Decode reads a body. The schema gives XML and CBOR the types of RFC 7951;
// nodes that it lacks are passed on as they read. The message may keep the body.
func Decode(set *schema.Set, origin Origin, body []byte) (*Message, error) {
	var o outline
	text, err := o.toJSON(set, origin.Encoding, body)
	if err != nil {
		return nil, err
	}

	m := &Message{Origin: origin, JSON: text, Time: origin.Received, Publisher: origin.Process}
	if origin.Source.IsValid() {
		m.Node = origin.Source.Addr().String()
	}
	if err := m.unwrap(&o); err != nil {
		return nil, err
	}
	if origin.MessageID.Known {
		m.Number = origin.MessageID
	}

	if m.Observed.IsZero() {
		m.Observed = m.Time
	}
	return m, nil
}

func (o *outline) toJSON(set *schema.Set, encoding codec.Encoding, body []byte) ([]byte, error) {
	switch encoding {
	case codec.CBOR:
		return cborToJSON(set, body)
	case codec.XML:
		document, err := codec.Read(body, codec.XML)
		if err != nil {
			return nil, err
		}
		return xmlToJSON(set, document), nil
	default:
		return o.compact(body)
	}
}
