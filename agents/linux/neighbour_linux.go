package linux

import (
	"encoding/binary"
	"net"
	"net/netip"

	"golang.org/x/sys/unix"

	"github.com/linecast/linecast/agents/internal/model"
	"github.com/linecast/linecast/agents/internal/rtnl"
	"github.com/linecast/linecast/internal/yang/data"
)

// A neighbour is an entry of the ARP cache, or of IPv6's neighbour cache.
type neighbour struct {
	ip       netip.Addr
	physical string
	state    uint16
	flags    uint8
}

var neighbourStates = map[uint16]string{
	unix.NUD_INCOMPLETE: "incomplete", unix.NUD_REACHABLE: "reachable", unix.NUD_STALE: "stale",
	unix.NUD_DELAY: "delay", unix.NUD_PROBE: "probe",
}

// decodeNeighbour reads struct ndmsg, in linux/neighbour.h, and its attributes.
func decodeNeighbour(message []byte) (index int32, n neighbour) {
	const indexOffset, stateOffset, flagsOffset = 4, 8, 10
	if len(message) < unix.SizeofNdMsg {
		return 0, n
	}
	attributes := rtnl.After(message, unix.SizeofNdMsg)
	return int32(binary.NativeEndian.Uint32(message[indexOffset:])), neighbour{
		ip:       attributes.Get(unix.NDA_DST).Addr(),
		physical: net.HardwareAddr(attributes.Get(unix.NDA_LLADDR)).String(),
		state:    binary.NativeEndian.Uint16(message[stateOffset:]),
		flags:    message[flagsOffset],
	}
}

// origin is empty for what is no neighbour: one that did not answer, or an address that needs no resolving.
func (n neighbour) origin() string {
	switch {
	case n.state&unix.NUD_PERMANENT != 0:
		return "static"
	case n.flags&unix.NTF_EXT_LEARNED != 0: // As by EVPN.
		return "other"
	case n.state == unix.NUD_INCOMPLETE && n.ip.Is4(): // RFC 8344 has that state only for IPv6.
		return ""
	case neighbourStates[n.state] != "":
		return "dynamic"
	}
	return ""
}

func (n neighbour) describe(entry *data.Node) {
	model.Set(entry, "link-layer-address", n.physical)
	model.Set(entry, "origin", n.origin())
	model.Set(entry, "state", neighbourStates[n.state])
	if leaf := model.Member(entry.Schema, "is-router"); leaf != nil && n.flags&unix.NTF_ROUTER != 0 {
		entry.SetValue(leaf, data.Empty())
	}
}
