//go:build linux

package main

import (
	"context"
	"fmt"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/linecast/linecast/agents"
	"github.com/linecast/linecast/internal/notif"
)

// measureSet sets the counters of 1,000 ports in turn, while an engine pushes them ten times a second.
func measureSet(*rig) []row {
	const ports, rounds = 1000, 1000

	var counters []*agents.Handle
	source := agents.NewSource(agents.Program{
		Owns: []string{allInterfaces},
		Setup: func(ctx context.Context, store *agents.Store) error {
			for port := range ports {
				statistics := must(store.Resolve(ctx, fmt.Sprintf("%s[name='eth%d']/statistics", allInterfaces, port)))
				for _, name := range fedCounters {
					counter := must(statistics.Child(ctx, name))
					check(counter.Set(ctx, agents.Counter(0)))
					counters = append(counters, counter)
				}
			}
			return nil
		},
	})

	var updates atomic.Int64
	counted := tapped(open(source), func(*notif.Message) { updates.Add(1) })
	_, stop := runEngine(counted, periodic(1, 100*time.Millisecond))
	defer stop()

	ctx := context.Background()
	sets := float64(rounds * len(counters))
	var allocations float64
	cost := interleave(5, func() float64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		began := ownCPU()
		for round := range uint64(rounds) {
			for _, counter := range counters {
				check(counter.Set(ctx, agents.Counter(round)))
			}
		}
		spent := ownCPU() - began
		runtime.ReadMemStats(&after)
		allocations = float64(after.Mallocs-before.Mallocs) / sets
		return spent / sets
	})[0]
	require(updates.Load() > 0, "the counters are pushed")

	return []row{{
		what:   "a Go source: CPU to set a counter, with the pushing",
		ours:   span(cost),
		result: fmt.Sprintf("%.3f allocations", allocations),
		target: "50 ns, no allocation",
		met:    cost <= 50e-9 && allocations < 0.001,
	}}
}
