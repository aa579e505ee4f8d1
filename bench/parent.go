//go:build linux

package main

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// A load is the CPU seconds that a node uses in a second, and the updates that arrive in it.
type load struct{ parent, agents, updates float64 }

// loadOf runs 8 cards, each pushing all its ports every 20 ms.
func loadOf(r *rig, ports int, args ...string) load {
	const window = 4 * time.Second // Two quiet heartbeats.
	defer r.unwind(len(r.cleanups))
	n := newNode(r)
	n.addCards(8, ports, args...)
	n.configure(1, 1, func(int) string { return terms(allInterfaces, 2) })
	await("updates flow", func() bool { return n.updates.Load() > 20 })
	time.Sleep(window / 2) // The parent is still storing the history of the start.

	parent := cpuOf(n.parent)
	agents := cpuOf(n.agents...)
	updates := n.updates.Load()
	time.Sleep(window)
	return load{
		(cpuOf(n.parent) - parent) / window.Seconds(),
		(cpuOf(n.agents...) - agents) / window.Seconds(),
		float64(n.updates.Load()-updates) / window.Seconds(),
	}
}

func measureParentCPU(r *rig) []row {
	var runs [3][]load
	for range 3 {
		for i, l := range []load{loadOf(r, 48), loadOf(r, 480), loadOf(r, 48, "--no-export")} {
			runs[i] = append(runs[i], l)
		}
	}
	median := func(loads []load) load {
		slices.SortFunc(loads, func(a, b load) int { return cmp.Compare(a.parent/a.agents, b.parent/b.agents) })
		return loads[len(loads)/2]
	}
	small := median(runs[0])
	large := median(runs[1])
	proxied := median(runs[2])
	share := func(what string, l load) row {
		return row{
			what:   fmt.Sprintf("parent's CPU a second, 8 agents of %s ports, %.0f updates a second", what, l.updates),
			ours:   span(l.parent),
			beside: "agents: " + span(l.agents),
			result: fmt.Sprintf("%.2f%%", 100*l.parent/l.agents),
			target: "under 0.5%",
			met:    l.parent < l.agents/200,
		}
	}
	return []row{
		share("48", small), share("480", large),
		{
			what:   "parent's CPU with ten times the data",
			ours:   span(large.parent),
			beside: span(small.parent),
			result: fmt.Sprintf("%.2fx", large.parent/small.parent),
			target: "flat: under 1.5x",
			met:    large.parent < 1.5*small.parent,
		},
		{
			what: fmt.Sprintf("parent's CPU a second, 48 ports, all `--no-export`, %.0f of 50 periods a second",
				proxied.updates),
			ours:   span(proxied.parent),
			beside: "direct: " + span(small.parent),
			result: fmt.Sprintf("%.0fx", proxied.parent/small.parent),
			target: "more than direct",
			met:    proxied.parent > small.parent,
		},
	}
}
