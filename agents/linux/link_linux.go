package linux

import (
	"encoding/binary"
	"errors"
	"net"
	"slices"

	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"

	"github.com/linecast/linecast/agents/internal/rtnl"
)

// A link is what the kernel says of one interface. Its slices are never changed in place.
type link struct {
	index    int32
	hardware uint16
	flags    uint32
	name     string
	kind     string
	physical net.HardwareAddr
	// wireless marks a message that is an event of the wireless extensions, and says nothing else.
	wireless bool
	counters counters
	speed    uint64

	operState      uint8
	carrier        bool
	carrierChanges uint32

	// master is the bridge or bond of which it is a port, and lower the link on which it is built, as a VLAN is.
	master, lower int32

	silent
	mtu                      uint32
	forwarding4, forwarding6 bool
	addresses                []address
}

// silent has what may change without an event: the alias while the link is down, and IPv6's own MTU.
type silent struct {
	alias string
	mtu6  uint32
}

// A table has the links of a namespace by index.
type table map[int32]link

// indexIn returns the link that an event or a part of a list is about, or 0.
func indexIn(kind netlink.HeaderType, message []byte) int32 {
	const indexOffset = 4
	if kind == unix.RTM_NEWNETCONF {
		return int32(rtnl.After(message, sizeofNetconfMessage).Get(netconfIndex).Uint32())
	}
	return int32(rtnl.Attribute(message).Uint32At(indexOffset))
}

// Of linux/netconf.h.
const sizeofNetconfMessage, netconfIndex, netconfForwarding = 4, 1, 2

// apply takes in an event or a part of a list. It returns the index of the link that this concerns, or 0.
func (t table) apply(kind netlink.HeaderType, message []byte) (int32, error) {
	switch kind {
	case unix.RTM_NEWLINK, unix.RTM_DELLINK:
		return t.applyLink(kind, message)
	case unix.RTM_NEWADDR, unix.RTM_DELADDR:
		return t.applyAddress(kind, message)
	case unix.RTM_NEWNETCONF:
		return t.applyForwarding(message), nil
	}
	return 0, nil
}

func (t table) applyLink(kind netlink.HeaderType, message []byte) (int32, error) {
	var l link
	// A bridge tells of its ports in messages of its own family.
	if err := l.decode(message); err != nil || message[0] != unix.AF_UNSPEC || l.wireless {
		return 0, err
	}
	l.addresses = t[l.index].addresses
	t[l.index] = l
	if kind == unix.RTM_DELLINK {
		delete(t, l.index)
	}
	return l.index, nil
}

func (t table) applyAddress(kind netlink.HeaderType, message []byte) (int32, error) {
	index, a, err := decodeAddress(message)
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

func (t table) applyForwarding(message []byte) int32 {
	attributes := rtnl.After(message, sizeofNetconfMessage)
	l, known := t[int32(attributes.Get(netconfIndex).Uint32())]
	forwarding := attributes.Get(netconfForwarding)
	if !known || forwarding == nil {
		return 0
	}

	switch message[0] {
	case unix.AF_INET:
		l.forwarding4 = forwarding.Uint32() != 0
	case unix.AF_INET6:
		l.forwarding6 = forwarding.Uint32() != 0
	}
	t[l.index] = l
	return l.index
}

func (l *link) decode(message []byte) error {
	if len(message) < unix.SizeofIfInfomsg {
		return errors.New("a link message is too short")
	}
	order := binary.NativeEndian
	l.hardware = order.Uint16(message[2:])
	l.index = int32(order.Uint32(message[4:]))
	l.flags = order.Uint32(message[8:])

	attributes := rtnl.After(message, unix.SizeofIfInfomsg)
	for kind, content := range attributes.All {
		switch kind {
		case unix.IFLA_IFNAME:
			l.name = content.String()
		case unix.IFLA_ADDRESS:
			l.physical = net.HardwareAddr(slices.Clone(content))
		case unix.IFLA_OPERSTATE:
			l.operState = content.Uint8()
		case unix.IFLA_CARRIER:
			l.carrier = content.Uint8() != 0
		case unix.IFLA_CARRIER_CHANGES:
			l.carrierChanges = content.Uint32()
		case unix.IFLA_MTU:
			l.mtu = content.Uint32()
		case unix.IFLA_WIRELESS:
			l.wireless = true
		case unix.IFLA_STATS64:
			l.counters = decodeCounters(content)
		}
	}

	l.kind = attributes.Get(unix.IFLA_LINKINFO, unix.IFLA_INFO_KIND).String()
	l.master, l.lower = decodeLayers(l.kind, attributes)
	l.silent = decodeSilent(attributes)
	// Each family's settings are an array of numbers, of which this is the first.
	l.forwarding4 = attributes.Get(unix.IFLA_AF_SPEC, unix.AF_INET, unix.IFLA_INET_CONF).Uint32() != 0
	l.forwarding6 = attributes.Get(unix.IFLA_AF_SPEC, unix.AF_INET6, unix.IFLA_INET6_CONF).Uint32() != 0
	return nil
}

func decodeSilent(attributes rtnl.Attributes) silent {
	const mtuOffset = 8 // DEVCONF_MTU6, in linux/ipv6.h.
	return silent{
		alias: attributes.Get(unix.IFLA_IFALIAS).String(),
		mtu6:  attributes.Get(unix.IFLA_AF_SPEC, unix.AF_INET6, unix.IFLA_INET6_CONF).Uint32At(mtuOffset),
	}
}

func (l *link) isUp() bool { return l.flags&unix.IFF_UP != 0 }
