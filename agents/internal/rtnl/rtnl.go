// Package rtnl asks Linux about a network namespace, for the sources that read netlink.
package rtnl

import (
	"encoding/binary"
	"net/netip"
)

// An Attribute is the content of a netlink attribute. One that is too short for a number reads as zero.
type Attribute []byte

// Attributes is a series of attributes, each with its header.
type Attributes []byte

// After returns the attributes that follow a header of that size.
func After(message []byte, header int) Attributes { return message[min(header, len(message)):] }

// Align rounds a length up as netlink pads it.
func Align(length int) int { return (length + 3) &^ 3 }

// All yields the type and the content of each attribute. It copies nothing, which counts in a long list.
func (a Attributes) All(yield func(uint16, Attribute) bool) {
	const header, flags = 4, 0xc000
	for len(a) >= header {
		length := int(binary.NativeEndian.Uint16(a))
		if length < header || length > len(a) {
			return
		}
		if !yield(binary.NativeEndian.Uint16(a[2:])&^flags, Attribute(a[header:length])) {
			return
		}
		a = After(a, Align(length))
	}
}

// Get returns the attribute at the end of a way through nested ones, or nil.
func (a Attributes) Get(way ...uint16) Attribute {
	for kind, content := range a.All {
		if kind == way[0] && len(way) == 1 {
			return content
		} else if kind == way[0] {
			return Attributes(content).Get(way[1:]...)
		}
	}
	return nil
}

// Uint8 returns the first byte.
func (a Attribute) Uint8() uint8 {
	if len(a) == 0 {
		return 0
	}
	return a[0]
}

// Uint32 returns the first number of 32 bits.
func (a Attribute) Uint32() uint32 { return a.Uint32At(0) }

// Uint32At returns the number of 32 bits at an offset in bytes.
func (a Attribute) Uint32At(offset int) uint32 {
	if len(a) < offset+4 {
		return 0
	}
	return binary.NativeEndian.Uint32(a[offset:])
}

// String returns text without its closing zero.
func (a Attribute) String() string {
	if len(a) > 0 && a[len(a)-1] == 0 {
		a = a[:len(a)-1]
	}
	return string(a)
}

// Addr returns an IP address, or the zero one.
func (a Attribute) Addr() netip.Addr {
	address, _ := netip.AddrFromSlice(a)
	return address
}

// AppendUint32 appends an attribute to a request.
func AppendUint32(request []byte, kind uint16, value uint32) []byte {
	const length = 8
	request = binary.NativeEndian.AppendUint16(request, length)
	request = binary.NativeEndian.AppendUint16(request, kind)
	return binary.NativeEndian.AppendUint32(request, value)
}
