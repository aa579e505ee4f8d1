package routes

import (
	"slices"

	"golang.org/x/sys/unix"

	"github.com/linecast/linecast/agents"
	"github.com/linecast/linecast/agents/internal/rtnl"
)

// Of struct rtmsg, in linux/rtnetlink.h.
const (
	familyOffset = iota
	lengthOffset
	sourceLengthOffset
	tosOffset
	tableOffset
	protocolOffset
	_
	typeOffset
	flagsOffset
)

func flagsOf(message []byte) uint32 { return rtnl.Attribute(message).Uint32At(flagsOffset) }

// own goes before the names of module linecast-routing.
const own = "linecast-routing:"

// FRR's numbers, beside those of linux/rtnetlink.h.
const frrRIPng, frrStatic = 190, 196

var protocols = map[uint8]string{
	unix.RTPROT_KERNEL: "ietf-routing:direct",
	unix.RTPROT_BOOT:   "ietf-routing:static",
	unix.RTPROT_STATIC: "ietf-routing:static",
	frrStatic:          "ietf-routing:static",

	unix.RTPROT_BABEL:      own + "babel",
	unix.RTPROT_BGP:        own + "bgp",
	unix.RTPROT_BIRD:       own + "bird",
	unix.RTPROT_DHCP:       own + "dhcp",
	unix.RTPROT_EIGRP:      own + "eigrp",
	unix.RTPROT_ISIS:       own + "isis",
	unix.RTPROT_KEEPALIVED: own + "keepalived",
	unix.RTPROT_OSPF:       own + "ospf",
	unix.RTPROT_RA:         own + "ra",
	unix.RTPROT_REDIRECT:   own + "redirect",
	unix.RTPROT_RIP:        own + "rip",
	frrRIPng:               own + "rip",
	unix.RTPROT_ZEBRA:      own + "zebra",
}

var specialNextHops = map[uint8]string{
	unix.RTN_BLACKHOLE: "blackhole", unix.RTN_UNREACHABLE: "unreachable", unix.RTN_PROHIBIT: "prohibit",
	unix.RTN_LOCAL: "receive", unix.RTN_BROADCAST: "receive", unix.RTN_ANYCAST: "receive",
}

func (r *reading) newPattern(message []byte, to destination) *pattern {
	hops := r.hopsOf(message)
	p := &pattern{usable: hops == nil || slices.ContainsFunc(hops, func(h hop) bool { return !h.dead })}

	for _, route := range []*agents.Record{&p.active, &p.standby} {
		describe(route, message, to)
		r.describeNextHop(route.Add("next-hop"), message[typeOffset], hops)
	}
	p.active.Set("active", agents.Empty())
	return p
}

func describe(route *agents.Record, message []byte, to destination) {
	metric := rtnl.After(message, unix.SizeofRtMsg).Get(unix.RTA_PRIORITY).Uint32()
	route.Set("route-preference", agents.Uint(uint64(metric)))

	if protocol, known := protocols[message[protocolOffset]]; known {
		route.Set("source-protocol", agents.Text(protocol))
	} else {
		route.Set("source-protocol", agents.Text(own+"other"))
		route.Set(own+"protocol-number", agents.Uint(uint64(message[protocolOffset])))
	}

	if to.source.IsValid() {
		route.Set(own+"source-prefix", agents.Text(to.source.String()))
	}
	if to.tos != 0 {
		route.Set(own+"tos", agents.Uint(uint64(to.tos)))
	}
}

func (r *reading) describeNextHop(next *agents.Record, routeType uint8, hops []hop) {
	switch special := specialNextHops[routeType]; {
	case special != "":
		next.Set("special-next-hop", agents.Text(special))
	case routeType == unix.RTN_THROW:
		next.Set(own+"throw", agents.Empty())
	case len(hops) == 1:
		r.describeHop(next, hops[0], "next-hop-address")
	default:
		list := next.Add("next-hop-list")
		for _, h := range hops {
			entry := list.Add("next-hop")
			r.describeHop(entry, h, "address")
			entry.Set(own+"weight", agents.Uint(uint64(h.weight)))
		}
	}
}

func (r *reading) describeHop(record *agents.Record, h hop, addressLeaf string) {
	if name := r.socket.InterfaceName(h.index); name != "" {
		record.Set("outgoing-interface", agents.Text(r.router.namePrefix+name))
	}

	switch family := r.table.family; {
	case h.gateway.BitLen() == family.anywhere.BitLen():
		record.Set(family.module+":"+addressLeaf, agents.Text(h.gateway.String()))
	case h.gateway.IsValid():
		record.Set(own+"via", agents.Text(h.gateway.String()))
	}

	if h.dead {
		record.Set(own+"dead", agents.Empty())
	}
}
