package sim

import (
	"context"
	"fmt"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/linecast/linecast/agents/internal/model"
	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

const portSpeed = 10_000_000_000

// A counter grows steadily from the moment that the card starts.
type counter struct {
	model.Counter
	perSecond float64
}

// rates are per second, for a port at full load.
var rates = map[string]float64{
	"in-octets": 6.1e8, "in-unicast-pkts": 7.6e5, "in-broadcast-pkts": 120, "in-multicast-pkts": 900,
	"in-discards": 9, "in-errors": 2, "in-unknown-protos": 4,
	"out-octets": 4.4e8, "out-unicast-pkts": 5.5e5, "out-broadcast-pkts": 40, "out-multicast-pkts": 650,
	"out-discards": 6, "out-errors": 1,
}

type card struct {
	list       *schema.Node
	started    time.Time
	snapshot   engine.Snapshot
	counters   []counter
	statistics []*data.Node
	// samples is added to each counter, so that the slow ones too differ in every sample.
	samples uint64

	flap time.Duration
	// due counts the changes of state so far, and shown those that a sample has had.
	due   atomic.Int64
	shown int64
}

func newCard(set *schema.Set, config Config, slot uint32, started time.Time) (engine.Source, error) {
	list, err := model.Interfaces(set)
	if err != nil {
		return nil, err
	}

	c := &card{
		list:     list,
		started:  started,
		flap:     config.Flap,
		snapshot: engine.Snapshot{Operational: data.New(set.Root)},
	}
	interfaces := c.snapshot.Operational.Put(data.New(list.Holder))
	for name, rate := range rates {
		c.counters = append(c.counters, counter{model.NewCounter(list, name), rate})
	}

	for n := range uint32(config.Ports) {
		port := interfaces.Put(data.NewEntry(list, data.Text(fmt.Sprintf("xe-%d/0/%d", slot, n))))
		model.Set(port, "type", "iana-if-type:ethernetCsmacd")
		model.Set(port, "admin-status", "up")
		model.Set(port, "oper-status", "up")
		model.Set(port, "if-index", strconv.Itoa(model.IndexBase(slot)+int(n)))
		address := fmt.Sprintf("02:%02x:%02x:%02x:%02x:%02x",
			byte(slot>>8), byte(slot), byte(n>>16), byte(n>>8), byte(n))
		model.Set(port, "phys-address", address)
		model.Set(port, "speed", strconv.FormatUint(portSpeed, 10))
		statistics := model.Add(port, "statistics")
		model.Set(statistics, "discontinuity-time", data.Time(started).String())
		c.statistics = append(c.statistics, statistics)
		c.snapshot.Claims = append(c.snapshot.Claims, data.Path{}.To(interfaces).To(port))
	}
	return c, nil
}

func (c *card) Describe() engine.Description {
	capability := link.Capability{NotOnChange: model.NotOnChange(c.list)}
	return engine.Description{Name: "sim", Simulated: true, Capability: capability}
}

func (c *card) Watch(ctx context.Context, listener engine.Listener) error {
	// Without a flap time, there are no ticks.
	for ticks := time.Tick(c.flap); ; {
		select {
		case <-ctx.Done():
			return nil
		case <-ticks:
			c.due.Add(1)
			listener.Changed()
		}
	}
}

func (c *card) Sample(demand engine.Demand) (engine.Snapshot, error) {
	c.snapshot.Changed = nil
	for ; c.shown < c.due.Load(); c.shown++ {
		path := c.snapshot.Claims[c.shown/2%int64(len(c.statistics))]
		port := c.snapshot.Operational.Find(path)
		model.Set(port, "oper-status", [2]string{"down", "up"}[c.shown%2])
		model.Set(port, "last-change", data.Time(time.Now()).String())
		c.snapshot.Changed = append(c.snapshot.Changed, path)
	}
	if demand.Counters {
		c.count(time.Since(c.started).Seconds())
	}
	return c.snapshot, nil
}

func (c *card) count(seconds float64) {
	c.samples++
	for n, statistics := range c.statistics {
		// Each port has a load of its own, from 20 to 100 percent.
		load := float64(20+n*37%81) / 100
		for _, counter := range c.counters {
			counter.Set(statistics, uint64(seconds*load*counter.perSecond)+c.samples)
		}
	}
}
