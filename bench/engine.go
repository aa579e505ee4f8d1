//go:build linux

package main

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/linecast/linecast/agents/sim"
	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/yang/builtin"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/filter"
)

// A watched source notes when it is sampled for counters.
type watched struct {
	engine.Source
	sampled func(at time.Time)
}

func (w watched) Sample(demand engine.Demand) (engine.Snapshot, error) {
	if demand.Counters {
		w.sampled(time.Now())
	}
	return w.Source.Sample(demand)
}

// A tap stands in for a transport, where a measure is about what comes before it.
type tap struct {
	sequence notif.Sequence
	take     func(*notif.Message)
}

func (t *tap) Sequence() *notif.Sequence                     { return &t.sequence }
func (*tap) Inquire(context.Context) (notif.Receiver, error) { return notif.Receiver{}, nil }

func (t *tap) Send(_ context.Context, m *notif.Message) error {
	m.Stamp(&t.sequence)
	t.take(m)
	return nil
}

func periodic(id uint32, period time.Duration) link.Component {
	return link.Component{
		Key:       link.Key{Subscription: id},
		Period:    period,
		Start:     time.Now(),
		Anchor:    time.Unix(0, 0),
		Wrapper:   notif.Envelope,
		Hostname:  "bench",
		Selection: link.Selection{Filter: allInterfaces, Policy: filter.Policy{Default: true}, Encoding: codec.JSON},
	}
}

// runEngine runs an agent's engine in this process until stop is called.
func runEngine(config engine.Config, components ...link.Component) (e *engine.Engine, stop func()) {
	config.Schema = builtin.Schema()
	config.OwnsAll = true
	config.QueueBytes = engine.DefaultQueueBytes
	config.Log = slog.Default()
	e = engine.New(config)
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { check(e.Run(ctx)) })
	e.Apply(link.Assignment{Put: components})
	return e, func() {
		cancel()
		running.Wait()
	}
}

func tapped(source engine.Source, take func(*notif.Message)) engine.Config {
	return engine.Config{Source: source, Relay: func(uint32) notif.Sender { return &tap{take: take} }}
}

func measureSharing(*rig) []row {
	const subscriptions, period = 100, 100 * time.Millisecond
	var (
		mu                sync.Mutex
		samples, messages int
		// bodies has the buffers that were sent since the last sample.
		bodies     = map[*byte]bool{}
		mostBodies int
	)
	source := watched{card(48), func(time.Time) {
		mu.Lock()
		defer mu.Unlock()
		samples++
		clear(bodies)
	}}
	var components []link.Component
	for id := range uint32(subscriptions) {
		components = append(components, periodic(id, period))
	}
	_, stop := runEngine(tapped(source, func(m *notif.Message) {
		mu.Lock()
		defer mu.Unlock()
		messages++
		bodies[&m.Body[0]] = true
		mostBodies = max(mostBodies, len(bodies))
	}), components...)
	time.Sleep(20*period + time.Until(time.Now().Truncate(period).Add(period+period/2)))
	stop()
	perSample := float64(messages) / float64(samples)
	return []row{{
		what:   "100 subscriptions with one filter and period",
		ours:   fmt.Sprintf("%.0f messages a sample", perSample),
		beside: "one subscription: 1",
		result: fmt.Sprintf("%d encoded body a period", mostBodies),
		target: "sampled and encoded once",
		met:    mostBodies == 1 && perSample == subscriptions,
	}}
}

func measureOnChange(*rig) []row {
	cost := func(ports int) func() float64 {
		return func() float64 {
			const changes = 500
			spec := periodic(1, 0)
			spec.Selection.OnChange = true
			spec.Selection.Policy.Rules = []filter.Rule{{Path: allInterfaces + "/statistics"}}
			var sent atomic.Int64
			first, last := make(chan float64, 1), make(chan float64, 1)
			flapping, stopFlaps := openAndRun(must(sim.New(sim.Config{Ports: ports, Flap: time.Millisecond})))
			defer stopFlaps()
			_, stop := runEngine(tapped(flapping,
				func(m *notif.Message) {
					require(bytes.Contains(m.Body, []byte("oper-status")), "each patch has the change")
					switch sent.Add(1) {
					case 100:
						first <- ownCPU()
					case 100 + changes:
						last <- ownCPU()
					}
				}), spec)
			defer stop()
			began := <-first
			return (<-last - began) / changes
		}
	}
	costs := interleave(5, cost(10_000), cost(100))
	return []row{
		{
			what:   "CPU for one change among 10,000 interfaces",
			ours:   span(costs[0]),
			beside: "among 100: " + span(costs[1]),
			result: fmt.Sprintf("%.2fx", costs[0]/costs[1]),
			target: "under 2x",
			met:    costs[0] < 2*costs[1],
		},
	}
}
