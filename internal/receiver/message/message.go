// Package message reads a notification in any encoding, wrapper and dialect, and gives it as JSON.
package message

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"strconv"
	"time"
	"unicode/utf8"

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
	// Kind is the event's name without its module, and Event the object that has the event as its member.
	Kind  string
	Event json.RawMessage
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
}

// Terms are what subscription-started and subscription-modified announce.
type Terms struct {
	Publishers []uint32
	// Period is 0 unless the subscription is periodic.
	Period time.Duration
	Anchor time.Time
}

// IsUpdate reports whether the message carries a datastore's data.
func (m *Message) IsUpdate() bool { return m.Kind == Update || m.Kind == Change }

// Decode reads a body. The schema gives XML and CBOR the types of RFC 7951;
// nodes that it lacks are passed on as they read.
func Decode(set *schema.Set, origin Origin, body []byte) (*Message, error) {
	text, err := toJSON(set, origin.Encoding, body)
	if err != nil {
		return nil, err
	}

	m := &Message{Origin: origin, JSON: text, Time: origin.Received, Publisher: origin.Process}
	if origin.Source.IsValid() {
		m.Node = origin.Source.Addr().String()
	}
	if err := m.unwrap(); err != nil {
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

func toJSON(set *schema.Set, encoding codec.Encoding, body []byte) ([]byte, error) {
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
	}

	if !utf8.Valid(body) {
		return nil, errors.New("invalid JSON: it is not UTF-8")
	}
	var line bytes.Buffer
	if err := json.Compact(&line, bytes.TrimPrefix(body, []byte("\uFEFF"))); err != nil {
		return nil, fmt.Errorf("invalid JSON: %w", err)
	}
	return line.Bytes(), nil
}
