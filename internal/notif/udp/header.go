// Package udp is UDP-notif (draft-ietf-netconf-udp-notif-22 and -26): its header, and the publisher's side.
package udp

import (
	"encoding/binary"
	"slices"

	"github.com/linecast/linecast/internal/yang/codec"
)

// The fields of the header (section 3.2) and of the segmentation option (section 4.1).
const (
	Version            = 1
	HeaderLength       = 12
	SegmentationOption = 1
	OptionLength       = 4
	MaxSegments        = 1 << 15
)

// MediaTypes has each encoding at the index that is its number in the header.
var MediaTypes = [...]codec.Encoding{1: codec.JSON, 2: codec.XML, 3: codec.CBOR}

// A header is what all segments of a message have in common.
type header struct {
	encoding           codec.Encoding
	publisher, message uint32
}

// appendTo appends the header of one segment of a message that has count of them.
func (h header) appendTo(dst []byte, segment, count, payload int) []byte {
	length := HeaderLength
	if count > 1 {
		length += OptionLength
	}
	dst = append(dst, Version<<5|byte(slices.Index(MediaTypes[:], h.encoding)), byte(length))
	dst = binary.BigEndian.AppendUint16(dst, uint16(length+payload))
	dst = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(dst, h.publisher), h.message)
	if count == 1 {
		return dst
	}
	numbered := uint16(segment) << 1
	if segment == count-1 {
		numbered |= 1
	}
	return binary.BigEndian.AppendUint16(append(dst, SegmentationOption, OptionLength), numbered)
}
