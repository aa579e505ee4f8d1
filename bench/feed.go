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

// feedLines sets each counter of each port to a value.
func feedLines(portsPerLine, value int) (text []byte) {
	for port := range fedPorts {
		opening, closing := ",", ""
		if port%portsPerLine == 0 {
			opening = `{"ietf-interfaces:interfaces":{"interface":[`
		}
		if (port+1)%portsPerLine == 0 {
			closing = "]}}\n"
		}
		members := make([]string, len(fedCounters))
		for i, name := range fedCounters {
			members[i] = fmt.Sprintf(`"%s":"%d"`, name, value)
		}
		text = fmt.Appendf(text, `%s{"name":"eth%d","statistics":{%s}}%s`,
			opening, port, strings.Join(members, ","), closing)
	}
	return text
}

func measureFeed(r *rig) (rows []row) {
	output(exec.Command("cc", "-O2", "-o", r.path("parse"), "bench/libyang/parse.c", "-lyang"))
	card := newNode(r).addFedCard()
	value := 1_000_000_000
	card.take(feedLines(1000, value), value)

	for _, shape := range []struct {
		portsPerLine int
		target       float64
	}{{1000, 5}, {1, 2.5}} {
		var text []byte
		costs := interleave(5, func() float64 {
			value++
			text = feedLines(shape.portsPerLine, value)
			return card.take(text, value)
		}, func() float64 {
			cmd := exec.Command(r.path("parse"), "internal/yang/builtin/restated")
			cmd.Stdin = bytes.NewReader(text)
			return must(strconv.ParseFloat(strings.TrimSpace(string(output(cmd))), 64))
		})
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
}

func (n *node) addFedCard() fedCard {
	agent := exec.Command(n.binary, "agent", "--parent", n.dir, "--id", "1", "--source-port", fmt.Sprint(freePort()),
		"--source", "feed", "--feed", "-", "--simulated", "--owns", allInterfaces)
	input := must(agent.StdinPipe())
	n.rig.launch(agent)
	n.agents = append(n.agents, agent)
	n.awaitClaims()
	return fedCard{n, agent, input}
}

// take returns the agent's CPU seconds for lines that set the counters to a value.
// That includes the few reads that show when the last line has had its effect.
func (c fedCard) take(lines []byte, value int) float64 {
	began := cpuOf(c.agent)
	must(c.input.Write(lines))
	last := fmt.Sprintf("/restconf/data/ietf-interfaces:interfaces/interface=eth%d/statistics", fedPorts-1)
	await("the last port has its counters", func() bool {
		_, reply := c.node.try(http.MethodGet, last, "")
		return bytes.Count(reply, []byte(strconv.Itoa(value))) == len(fedCounters)
	})
	return cpuOf(c.agent) - began
}
