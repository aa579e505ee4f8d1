package linux

import (
	"encoding/binary"
	"testing"
	"time"

	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"

	"github.com/linecast/linecast/agents/internal/rtnl"
	"github.com/linecast/linecast/internal/yang/builtin"
	"github.com/linecast/linecast/internal/yang/data"
)

func TestCountersKeepAll64BitsAndAResetIsADiscontinuity(t *testing.T) {
	decode := func(received uint64) (l link) {
		stats, _ := binary.Append(nil, binary.NativeEndian, [24]uint64{rxBytes: received})
		attributes, _ := netlink.MarshalAttributes([]netlink.Attribute{
			{Type: unix.IFLA_IFNAME, Data: []byte("x0\x00")},
			{Type: unix.IFLA_STATS64, Data: stats},
		})
		if err := l.decode(append(make([]byte, unix.SizeofIfInfomsg), attributes...)); err != nil {
			t.Fatal(err)
		}
		return l
	}
	list := builtin.Schema().Root.At("ietf-interfaces:interfaces/interface")
	start := time.Now()
	e := newEntry(list, Config{}, decode(0), start)
	for i, step := range []struct {
		received      uint64
		discontinuity time.Time
	}{{1<<64 - 1, start}, {5, start.Add(2 * time.Hour)}} {
		e.count(decode(step.received).counters, newCounterLeaves(list), start.Add(time.Duration(i+1)*time.Hour))
		octets := e.statistics.Get("in-octets")
		since := e.statistics.Get("discontinuity-time")
		if octets.Uint() != step.received || since != data.Time(step.discontinuity) {
			t.Errorf("step %d: in-octets is %v since %v", i, octets, since)
		}
	}
}

func TestDiscardsIncludeMissedPacketsAndUnicastsNeverFall(t *testing.T) {
	// The places are those of struct rtnl_link_stats64.
	const packets, dropped, multicast, missed, noHandler = 0, 6, 8, 15, 23
	list := builtin.Schema().Root.At("ietf-interfaces:interfaces/interface")
	e := newEntry(list, Config{}, link{name: "x0"}, time.Now())

	for i, step := range []struct {
		stats             [25]uint64
		unicast, discards uint64
	}{
		{[25]uint64{packets: 100, multicast: 10, dropped: 1, missed: 20, noHandler: 300}, 90, 321},
		{[25]uint64{packets: 101, multicast: 30, dropped: 1, missed: 20, noHandler: 300}, 90, 321},
		{[25]uint64{packets: 200, multicast: 30, dropped: 1, missed: 1 << 32, noHandler: 300}, 170, 301},
		{[25]uint64{packets: 5}, 5, 0},
	} {
		stats, _ := binary.Append(nil, binary.NativeEndian, step.stats)
		e.count(decodeCounters(stats), newCounterLeaves(list), time.Now())
		unicast, discards := e.statistics.Get("in-unicast-pkts"), e.statistics.Get("in-discards")
		if unicast.Uint() != step.unicast || discards.Uint() != step.discards {
			t.Errorf("step %d: %v unicasts and %v discards", i, unicast, discards)
		}
	}
}

func TestEachChangeOfTheCarrierIsShownOnce(t *testing.T) {
	state := func(operState uint8, carrier bool, changes uint32) link {
		return link{flags: unix.IFF_UP, operState: operState, carrier: carrier, carrierChanges: changes}
	}
	up := func(n uint32) link { return state(operUp, true, n) }
	down := func(n uint32) link { return state(operDown, false, n) }

	for name, c := range map[string]struct {
		messages []link
		want     int
	}{
		"each is told":           {[]link{up(1), down(2), up(3)}, 2},
		"five flaps in one":      {[]link{up(1), up(11)}, 10},
		"a flap and a loss":      {[]link{up(1), down(4)}, 3},
		"a moment of life":       {[]link{down(2), down(4)}, 2},
		"the state follows late": {[]link{up(1), state(operUp, false, 2), down(2)}, 1},
		"it never follows":       {[]link{up(1), state(operUp, false, 2), up(3)}, 2},
		"the count wraps":        {[]link{up(1<<32 - 1), up(1)}, 2},
		"a driver starts":        {[]link{{operState: operDown, carrier: true}, up(2)}, 1},
		"a storm":                {[]link{up(1), up(100_001)}, 2 * mostFlaps},
	} {
		changes := 0
		shown := c.messages[0]
		for i, message := range c.messages[1:] {
			for _, l := range append(missedStates(c.messages[i], message), message) {
				if l.operStatus() != shown.operStatus() {
					changes++
				}
				shown = l
			}
		}
		if changes != c.want {
			t.Errorf("%s: %d changes, want %d", name, changes, c.want)
		}
	}
}

func TestVLANsAndBondsAreLayersAndVRFsAreNot(t *testing.T) {
	number := func(kind uint16, n uint32) []byte { return rtnl.AppendUint32(nil, kind, n) }
	portOf := func(kind string) []byte {
		info, _ := netlink.MarshalAttributes([]netlink.Attribute{{Type: unix.IFLA_INFO_SLAVE_KIND, Data: []byte(kind)}})
		all, _ := netlink.MarshalAttributes([]netlink.Attribute{{Type: unix.IFLA_LINKINFO, Data: info}})
		return append(all, number(unix.IFLA_MASTER, 7)...)
	}

	for _, c := range []struct {
		kind          string
		attributes    []byte
		master, lower int32
	}{
		{"vlan", number(unix.IFLA_LINK, 2), 0, 2},
		{"vlan", append(number(unix.IFLA_LINK, 2), number(unix.IFLA_LINK_NETNSID, 0)...), 0, 0},
		{"", portOf("bond"), 7, 0},
		{"", portOf("vrf"), 0, 0},
	} {
		if master, lower := decodeLayers(c.kind, c.attributes); master != c.master || lower != c.lower {
			t.Errorf("%q with %x is below %d and above %d", c.kind, c.attributes, master, lower)
		}
	}
}
