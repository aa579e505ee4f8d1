package linux

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"golang.org/x/sys/unix"

	"github.com/linecast/linecast/agents/internal/model"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// An entry is one interface in the terms of RFC 8343.
type entry struct {
	path             data.Path
	node, statistics *data.Node
	last             link
	counted          counters
	// unicast is the most that in-unicast-pkts has been since the last discontinuity.
	unicast       uint64
	higher, lower []string
	// neighbours are those of the last reading.
	neighbours []neighbour
}

func newEntry(list *schema.Node, config Config, l link, now time.Time) *entry {
	e := &entry{node: data.NewEntry(list, data.Text(config.NamePrefix+l.name)), last: l}
	e.path = data.Path{}.With(list.Holder).To(e.node)
	model.Set(e.node, "type", "iana-if-type:"+l.ianaType())
	model.Set(e.node, "if-index", strconv.Itoa(config.IndexOffset+int(l.index)))
	e.statistics = model.Add(e.node, "statistics")
	// The kernel does not say when it made the interface. This is when the agent began to watch it.
	model.Set(e.statistics, "discontinuity-time", data.Time(now).String())
	e.setState(l)
	e.setIP()
	return e
}

// update reports whether anything has changed. It leaves the counters, which may be newer than an event's.
func (e *entry) update(l link, now time.Time) (changed bool) {
	last := e.last
	e.last = l
	if l.operStatus() != last.operStatus() {
		model.Set(e.node, "last-change", data.Time(now).String())
		changed = true
	}
	if changed || l.isUp() != last.isUp() || l.alias != last.alias || l.speed != last.speed ||
		!slices.Equal(l.physical, last.physical) {
		e.setState(l)
		changed = true
	}

	if !slices.Equal(l.addresses, last.addresses) || l.mtu != last.mtu || l.mtu6 != last.mtu6 ||
		l.forwarding4 != last.forwarding4 || l.forwarding6 != last.forwarding6 {
		if len(l.addresses) < len(last.addresses) {
			e.neighbours = nil // They may have gone with the address, and must not keep its container.
		}
		e.setIP()
		changed = true
	}
	return changed
}

func (e *entry) setState(l link) {
	adminStatus, speed := "down", ""
	if l.isUp() {
		adminStatus = "up"
	}
	if l.speed > 0 {
		speed = strconv.FormatUint(l.speed, 10)
	}
	model.Set(e.node, "enabled", strconv.FormatBool(l.isUp()))
	model.Set(e.node, "admin-status", adminStatus)
	model.Set(e.node, "oper-status", l.operStatus())
	model.Set(e.node, "description", data.Text(l.alias).String())
	model.Set(e.node, "phys-address", l.physical.String())
	model.Set(e.node, "speed", speed)
}

// operStates is indexed by IF_OPER_*, in linux/if.h.
var operStates = []string{"unknown", "not-present", "down", "lower-layer-down", "testing", "dormant", "up"}

func (l *link) operStatus() string {
	if l.operState > 0 && int(l.operState) < len(operStates) {
		return operStates[l.operState]
	}
	// Drivers such as loopback never set a state, but the flag says that they pass packets.
	if l.flags&unix.IFF_RUNNING != 0 {
		return "up"
	}
	return "unknown"
}

var (
	typeByKind = map[string]string{
		"bridge": "bridge", "vlan": "l2vlan", "bond": "ieee8023adLag", "team": "ieee8023adLag",
		"vxlan": "tunnel", "geneve": "tunnel", "gretap": "tunnel", "wireguard": "tunnel",
		"dummy": "propVirtual", "ifb": "propVirtual", "vrf": "propVirtual",
	}
	typeByHardware = map[uint16]string{
		unix.ARPHRD_ETHER: "ethernetCsmacd", unix.ARPHRD_LOOPBACK: "softwareLoopback", unix.ARPHRD_PPP: "ppp",
		unix.ARPHRD_INFINIBAND: "infiniband", unix.ARPHRD_IEEE80211: "ieee80211", unix.ARPHRD_IEEE802154: "ieee802154",
		unix.ARPHRD_TUNNEL: "tunnel", unix.ARPHRD_TUNNEL6: "tunnel", unix.ARPHRD_SIT: "tunnel",
		unix.ARPHRD_IPGRE: "tunnel", unix.ARPHRD_IP6GRE: "tunnel",
	}
)

func (l *link) ianaType() string {
	return cmp.Or(typeByKind[l.kind], typeByHardware[l.hardware], "other")
}
