package linux

import (
	"encoding/binary"
	"errors"
	"net"
	"slices"

	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"
)

// A link is what the kernel says of one interface. Its slices are never changed in place.
type link struct {
	index     int32
	hardware  uint16
	flags     uint32
	name      string
	alias     string
	kind      string
	physical  net.HardwareAddr
	operState uint8
	// wireless marks a message that is an event of the wireless extensions, and says nothing else.
	wireless  bool
	counters  counters
	speed     uint64
	addresses []address
}

// counters is the start of struct rtnl_link_stats64, in linux/if_link.h.
type counters [counterCount]uint64

const (
	rxPackets = iota
	txPackets
	rxBytes
	txBytes
	rxErrors
	txErrors
	rxDropped
	txDropped
	rxMulticast
	counterCount
)

func decodeCounters(stats []byte) (c counters) {
	for i := range min(len(c), len(stats)/8) {
		c[i] = binary.NativeEndian.Uint64(stats[8*i:])
	}
	return c
}

// A table has the links of a namespace by index.
type table map[int32]link

// apply takes in an event or a part of a list. It returns the index of the link that this concerns, or 0.
func (t table) apply(message netlink.Message) (int32, error) {
	switch kind := message.Header.Type; kind {
	case unix.RTM_NEWLINK, unix.RTM_DELLINK:
		var l link
		// A bridge tells of its ports in messages of its own family.
		if err := l.decode(message.Data); err != nil || message.Data[0] != unix.AF_UNSPEC || l.wireless {
			return 0, err
		}
		l.addresses = t[l.index].addresses
		t[l.index] = l
		if kind == unix.RTM_DELLINK {
			delete(t, l.index)
		}
		return l.index, nil
	case unix.RTM_NEWADDR, unix.RTM_DELADDR:
		index, a, err := decodeAddress(message.Data)
		l, known := t[index]
		if err != nil || !known || !a.prefix.IsValid() {
			return 0, err
		}
		l.addresses = slices.DeleteFunc(slices.Clone(l.addresses), a.same)
		if kind == unix.RTM_NEWADDR {
			l.addresses = append(l.addresses, a)
			slices.SortStableFunc(l.addresses, func(a, b address) int { return a.prefix.Compare(b.prefix) })
		}
		t[index] = l
		return index, nil
	}
	return 0, nil
}

func (l *link) decode(message []byte) error {
	if len(message) < unix.SizeofIfInfomsg {
		return errors.New("a link message is too short")
	}
	order := binary.NativeEndian
	l.hardware = order.Uint16(message[2:])
	l.index = int32(order.Uint32(message[4:]))
	l.flags = order.Uint32(message[8:])
	attributes, err := netlink.NewAttributeDecoder(message[unix.SizeofIfInfomsg:])
	if err != nil {
		return err
	}

	for attributes.Next() {
		switch attributes.Type() {
		case unix.IFLA_IFNAME:
			l.name = attributes.String()
		case unix.IFLA_IFALIAS:
			l.alias = attributes.String()
		case unix.IFLA_ADDRESS:
			l.physical = attributes.Bytes()
		case unix.IFLA_OPERSTATE:
			l.operState = attributes.Uint8()
		case unix.IFLA_WIRELESS:
			l.wireless = true
		case unix.IFLA_LINKINFO:
			attributes.Nested(l.decodeKind)
		case unix.IFLA_STATS64:
			l.counters = decodeCounters(attributes.Bytes())
		}
	}
	return attributes.Err()
}

func (l *link) decodeKind(info *netlink.AttributeDecoder) error {
	for info.Next() {
		if info.Type() == unix.IFLA_INFO_KIND {
			l.kind = info.String()
		}
	}
	return nil
}

func (l *link) isUp() bool { return l.flags&unix.IFF_UP != 0 }
