package linux

import (
	"encoding/binary"
	"testing"
	"time"

	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"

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
