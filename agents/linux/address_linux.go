package linux

import (
	"encoding/binary"
	"errors"
	"net/netip"
	"strconv"

	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"

	"github.com/linecast/linecast/agents/internal/model"
	"github.com/linecast/linecast/internal/yang/data"
)

// An address is an IP address of a link. The prefix is not valid for any other family.
type address struct {
	prefix netip.Prefix
	// peer is the other end of a point-to-point link, and else the address itself.
	peer  netip.Addr
	flags uint32
}

func decodeAddress(message []byte) (index int32, a address, err error) {
	if len(message) < unix.SizeofIfAddrmsg {
		return 0, a, errors.New("an address message is too short")
	}
	attributes, err := netlink.NewAttributeDecoder(message[unix.SizeofIfAddrmsg:])
	if family := message[0]; err != nil || (family != unix.AF_INET && family != unix.AF_INET6) {
		return 0, a, err
	}

	var local netip.Addr
	for a.flags = uint32(message[2]); attributes.Next(); {
		switch attributes.Type() {
		case unix.IFA_LOCAL:
			local, _ = netip.AddrFromSlice(attributes.Bytes())
		case unix.IFA_ADDRESS:
			a.peer, _ = netip.AddrFromSlice(attributes.Bytes())
		case unix.IFA_FLAGS:
			a.flags = attributes.Uint32()
		}
	}

	if !local.IsValid() {
		local = a.peer
	}
	a.prefix = netip.PrefixFrom(local, int(message[1]))
	return int32(binary.NativeEndian.Uint32(message[4:])), a, attributes.Err()
}

// same follows the kernel, for which one IPv4 address can be there with several lengths and peers.
func (a address) same(other address) bool {
	if a.prefix.Addr() != other.prefix.Addr() {
		return false
	}
	return a.prefix.Addr().Is6() || (a.prefix == other.prefix && a.peer == other.peer)
}

func (a address) describe(entry *data.Node) {
	model.Set(entry, "prefix-length", strconv.Itoa(a.prefix.Bits()))
	model.Set(entry, "origin", a.origin())
	model.Set(entry, "status", a.status())
}

// origin is empty for an address with a lifetime, since the kernel does not know who has leased it.
func (a address) origin() string {
	ip := a.prefix.Addr()
	bytes := ip.As16()
	permanent := a.flags&unix.IFA_F_PERMANENT != 0
	switch {
	case ip.Is6() && a.flags&(unix.IFA_F_TEMPORARY|unix.IFA_F_STABLE_PRIVACY) != 0:
		return "random"
	case ip.Is6() && bytes[11] == 0xff && bytes[12] == 0xfe && (ip.IsLinkLocalUnicast() || !permanent):
		// The mark of an EUI-64 that was made of a MAC address (RFC 4291, appendix A).
		return "link-layer"
	case permanent:
		return "static"
	}
	return ""
}

func (a address) status() string {
	switch {
	case a.flags&unix.IFA_F_DADFAILED != 0:
		return "duplicate"
	case a.flags&unix.IFA_F_OPTIMISTIC != 0:
		return "optimistic"
	case a.flags&unix.IFA_F_TENTATIVE != 0:
		return "tentative"
	case a.flags&unix.IFA_F_DEPRECATED != 0:
		return "deprecated"
	}
	return "preferred"
}
