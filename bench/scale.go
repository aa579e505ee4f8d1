//go:build linux

package main

import (
	"fmt"
	"net/http"
	"time"
)

// slowPeriod keeps the updates of many subscriptions from being what is measured.
const slowPeriod = 360_000

// onePort spreads subscriptions over the ports of some cards.
func onePort(cards int) func(id int) string {
	return func(id int) string {
		path := fmt.Sprintf("%s[name='xe-%d/0/%d']/statistics", allInterfaces, id%cards+1, id/cards%48)
		return terms(path, slowPeriod)
	}
}

func populated(r *rig, cards, subscriptions int) *node {
	n := newNode(r)
	n.addCards(cards, 48)
	n.configure(1, subscriptions, onePort(cards))
	await("each subscription has sent", func() bool { return n.updates.Load() >= int64(subscriptions) })
	return n
}

func timed(work func()) float64 {
	began := time.Now()
	work()
	return time.Since(began).Seconds()
}

func measureEdits(r *rig) (rows []row) {
	few, many := populated(r, 2, 100), populated(r, 2, 10_000)
	period := slowPeriod
	for _, edit := range []struct {
		name string
		make func(*node)
	}{
		{"a PATCH of one subscription", func(n *node) {
			period++
			n.configure(50, 50, func(int) string { return terms(allInterfaces+"[name='xe-1/0/0']", period) })
		}},
		{"an establish-subscription", func(n *node) {
			n.request(http.MethodPost, establishPath,
				`{"ietf-subscribed-notifications:input": {`+onePort(2)(1)+"}}")
		}},
	} {
		times := interleave(41,
			func() float64 { return timed(func() { edit.make(many) }) },
			func() float64 { return timed(func() { edit.make(few) }) })
		rows = append(rows, row{
			what:   edit.name + " among 10,000",
			ours:   span(times[0]),
			beside: "among 100: " + span(times[1]),
			result: fmt.Sprintf("%.2fx", times[0]/times[1]),
			target: "under 2x",
			met:    times[0] < 2*times[1],
		})
	}
	return rows
}

// costsAt returns the time from a parent's start until all subscriptions have started,
// the time until all affected ones are modified after a card goes, and the parent's memory then and at its peak.
func costsAt(r *rig, subscriptions int) [4]float64 {
	const cards = 64
	defer r.unwind(len(r.cleanups))
	n := populated(r, cards, subscriptions)
	n.stopParent()
	startUp := timed(func() {
		n.startParent()
		await("all have started again", func() bool { return n.started.Load() >= 2*int64(subscriptions) })
	})
	affected := n.modified.Load() + int64(subscriptions/cards)
	again := timed(func() {
		check(n.agents[0].Process.Kill())
		await("the card's subscriptions are modified", func() bool { return n.modified.Load() >= affected })
	})
	return [4]float64{startUp, again, memoryOf(n.parent, "VmRSS"), memoryOf(n.parent, "VmHWM")}
}

func megabytes(size float64) string { return fmt.Sprintf("%.0f MB", size) }

func measureScale(r *rig) (rows []row) {
	var many, few [4][]float64
	for range 3 {
		large, small := costsAt(r, 10_000), costsAt(r, 1000)
		for i := range large {
			many[i] = append(many[i], large[i])
			few[i] = append(few[i], small[i])
		}
	}
	for i, what := range []string{"start-up", "decomposing again"} {
		large := quantile(many[i], 0.5)
		small := quantile(few[i], 0.5)
		rows = append(rows, row{
			what:   what + ", 10,000 subscriptions on 64 agents",
			ours:   span(large),
			beside: "1,000: " + span(small),
			result: fmt.Sprintf("%.1fx", large/small),
			target: "about linear: under 13x",
			met:    large < 13*small,
		})
	}

	resident := quantile(many[2], 0.5)
	return append(rows, row{
		what:   "parent's memory, 10,000 subscriptions on 64 agents",
		ours:   megabytes(resident),
		beside: "1,000: " + megabytes(quantile(few[2], 0.5)),
		result: "at its peak: " + megabytes(quantile(many[3], 0.5)),
		target: "at most 200 MB",
		met:    resident <= 200,
	})
}

func measureAgentMemory(r *rig) []row {
	n := newNode(r)
	n.addCards(1, 48)
	n.configure(1, 10, func(int) string { return terms(allInterfaces, 10) })
	await("the agent has run for a while", func() bool { return n.updates.Load() > 500 })
	resident := memoryOf(n.agents[0], "VmRSS")
	own := memoryOf(n.agents[0], "RssAnon")
	return []row{
		{
			what:   "`linecast-agent` with 48 ports and 10 subscriptions, resident",
			ours:   megabytes(resident),
			beside: "of that, not shared: " + megabytes(own),
			result: "",
			target: "at most 25 MB",
			met:    resident <= 25,
		},
	}
}
