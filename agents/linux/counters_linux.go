package linux

import (
	"encoding/binary"
	"time"

	"github.com/linecast/linecast/agents/internal/model"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// counters has those of struct rtnl_link_stats64, in linux/if_link.h, that are published.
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
	rxMissed
	rxNoHandler
	counterCount
)

// fields has the place of each counter in the struct.
var fields = [counterCount]int{0, 1, 2, 3, 4, 5, 6, 7, 8, rxMissed: 15, rxNoHandler: 23}

func decodeCounters(stats []byte) (c counters) {
	for i, field := range fields {
		if len(stats) >= 8*(field+1) {
			c[i] = binary.NativeEndian.Uint64(stats[8*field:])
		}
	}
	return c
}

func (c counters) fellBelow(earlier counters) bool {
	for i := range c {
		if c[i] < earlier[i] {
			return true
		}
	}
	return false
}

// counterLeaves are the counters that Linux keeps. It counts no broadcasts,
// no outgoing multicasts and no unknown protocols, so those leaves are absent.
type counterLeaves struct {
	inOctets, inUnicast, inMulticast, inDiscards, inErrors model.Counter
	outOctets, outUnicast, outDiscards, outErrors          model.Counter
}

func newCounterLeaves(list *schema.Node) counterLeaves {
	at := func(name string) model.Counter { return model.NewCounter(list, name) }
	return counterLeaves{
		at("in-octets"), at("in-unicast-pkts"), at("in-multicast-pkts"), at("in-discards"), at("in-errors"),
		at("out-octets"), at("out-unicast-pkts"), at("out-discards"), at("out-errors"),
	}
}

func (e *entry) count(c counters, leaves counterLeaves, now time.Time) {
	s := e.statistics
	if c.fellBelow(e.counted) {
		model.Set(s, "discontinuity-time", data.Time(now).String())
		e.unicast = 0
	}
	e.counted = c
	// A device may count multicasts that never reach the host, or count them sooner, so the difference can fall.
	e.unicast = max(e.unicast, c[rxPackets]-min(c[rxMulticast], c[rxPackets]))

	leaves.inOctets.Set(s, c[rxBytes])
	leaves.inUnicast.Set(s, e.unicast)
	leaves.inMulticast.Set(s, c[rxMulticast])
	// RFC 8343, 5: good packets that were not delivered, also for want of buffers.
	leaves.inDiscards.Set(s, c[rxDropped]+c[rxMissed]+c[rxNoHandler])
	leaves.inErrors.Set(s, c[rxErrors])
	leaves.outOctets.Set(s, c[txBytes])
	leaves.outUnicast.Set(s, c[txPackets])
	leaves.outDiscards.Set(s, c[txDropped])
	leaves.outErrors.Set(s, c[txErrors])
}
