package linux

import (
	"slices"

	"golang.org/x/sys/unix"

	"github.com/linecast/linecast/agents/internal/model"
	"github.com/linecast/linecast/agents/internal/rtnl"
)

// decodeLayers returns the links of the same namespace that are above and below a link of some kind, or 0.
func decodeLayers(kind string, attributes rtnl.Attributes) (master, lower int32) {
	// A VRF is the master of its interfaces too, but it is a routing table and no layer.
	if attributes.Get(unix.IFLA_LINKINFO, unix.IFLA_INFO_SLAVE_KIND).String() != "vrf" {
		master = int32(attributes.Get(unix.IFLA_MASTER).Uint32())
	}

	switch {
	case attributes.Get(unix.IFLA_LINK_NETNSID) != nil:
	case kind == "veth", kind == "vxcan", kind == "netkit": // Their IFLA_LINK is the other end.
	case kind == "vxlan":
		lower = int32(attributes.Get(unix.IFLA_LINKINFO, unix.IFLA_INFO_DATA, unix.IFLA_VXLAN_LINK).Uint32())
	default:
		lower = int32(attributes.Get(unix.IFLA_LINK).Uint32())
	}
	return master, lower
}

func (l *link) hasOtherLayersThan(other link) bool {
	return l.name != other.name || l.master != other.master || l.lower != other.lower
}

// restack gives each entry the names of the links above and below it, whether or not this agent publishes those.
func (h *host) restack() {
	higher, lower := map[int32][]string{}, map[int32][]string{}
	stack := func(top, bottom link) {
		if top.index != 0 && bottom.index != 0 && top.index != bottom.index {
			higher[bottom.index] = append(higher[bottom.index], h.config.NamePrefix+top.name)
			lower[top.index] = append(lower[top.index], h.config.NamePrefix+bottom.name)
		}
	}
	for _, l := range h.known {
		if l.master != 0 || l.lower != 0 {
			stack(h.known[l.master], l)
			stack(l, h.known[l.lower])
		}
	}

	for index, e := range h.entries {
		slices.Sort(higher[index])
		slices.Sort(lower[index])
		if slices.Equal(e.higher, higher[index]) && slices.Equal(e.lower, lower[index]) {
			continue
		}
		e.higher = higher[index]
		e.lower = lower[index]
		model.SetAll(e.node, "higher-layer-if", e.higher)
		model.SetAll(e.node, "lower-layer-if", e.lower)
		h.snapshot.Changed = append(h.snapshot.Changed, e.path)
	}
}
