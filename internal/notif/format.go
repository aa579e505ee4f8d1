package notif

import (
	"math"
	"strconv"
	"time"

	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
)

// A Wrapper is the JSON and CBOR name of the element around an event.
// In XML all but the envelope have the one of RFC 5277.
type Wrapper string

// The wrappers.
const (
	// RESTCONFWrapper is for event streams (RFC 8040, 6.4), and UDP-notif has it too.
	RESTCONFWrapper Wrapper = "ietf-restconf:notification"
	// HTTPSWrapper is for HTTPS-notif (draft-ietf-netconf-https-notif-15, 4.1).
	HTTPSWrapper Wrapper = "ietf-https-notif:notification"
	// Envelope takes the place of both (draft-ietf-netconf-notif-envelope-04, 3.1).
	Envelope Wrapper = "ietf-yp-notification:envelope"
)

// The XML namespaces of the wrappers.
const (
	Namespace         = "urn:ietf:params:xml:ns:netconf:notification:1.0"
	EnvelopeNamespace = "urn:ietf:params:xml:ns:yang:ietf-yp-notification"
)

// A Format is how the messages for one receiver are written.
type Format struct {
	Wrapper  Wrapper        `json:"wrapper"`
	Encoding codec.Encoding `json:"encoding"`
	// Hostname is for the envelope.
	Hostname string `json:"hostname,omitempty"`
}

// open returns a message that has all up to its event.
func (f Format) open(at time.Time) Message {
	const usualHead = 512
	m := Message{Encoding: f.Encoding, Head: make([]byte, 0, usualHead)}
	switch {
	case f.Wrapper == Envelope && f.Encoding == codec.CBOR:
		m.Head = f.appendTimeValue(f.openCBOR(m.Head, "event-time"), at)
		m.Head = codec.AppendCBORText(m.Head, "hostname", f.Hostname, "sequence-number")
		m.numberAt = len(m.Head)
		m.Head = append(codec.AppendCBORText(m.Head, "contents"), codec.CBORMap)
	case f.Encoding == codec.CBOR:
		m.Head = f.appendTimeValue(f.openCBOR(m.Head, "eventTime"), at)
	case f.Wrapper == Envelope && f.Encoding == codec.XML:
		m.Head = appendTime(append(m.Head, `<envelope xmlns="`+EnvelopeNamespace+`"><event-time>`...), at)
		m.Head = append(m.Head, "</event-time><hostname>"...)
		m.Head = codec.AppendXMLText(m.Head, f.Hostname)
		m.Head = append(m.Head, "</hostname><sequence-number>"...)
		m.numberAt = len(m.Head)
		m.Head = append(m.Head, "</sequence-number><contents>"...)
	case f.Wrapper == Envelope:
		m.Head = appendTime(append(m.Head, `{"`+Envelope+`":{"event-time":"`...), at)
		m.Head = append(m.Head, `","hostname":`...)
		m.Head = codec.AppendJSONString(m.Head, f.Hostname)
		m.Head = append(m.Head, `,"sequence-number":`...)
		m.numberAt = len(m.Head)
		m.Head = append(m.Head, `,"contents":{`...)
	case f.Encoding == codec.XML:
		m.Head = append(m.Head, `<notification xmlns="`+Namespace+`"><eventTime>`...)
		m.Head = appendTime(m.Head, at)
		m.Head = append(m.Head, "</eventTime>"...)
	default:
		m.Head = append(m.Head, `{"`...)
		m.Head = append(m.Head, f.Wrapper...)
		m.Head = append(m.Head, `":{"eventTime":"`...)
		m.Head = appendTime(m.Head, at)
		m.Head = append(m.Head, `",`...)
	}
	return m
}

func (f Format) openCBOR(dst []byte, firstKey string) []byte {
	dst = codec.AppendCBORText(append(dst, codec.CBORMap), string(f.Wrapper))
	return codec.AppendCBORText(append(dst, codec.CBORMap), firstKey)
}

func (f Format) close() string {
	switch {
	case f.Wrapper == Envelope && f.Encoding == codec.CBOR:
		return string([]byte{codec.CBOREnd, codec.CBOREnd, codec.CBOREnd})
	case f.Encoding == codec.CBOR:
		return string([]byte{codec.CBOREnd, codec.CBOREnd})
	case f.Wrapper == Envelope && f.Encoding == codec.XML:
		return "</contents></envelope>"
	case f.Wrapper == Envelope:
		return "}}}"
	case f.Encoding == codec.XML:
		return "</notification>"
	}
	return "}}"
}

// appendTime writes data.TimeLayout by way of RFC 3339, the one layout that package time does not parse each time.
func appendTime(dst []byte, at time.Time) []byte {
	dst = at.UTC().AppendFormat(dst, time.RFC3339)
	ms := at.Nanosecond() / int(time.Millisecond)
	return append(dst[:len(dst)-1], '.', byte('0'+ms/100), byte('0'+ms/10%10), byte('0'+ms%10), 'Z')
}

// appendTimeValue is appendTime with the length that CBOR puts before a text.
func (f Format) appendTimeValue(dst []byte, at time.Time) []byte {
	if f.Encoding != codec.CBOR {
		return appendTime(dst, at)
	}
	var text [len(data.TimeLayout)]byte
	return codec.AppendCBORText(dst, string(appendTime(text[:0], at)))
}

func appendNumber(dst []byte, encoding codec.Encoding, n uint32) []byte {
	if encoding == codec.CBOR {
		return codec.AppendCBORUint(dst, uint64(n))
	}
	return strconv.AppendUint(dst, uint64(n), 10)
}

// StampedSize returns the most that Size can be once the message has its sequence number.
func (m *Message) StampedSize() int {
	if m.stamped || m.numberAt == 0 {
		return m.Size()
	}
	var digits [10]byte
	return m.Size() + len(appendNumber(digits[:0], m.Encoding, math.MaxUint32))
}

// Event wraps a top-level notification.
func (f Format) Event(at time.Time, event *data.Node) Message {
	m := f.open(at)
	m.Body = codec.AppendNode(nil, f.Encoding, event)
	m.Tail = []byte(f.close())
	return m
}

// Record wraps an event record: a tree that leads to a notification.
func (f Format) Record(at time.Time, record *data.Node) Message {
	m := f.open(at)
	m.Body = codec.AppendMembers(nil, f.Encoding, record)
	m.Tail = []byte(f.close())
	if f.Encoding != codec.XML {
		m.Body = m.Body[1 : len(m.Body)-1]
	}
	return m
}
