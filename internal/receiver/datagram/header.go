// Package datagram is the receiving end of UDP-notif (draft-ietf-netconf-udp-notif-22 and -26):
// sockets, DTLS, captures and reassembly.
package datagram

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"time"

	"github.com/linecast/linecast/internal/notif/udp"
	"github.com/linecast/linecast/internal/receiver/message"
	"github.com/linecast/linecast/internal/yang/codec"
)

// ErrForeign marks a datagram of another protocol.
var ErrForeign = errors.New("not UDP-notif")

// errOldHeader is for the header of draft-ietf-netconf-udp-pub-channel (section 8.1.3).
var errOldHeader = errors.New("the header has version 0, of the drafts before UDP-notif; set the sender to version 1")

// A Datagram is one UDP-notif message or segment, with its header.
type Datagram struct {
	Source    netip.AddrPort
	Transport message.Transport
	Received  time.Time
	// Bytes is valid only during the call to Sink.Datagram.
	Bytes []byte
}

// A Sink takes what an input reads. Calls may overlap.
type Sink interface {
	Datagram(Datagram)
	Refuse(source netip.AddrPort, cause error)
}

type segment struct {
	encoding      codec.Encoding
	publisher, id uint32
	number        int
	last          bool
	payload       []byte
}

// parseSegment follows section 3.2. A message that is not segmented is its own last segment.
func parseSegment(b []byte) (segment, error) {
	const privateSpace = 0x10
	if len(b) < udp.HeaderLength {
		return segment{}, fmt.Errorf("%w: %d bytes are too few for a header", ErrForeign, len(b))
	}

	version := b[0] >> 5
	mediaType := int(b[0] & 0x1f)
	headerLength := int(b[1])
	length := int(binary.BigEndian.Uint16(b[2:]))
	standard := mediaType > 0 && mediaType < len(udp.MediaTypes)
	switch {
	case version == 0 && length == len(b):
		return segment{}, errOldHeader
	case version != udp.Version:
		return segment{}, fmt.Errorf("%w: the version is %d", ErrForeign, version)
	case length != len(b) && !standard:
		// Syslog's "<" reads as version 1.
		return segment{}, fmt.Errorf("%w: neither the media type nor the length fits", ErrForeign)
	case length != len(b):
		return segment{}, fmt.Errorf("the header says %d bytes, and the datagram has %d", length, len(b))
	case headerLength < udp.HeaderLength || headerLength > length:
		return segment{}, fmt.Errorf("the header's length is %d; expected %d to %d",
			headerLength, udp.HeaderLength, length)
	case mediaType&privateSpace != 0:
		return segment{}, fmt.Errorf("the encoding is the private one %d; send JSON, XML or CBOR",
			mediaType&^privateSpace)
	case !standard:
		return segment{}, fmt.Errorf("the media type is %d; expected 1 (JSON), 2 (XML) or 3 (CBOR)", mediaType)
	}

	s := segment{
		encoding:  udp.MediaTypes[mediaType],
		publisher: binary.BigEndian.Uint32(b[4:]),
		id:        binary.BigEndian.Uint32(b[8:]),
		last:      true,
		payload:   b[headerLength:],
	}
	err := s.readOptions(b[udp.HeaderLength:headerLength])
	return s, err
}

// beginsMessage reports whether the start of a datagram of some length may be that of UDP-notif.
func beginsMessage(start []byte, length int) bool {
	const lengthEnd = 4
	return len(start) < lengthEnd || int(binary.BigEndian.Uint16(start[2:])) == length
}

// readOptions follows section 4. By udp-notif-26 an unknown option makes a message unreadable.
func (s *segment) readOptions(options []byte) error {
	for ; len(options) > 0; options = options[options[1]:] {
		if len(options) < 2 || options[1] < 2 || int(options[1]) > len(options) {
			return errors.New("an option does not fit the header")
		}
		if options[0] != udp.SegmentationOption {
			return fmt.Errorf("the header has an option of type %d; expected only 1 (segmentation)", options[0])
		}
		if options[1] != udp.OptionLength {
			return fmt.Errorf("the segmentation option has %d bytes; expected %d", options[1], udp.OptionLength)
		}
		numbered := binary.BigEndian.Uint16(options[2:])
		s.number = int(numbered >> 1)
		s.last = numbered&1 == 1
	}
	return nil
}
