package linux

import (
	"math"
	"net/netip"
	"strconv"

	"github.com/linecast/linecast/agents/internal/model"
	"github.com/linecast/linecast/internal/yang/data"
)

// The containers of RFC 8344.
const ipv4, ipv6 = "ietf-ip:ipv4", "ietf-ip:ipv6"

// setIP replaces both containers. Each is there while the link has an address or a neighbour of its family.
// It reports whether one has come or gone.
func (e *entry) setIP() (reshaped bool) {
	l := e.last
	reshaped = e.setFamily(ipv4, netip.Addr.Is4, l.forwarding4, min(l.mtu, math.MaxUint16))
	return e.setFamily(ipv6, netip.Addr.Is6, l.forwarding6, min(l.mtu, l.mtu6)) || reshaped
}

func (e *entry) setFamily(name string, includes func(netip.Addr) bool, forwarding bool, mtu uint32) (reshaped bool) {
	family := model.Member(e.node.Schema, name)
	if family == nil {
		return false
	}
	existed := e.node.Has(family)
	e.node.Clear(family)

	addresses, neighbours := model.Member(family, "address"), model.Member(family, "neighbor")
	top := data.Path{}.With(family)
	for _, a := range e.last.addresses {
		if ip := a.prefix.Addr(); includes(ip) && addresses != nil {
			a.describe(e.node.Reach(top.With(addresses, data.Text(ip.String()))))
		}
	}
	for _, n := range e.neighbours {
		if includes(n.ip) && neighbours != nil {
			n.describe(e.node.Reach(top.With(neighbours, data.Text(n.ip.String()))))
		}
	}

	container := e.node.Lookup(family)
	model.Set(container, "forwarding", strconv.FormatBool(forwarding))
	model.Set(container, "mtu", strconv.FormatUint(uint64(mtu), 10))
	return existed != (container != nil)
}
