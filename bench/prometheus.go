//go:build linux

package main

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/linecast/linecast/internal/receiver/exporter"
	"github.com/linecast/linecast/internal/receiver/message"
	"github.com/linecast/linecast/internal/yang/builtin"
)

// The series are those of simulated routers: ten counters on each interface.
const (
	exportedNodes, exportedInterfaces = 100, 500
	exportedSeries                    = exportedNodes * exportedInterfaces * len(exportedCounters)
	mostSeriesBytes                   = 500
)

var exportedCounters = [...]string{
	"in-octets", "in-unicast-pkts", "in-multicast-pkts", "in-discards", "in-errors",
	"out-octets", "out-unicast-pkts", "out-multicast-pkts", "out-discards", "out-errors",
}

func exportedNode(i int) string      { return fmt.Sprintf("router-%d.example.net", i) }
func exportedInterface(i int) string { return fmt.Sprintf("xe-%d/0/%d", i/48, i%48) }
func exportedValue(i int) int        { return 1_000_003 * (i + 1) }

func measurePrometheus(*rig) []row {
	builtin.Schema()
	empty := liveHeap()
	ours := fillExporter()
	withOurs := liveHeap()
	theirs := fillRegistry()
	withBoth := liveHeap()

	each := (withOurs - empty) / float64(exportedSeries)
	costs := interleave(3, func() float64 { return scrapeCost(ours) }, func() float64 { return scrapeCost(theirs) })
	return []row{{
		what:   "heap for each of 500,000 series of simulated counters",
		ours:   fmt.Sprintf("%.0f B", each),
		beside: fmt.Sprintf("client_golang: %.0f B", (withBoth-withOurs)/float64(exportedSeries)),
		result: fmt.Sprintf("%.0f B", each),
		target: fmt.Sprintf("under %d B", mostSeriesBytes),
		met:    each < mostSeriesBytes,
	}, {
		what:   "CPU for a scrape of them, not compressed",
		ours:   span(costs[0]),
		beside: "client_golang: " + span(costs[1]),
		result: fmt.Sprintf("1/%.3g", costs[1]/costs[0]),
		target: "less",
		met:    costs[0] < costs[1],
	}}
}

func liveHeap() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

func fillExporter() http.Handler {
	entries := make([]string, exportedInterfaces)
	for i := range entries {
		var leaves []string
		for _, name := range exportedCounters {
			leaves = append(leaves, fmt.Sprintf(`%q:"%d"`, name, exportedValue(i)))
		}
		entries[i] = fmt.Sprintf(`{"name":%q,"statistics":{%s}}`, exportedInterface(i), strings.Join(leaves, ","))
	}
	events := []string{
		`"ietf-subscribed-notifications:subscription-started":{"id":1,"ietf-yang-push:periodic":{"period":360000}}`,
		`"ietf-yang-push:push-update":{"id":1,"datastore-contents":{"ietf-interfaces:interfaces":{"interface":[` +
			strings.Join(entries, ",") + `]}}}`,
	}

	e := exporter.New(exporter.Config{Schema: builtin.Schema(), Limit: exporter.DefaultLimit, Log: slog.Default()})
	for node := range exportedNodes {
		for _, event := range events {
			body := fmt.Appendf(nil, `{"ietf-yp-notification:envelope":{"hostname":%q,"contents":{%s}}}`,
				exportedNode(node), event)
			m := must(message.Decode(builtin.Schema(), message.Origin{Received: time.Now()}, body))
			check(e.Write(context.Background(), m))
		}
	}
	return e
}

func fillRegistry() http.Handler {
	registry := prometheus.NewRegistry()
	for _, leaf := range exportedCounters {
		name := "ietf_interfaces_interface_statistics_" + strings.ReplaceAll(leaf, "-", "_") + "_total"
		counters := prometheus.NewCounterVec(prometheus.CounterOpts{Name: name}, []string{"node", "interface_name"})
		registry.MustRegister(counters)
		for node := range exportedNodes {
			for i := range exportedInterfaces {
				counters.WithLabelValues(exportedNode(node), exportedInterface(i)).Add(float64(exportedValue(i)))
			}
		}
	}
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

// A sampleCounter is a scraper that keeps nothing.
type sampleCounter struct {
	*httptest.ResponseRecorder
	labelled int
}

func (c *sampleCounter) Write(text []byte) (int, error) {
	c.labelled += bytes.Count(text, []byte("}"))
	return len(text), nil
}

// scrapeCost includes the collection of the garbage that a scrape makes while it runs.
func scrapeCost(handler http.Handler) float64 {
	scraper := &sampleCounter{ResponseRecorder: httptest.NewRecorder()}
	runtime.GC()

	before := ownCPU()
	handler.ServeHTTP(scraper, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	cost := ownCPU() - before

	require(scraper.labelled >= exportedSeries, "the scrape has every series")
	return cost
}
