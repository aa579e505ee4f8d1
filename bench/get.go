//go:build linux

package main

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
)

const (
	readPorts      = 100_000
	interfacesPath = "/restconf/data/ietf-interfaces:interfaces"
)

// portsLine is a feed's line with eight counters for each port from first until end.
func portsLine(first, end int) []byte {
	text := []byte(`{"ietf-interfaces:interfaces":{"interface":[`)
	for port := first; port < end; port++ {
		text = fmt.Appendf(text, `{"name":"eth%d","statistics":{`, port)
		for i, name := range fedCounters {
			text = fmt.Appendf(text, `"%s":"%d",`, name, port*len(fedCounters)+i)
		}
		text = append(text[:len(text)-1], "}},"...)
	}
	return append(text[:len(text)-1], "]}}\n"...)
}

// nodeWithPorts returns a node whose one card has all the ports.
func nodeWithPorts(r *rig) *node {
	const portsPerLine = 1000
	n := newNode(r)
	card := n.addFedCard(readPorts)
	for first := 0; first < readPorts; first += portsPerLine {
		must(card.input.Write(portsLine(first, first+portsPerLine)))
	}
	await("the card has its last port", func() bool {
		status, _ := n.try(http.MethodGet, fmt.Sprintf("%s/interface=eth%d", interfacesPath, readPorts-1), "")
		return status == http.StatusOK
	})
	return n
}

func (n *node) getInterfaces(encoding string) []byte {
	request := must(http.NewRequest(http.MethodGet, n.url+interfacesPath, nil))
	request.Header.Set("Authorization", "Bearer "+n.token)
	request.Header.Set("Accept", "application/yang-data+"+encoding)

	response, err := n.client.Do(request)
	check(err)
	defer response.Body.Close()
	return must(io.ReadAll(response.Body))
}

// readPorts returns the parent's CPU seconds for a GET of all interfaces, and the reply's size in MB.
func (n *node) readPorts(encoding string) (seconds, size float64) {
	began := cpuOf(n.parent)
	reply := n.getInterfaces(encoding)
	seconds = cpuOf(n.parent) - began

	require(bytes.Count(reply, []byte("eth")) == readPorts, fmt.Sprintf("the reply has each port: %.300s", reply))
	return seconds, float64(len(reply)) / 1e6
}

func measureGet(r *rig) (rows []row) {
	for _, encoding := range []string{"json", "xml"} {
		rows = append(rows, measureGetIn(r, encoding)...)
	}
	return rows
}

func measureGetIn(r *rig, encoding string) []row {
	defer r.unwind(len(r.cleanups))
	parseAndPrint := withLibyang(r, "print", encoding)
	n := nodeWithPorts(r)
	text := portsLine(0, readPorts)

	// This sets the peak to what is resident now; see proc_pid_clear_refs(5).
	check(os.WriteFile(fmt.Sprintf("/proc/%d/clear_refs", n.parent.Process.Pid), []byte("5"), 0))
	before := memoryOf(n.parent, "VmRSS")

	var size float64
	costs := interleave(5, func() (seconds float64) {
		seconds, size = n.readPorts(encoding)
		return seconds
	}, func() float64 { return parseAndPrint(text) })
	added := memoryOf(n.parent, "VmHWM") - before

	return []row{
		{
			what:   "the parent's CPU for a GET of 100,000 interfaces, " + strings.ToUpper(encoding),
			ours:   span(costs[0]),
			beside: "libyang's parse and print: " + span(costs[1]),
			result: fmt.Sprintf("1/%.1f", costs[1]/costs[0]),
			target: "at most 1/5",
			met:    costs[0] <= costs[1]/5,
		},
		{
			what:   "the most memory that five such add to the parent",
			ours:   megabytes(added),
			beside: "the reply: " + megabytes(size),
			result: fmt.Sprintf("%.2fx", added/size),
			target: "under 2x",
			met:    added < 2*size,
		},
	}
}
