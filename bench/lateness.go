//go:build linux

package main

import (
	"cmp"
	"math"
	"time"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/yang/codec"
)

func measureLateness(*rig) []row {
	const period, instants = 10 * time.Millisecond, 1000
	late := func(at time.Time) float64 { return at.Sub(at.Truncate(period)).Seconds() }
	// The card is as large as takes half of each period to sample and encode.
	// A port costs more once the card outgrows the cache, so the size is found in steps.
	ports := 1000
	for range 4 {
		trial := newRefresher(card(ports), codec.JSON)
		cost := interleave(5, func() float64 { return trial.cost(20) })[0]
		ports = int(float64(ports) * math.Sqrt(period.Seconds()/2/cost))
	}

	var ours, bare []float64
	var previous time.Time
	_, stop := runEngine(tapped(watched{card(ports), func(at time.Time) {
		// An instant that was skipped counts as that much later.
		skipped := max(at.Truncate(period).Sub(cmp.Or(previous, at))-period, 0)
		ours = append(ours, late(at)+skipped.Seconds())
		previous = at.Truncate(period)
	}}, func(*notif.Message) {}), periodic(1, period))
	for range instants {
		due := time.Now().Truncate(period).Add(period)
		time.Sleep(time.Until(due))
		bare = append(bare, time.Since(due).Seconds())
	}
	stop()
	excess := quantile(ours, 0.99) - quantile(bare, 0.99)
	first := quantile(ours[:len(ours)/4], 0.5)
	last := quantile(ours[len(ours)*3/4:], 0.5)
	return []row{
		{
			what:   "lateness of samples at half load, 99th percentile",
			ours:   span(quantile(ours, 0.99)),
			beside: "a bare timer: " + span(quantile(bare, 0.99)),
			result: span(excess),
			target: "within 2 ms",
			met:    excess < 0.002,
		},
		{
			what:   "median lateness in the last quarter of 1,000 periods",
			ours:   span(last),
			beside: "in the first: " + span(first),
			result: span(last - first),
			target: "no drift: within 1 ms",
			met:    math.Abs(last-first) < 0.001,
		},
	}
}
