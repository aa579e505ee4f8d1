package sim

import (
	"context"
	"math"
	"time"

	"github.com/linecast/linecast/agents"
)

// rates are per second, for a port at full load.
var rates = []struct {
	name      string
	perSecond float64
}{
	{"in-octets", 6.1e8}, {"in-unicast-pkts", 7.6e5}, {"in-broadcast-pkts", 120}, {"in-multicast-pkts", 900},
	{"in-discards", 9}, {"in-errors", 2}, {"in-unknown-protos", 4},
	{"out-octets", 4.4e8}, {"out-unicast-pkts", 5.5e5}, {"out-broadcast-pkts", 40}, {"out-multicast-pkts", 650},
	{"out-discards", 6}, {"out-errors", 1},
}

// traffic is the counters of all ports.
type traffic struct {
	store    *agents.Store
	started  time.Time
	counters []counter
	change   agents.Change
	// samples is added to each counter, so that the slow ones too differ in every sample.
	samples uint64
}

// A counter grows steadily from the moment that the card starts.
type counter struct {
	leaf      *agents.Handle
	perSecond float64
}

func (t *traffic) addPort(ctx context.Context, port *agents.Handle, n int) {
	statistics, err := port.Child(ctx, "statistics")
	if err != nil {
		return // A deviation has removed them.
	}
	offer(ctx, statistics, "discontinuity-time", timeValue(t.started))

	// Each port has a load of its own, from 20 to 100 percent.
	load := float64(20+n*37%81) / 100
	for _, rate := range rates {
		// A leaf that cannot hold every count is left out.
		if leaf := offer(ctx, statistics, rate.name, agents.Counter(math.MaxUint32)); leaf != nil {
			_ = leaf.Set(ctx, agents.Counter(0))
			t.counters = append(t.counters, counter{leaf, load * rate.perSecond})
		}
	}
}

func (t *traffic) count(ctx context.Context) error {
	t.samples++
	seconds := time.Since(t.started).Seconds()
	for _, c := range t.counters {
		t.change.Set(c.leaf, agents.Counter(uint64(int64(seconds*c.perSecond))+t.samples))
	}
	return t.store.Commit(ctx, &t.change)
}
