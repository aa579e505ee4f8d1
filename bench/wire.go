//go:build linux

package main

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"net/netip"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"time"

	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/notif/transport"
	"github.com/linecast/linecast/internal/yang/builtin"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/filter"
)

const (
	inFlight = 64
	wireRun  = 500 * time.Millisecond
	// overload is how much more the engine is asked to send than h2load has just managed,
	// so that its queues are never short of work.
	overload = 1.25
)

// A wireLoad is a card and a filter that give messages of about one size.
type wireLoad struct {
	ports  int
	filter string
}

func measureWire(r *rig) (rows []row) {
	server := startNginx(r)
	for _, load := range []wireLoad{{4, allInterfaces + "/statistics/in-octets"}, {47, allInterfaces}} {
		_, size := load.push(server, 10_000)
		check(os.WriteFile(r.path("body"), bytes.Repeat([]byte("x"), size), 0o600))
		theirs := h2load(server, r.path("body"), 10_000)
		rates := interleave(7, func() float64 {
			theirs = h2load(server, r.path("body"), int(theirs*wireRun.Seconds()))
			return theirs
		}, func() float64 {
			ours, _ := load.push(server, overload*theirs)
			return ours
		})
		rows = append(rows, row{
			what:   fmt.Sprintf("acknowledged notifications a second, %d B", size),
			ours:   fmt.Sprintf("%.0f", rates[1]),
			beside: fmt.Sprintf("h2load: %.0f", rates[0]),
			result: fmt.Sprintf("%.2f", rates[1]/rates[0]),
			target: "at least 0.9",
			met:    rates[1] >= 0.9*rates[0],
		})
	}
	return rows
}

// push sends to nginx, and returns how many messages a second it acknowledged.
func (l wireLoad) push(server nginx, offered float64) (rate float64, size int) {
	count, took := l.send(server.endpoint, offered)
	return float64(count) / took.Seconds(), server.confirm(count)
}

// send runs an engine whose subscriptions ask for so many messages a second. It returns how many
// were delivered, and the time from before the connection opens until the queues are empty.
func (l wireLoad) send(to *notif.Endpoint, offered float64) (count int, took time.Duration) {
	port := must(transport.Reserve(1, netip.Addr{}, freePort()))
	defer port.Close()
	e := engine.New(engine.Config{
		ID:         1,
		Schema:     builtin.Schema(),
		Source:     card(l.ports),
		Port:       port,
		OwnsAll:    true,
		QueueBytes: engine.DefaultQueueBytes,
		Log:        slog.New(slog.DiscardHandler),
	})
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan error)
	go func() { ended <- e.Run(ctx) }()
	defer func() {
		cancel()
		check(<-ended)
	}()

	began := time.Now()
	spec := link.Component{
		Selection:     link.Selection{Filter: l.filter, Policy: filter.Policy{Default: true}, Encoding: codec.JSON},
		Period:        time.Duration(inFlight / offered * float64(time.Second)),
		Anchor:        began,
		Start:         began,
		Stop:          began.Add(wireRun),
		Endpoint:      to,
		Wrapper:       notif.Envelope,
		Hostname:      "router",
		ShowPublisher: true,
	}
	var specs []link.Component
	for spec.Subscription = 1; spec.Subscription <= inFlight; spec.Subscription++ {
		specs = append(specs, spec)
	}
	e.Apply(link.Assignment{Put: specs})
	time.Sleep(time.Until(spec.Stop))
	e.Drain(patience, false)
	took = time.Since(began)

	var counts link.Counts
	e.Survey()
	for _, status := range must(e.NextReport(ctx)).Statuses {
		counts.Add(status.Counts)
	}
	require(counts.Acknowledged == counts.Sent && counts.Retried == 0,
		"each message is acknowledged at the first attempt")
	return int(counts.Acknowledged), took
}

var h2loadRate = regexp.MustCompile(`finished in \S+ ([\d.]+) req/s`)

// h2load posts a file so many times, and returns how many times a second.
func h2load(server nginx, body string, count int) float64 {
	report := output(exec.Command("h2load", "-n", strconv.Itoa(count), "-c", "1", "-m", strconv.Itoa(inFlight),
		"-d", body, "-H", "content-type: application/json", server.endpoint.URL("relay-notification")))
	match := h2loadRate.FindSubmatch(report)
	require(match != nil && bytes.Contains(report, fmt.Appendf(nil, " %d 2xx", count)),
		"each of h2load's requests is acknowledged")
	server.confirm(count)
	return must(strconv.ParseFloat(string(match[1]), 64))
}
