//go:build linux

package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"net"
	"os/exec"
	"sync/atomic"
	"time"

	"github.com/linecast/linecast/internal/notif"
)

const (
	receivedBitRate = 500e6
	// headroom makes up for the start and the end of a run.
	headroom    = 1.08
	segmentSize = 1400
	// stragglerTime is how long a datagram may take to be printed before it counts as lost.
	stragglerTime = 2 * time.Second
)

// A collector is linecast receive, printing JSON into a pipe.
type collector struct {
	process    *exec.Cmd
	https, udp *notif.Endpoint
	printed    atomic.Int64
}

func startCollector(r *rig, beside nginx) *collector {
	https := *beside.endpoint
	https.Port = freePort()
	udp := notif.Endpoint{Host: https.Host, Port: https.Port}
	udp.UDP = &notif.UDP{MaxSegment: segmentSize, Segmentation: true}
	output(exec.Command("go", "build", "-o", r.path("linecast"), "./cmd/linecast"))
	c := &collector{https: &https, udp: &udp, process: exec.Command(r.path("linecast"), "receive",
		"--listen", https.Address(), "--udp", udp.Address(),
		"--tls-cert", r.path("nginx.pem"), "--tls-key", r.path("nginx.key"))}

	lines := must(c.process.StdoutPipe())
	ended := make(chan struct{})
	r.later(func() { <-ended })
	r.launch(c.process)
	go func() {
		defer close(ended)
		c.count(lines)
	}()
	await("the receiver listens", func() bool {
		conn, err := net.Dial("tcp", https.Address())
		return err == nil && conn.Close() == nil
	})
	return c
}

func (c *collector) count(output io.Reader) {
	const longestLine = 1 << 20
	lines := bufio.NewScanner(output)
	lines.Buffer(make([]byte, longestLine), longestLine)
	for lines.Scan() {
		if line := lines.Bytes(); bytes.HasPrefix(line, []byte(`{"source":`)) && bytes.HasSuffix(line, []byte("}}}}")) {
			c.printed.Add(1)
		}
	}
}

// missing returns how many of the messages since the last call have not been printed.
func (c *collector) missing(sent int) int {
	deadline := time.Now().Add(stragglerTime)
	await("the receiver prints", func() bool { return c.printed.Load() >= int64(sent) || time.Now().After(deadline) })
	return sent - int(c.printed.Swap(0))
}

func measureReceive(r *rig) []row {
	load := wireLoad{47, allInterfaces}
	server := startNginx(r)
	c := startCollector(r, server)
	_, size := load.push(server, 1000)
	offered := headroom * receivedBitRate / 8 / float64(size)

	var datagramRates []float64
	var sent, lost int
	costs := interleave(9, func() float64 {
		before := cpuOf(server.process)
		count, _ := load.send(server.endpoint, offered)
		server.confirm(count)
		return (cpuOf(server.process) - before) / float64(count)
	}, func() float64 {
		before := cpuOf(c.process)
		count, _ := load.send(c.https, offered)
		require(c.missing(count) == 0, "each acknowledged message is printed once")
		return (cpuOf(c.process) - before) / float64(count)
	}, func() float64 {
		before := cpuOf(c.process)
		count, took := load.send(c.udp, offered)
		missing := c.missing(count)
		sent += count
		lost += missing
		datagramRates = append(datagramRates, float64(count*size*8)/took.Seconds())
		return (cpuOf(c.process) - before) / float64(count-missing)
	})

	theirs, overHTTPS, overUDP := costs[0], costs[1], costs[2]
	bitRate := quantile(datagramRates, 0.5)
	return []row{{
		what:   fmt.Sprintf("receive: CPU for a message of %d B over HTTPS, printed as JSON", size),
		ours:   span(overHTTPS),
		beside: "nginx: " + span(theirs),
		result: fmt.Sprintf("%.1fx", overHTTPS/theirs),
		target: "at most 5x, then toward 3x",
		met:    overHTTPS <= 5*theirs,
	}, {
		what:   fmt.Sprintf("receive: the same over UDP, in segments of %d B", segmentSize),
		ours:   span(overUDP),
		beside: "HTTPS: " + span(overHTTPS),
		result: fmt.Sprintf("%.2fx", overUDP/overHTTPS),
		target: "at most 1x",
		met:    overUDP <= overHTTPS,
	}, {
		what:   "receive: messages lost over UDP",
		ours:   fmt.Sprint(lost),
		beside: fmt.Sprint("sent: ", sent),
		result: fmt.Sprintf("at %.0f Mbit/s", bitRate/1e6),
		target: "none at 500 Mbit/s",
		met:    lost == 0 && bitRate >= receivedBitRate,
	}}
}
