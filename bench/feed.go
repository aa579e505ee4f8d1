//go:build linux

package main

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"os/exec"
	"strconv"
	"strings"
)

const fedPorts = 50_000

var fedCounters = []string{
	"in-octets", "in-unicast-pkts", "in-broadcast-pkts", "in-multicast-pkts",
	"out-octets", "out-unicast-pkts", "out-broadcast-pkts", "out-multicast-pkts",
}

// feedLines gives the counters of the last port a value. Those of each other port have values of their own.
func feedLines(ports, portsPerLine, value int) (text []byte) {
	for port := range ports {
		opening, closing := ",", ""
		if port%portsPerLine == 0 {
			opening = `{"ietf-interfaces:interfaces":{"interface":[`
		}
		if (port+1)%portsPerLine == 0 {
			closing = "]}}\n"
		}
		members := make([]string, len(fedCounters))
		for i, name := range fedCounters {
			members[i] = fmt.Sprintf(`"%s":"%d"`, name, value+(ports-1-port)*(i*ports+1))
		}
		text = fmt.Appendf(text, `%s{"name":"eth%d","statistics":{%s}}%s`,
			opening, port, strings.Join(members, ","), closing)
	}
	return text
}

// withLibyang builds a program of bench/libyang, and returns what runs it on some text for the number that it prints.
func withLibyang(r *rig, program string, args ...string) func(text []byte) float64 {
	output(exec.Command("cc", "-O2", "-o", r.path(program), "bench/libyang/"+program+".c", "-lyang"))
	return func(text []byte) float64 {
		cmd := exec.Command(r.path(program), append([]string{"internal/yang/builtin/restated"}, args...)...)
		cmd.Stdin = bytes.NewReader(text)
		return must(strconv.ParseFloat(strings.TrimSpace(string(output(cmd))), 64))
	}
}

// measureWholeWay feeds a card a line for each update that its receiver gets.
func measureWholeWay(r *rig) []row {
	const ports, rounds, period = 1000, 40, 5

	relay := withLibyang(r, "relay")
	card := newNode(r).addFedCard(ports)
	value := 1_000_000_000
	card.take(feedLines(ports, ports, value), value)
	card.node.configure(1, 1, func(int) string { return terms(allInterfaces, period) })

	var lines [rounds][]byte
	costs := interleave(5, func() float64 {
		for i := range lines {
			value++
			lines[i] = feedLines(ports, ports, value)
		}
		began, first := cpuOf(card.agent), card.node.updates.Load()
		for i, line := range lines {
			must(card.input.Write(line))
			await("the receiver has an update", func() bool { return card.node.updates.Load() > first+int64(i) })
		}
		spent := cpuOf(card.agent) - began
		card.take(nil, value)
		return spent
	}, func() float64 { return relay(bytes.Join(lines[:], nil)) })

	leaves := float64(rounds * ports * len(fedCounters))
	return []row{{
		what:   "from a feed's line to the acknowledged update: CPU a leaf, 8 counters of 1,000 interfaces",
		ours:   span(costs[0] / leaves),
		beside: "libyang's parse and print alone: " + span(costs[1]/leaves),
		result: fmt.Sprintf("1/%.1f", costs[1]/costs[0]),
	}}
}

// measureTree sets all that an agent has resident beside only the heap of libyang's tree.
func measureTree(r *rig) []row {
	const ports = 100_000

	card := newNode(r).addFedCard(ports)
	for value := 1_000_000_000; value < 1_000_000_010; value++ {
		card.take(feedLines(ports, 1000, value), value)
	}
	ours := settledMemory(card.agent)
	theirs := withLibyang(r, "hold")(feedLines(ports, ports, 1_000_000_000)) / 1e6

	return []row{{
		what:   "resident memory of an agent with 900,000 leaves",
		ours:   megabytes(ours),
		beside: "libyang's tree alone: " + megabytes(theirs),
		result: fmt.Sprintf("%.2f", ours/theirs),
		target: "at most 0.5",
		met:    ours <= theirs/2,
	}}
}

func measureFeed(r *rig) (rows []row) {
	parse := withLibyang(r, "parse")
	card := newNode(r).addFedCard(fedPorts)
	value := 1_000_000_000
	card.take(feedLines(fedPorts, 1000, value), value)

	for _, shape := range []struct {
		portsPerLine int
		target       float64
	}{{1000, 5}, {1, 2.5}} {
		var text []byte
		costs := interleave(5, func() float64 {
			value++
			text = feedLines(fedPorts, shape.portsPerLine, value)
			return card.take(text, value)
		}, func() float64 { return parse(text) })
		leaves := float64(fedPorts * len(fedCounters))
		rows = append(rows, row{
			what:   fmt.Sprintf("a feed: CPU a leaf, 8 counters of 50,000 interfaces, %d a line", shape.portsPerLine),
			ours:   span(costs[0] / leaves),
			beside: "libyang's parse: " + span(costs[1]/leaves),
			result: fmt.Sprintf("1/%.1f", costs[1]/costs[0]),
			target: fmt.Sprintf("at most 1/%g", shape.target),
			met:    costs[0] <= costs[1]/shape.target,
		})
	}
	return rows
}

// A fedCard is an agent that owns all interfaces, and has them from its standard input.
type fedCard struct {
	node  *node
	agent *exec.Cmd
	input io.Writer
	ports int
}

func (n *node) addFedCard(ports int) fedCard {
	agent := exec.Command(agentBinary(n.rig), "--parent", n.dir, "--id", "1", "--source-port", fmt.Sprint(freePort()),
		"--source", "feed", "--feed", "-", "--simulated", "--owns", allInterfaces)
	input := must(agent.StdinPipe())
	n.rig.launch(agent)
	n.agents = append(n.agents, agent)
	n.awaitClaims()
	return fedCard{n, agent, input, ports}
}

// take returns the agent's CPU seconds for lines that set the counters to a value.
// That includes the few reads that show when the last line has had its effect.
func (c fedCard) take(lines []byte, value int) float64 {
	began := cpuOf(c.agent)
	must(c.input.Write(lines))
	last := fmt.Sprintf("/restconf/data/ietf-interfaces:interfaces/interface=eth%d/statistics", c.ports-1)
	await("the last port has its counters", func() bool {
		_, reply := c.node.try(http.MethodGet, last, "")
		return bytes.Count(reply, []byte(strconv.Itoa(value))) == len(fedCounters)
	})
	return cpuOf(c.agent) - began
}
