//go:build linux

package main

import (
	"bytes"
	"fmt"
	"net/http"
	"os/exec"
	"strings"
	"time"
)

const mainRIB = "/ietf-routing:routing/ribs/rib[name='ipv4-main']"

// addRoutes fills a table as BGP would, with 16 next hops.
func addRoutes(namespace string, from, to int) {
	var script strings.Builder
	for i := from; i < to; i++ {
		fmt.Fprintf(&script, "route add %d.%d.%d.0/24 via 192.0.2.%d proto bgp metric 20\n",
			11+i>>16, i>>8&255, i&255, 2+i%16)
	}
	runIP(namespace, script.String())
}

// measureRoutes has a whole agent push a table to a receiver, over TLS.
func measureRoutes(r *rig) []row {
	const few, many = 100_000, 1_000_000
	namespace, ok := newNamespace(r)
	if !ok {
		return []row{{what: "source `routes`", result: "not run: it needs root"}}
	}
	runIP(namespace, "link add eth0 type veth peer name eth1\nlink set eth0 up\nlink set eth1 up\n"+
		"address add 192.0.2.1/24 dev eth0\n")
	n := newNode(r)
	n.countsRoutes.Store(true)
	n.addAgent("--source", "routes", "--netns", namespace)
	n.awaitClaims()

	return []row{
		idleRow(n, "`routes` with no subscription, while 100,000 routes are added",
			func() { addRoutes(namespace, 0, few) }),
		routeCostRow(n, namespace, few),
		routeMemoryRow(n, func() { addRoutes(namespace, few, many) }, many),
	}
}

// idleRow sets the agent beside a simulated card, which does nothing but stay connected to the parent.
func idleRow(n *node, what string, churn func()) row {
	stop := n.addCard(1)
	defer stop()
	n.awaitClaims()
	time.Sleep(time.Second)

	began, ours, card := time.Now(), cpuOf(n.agents[0]), cpuOf(n.agents[1])
	churn()
	time.Sleep(3 * time.Second)
	seconds := time.Since(began).Seconds()
	ours = (cpuOf(n.agents[0]) - ours) / seconds
	card = (cpuOf(n.agents[1]) - card) / seconds
	return row{
		what:   "CPU a second of " + what,
		ours:   span(ours),
		beside: "an idle card: " + span(card),
		result: fmt.Sprintf("%.2f%% of a core", 100*ours),
		target: "under 0.1%",
		met:    ours < 0.001,
	}
}

// pushRoutes subscribes for some periods, and returns the agent's CPU for each.
func pushRoutes(n *node, count, period, updates int) (seconds float64) {
	before, received := cpuOf(n.agents[0]), n.routes.Load()
	n.configure(1, 1, func(int) string { return terms(mainRIB, period) })
	await("the routes have arrived", func() bool { return n.routes.Load()-received >= int64(count*updates) })
	n.request(http.MethodDelete, subscriptionsPath+"/subscription=1", "")
	seconds = cpuOf(n.agents[0]) - before

	require((n.routes.Load()-received)%int64(count) == 0, "each update has every route")
	return seconds * float64(count) / float64(n.routes.Load()-received)
}

func routeCostRow(n *node, namespace string, count int) row {
	costs := interleave(5, func() float64 { return pushRoutes(n, count, 100, 2) }, func() float64 {
		cmd := exec.Command("ip", "-n", namespace, "-j", "route")
		require(bytes.Count(output(cmd), []byte(`"bgp"`)) == count, "ip's output has every route")
		return (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
	})
	return row{
		what:   "an agent's CPU to read, encode and push 100,000 routes",
		ours:   span(costs[0]),
		beside: "`ip -j route`: " + span(costs[1]),
		result: fmt.Sprintf("%.2fx", costs[0]/costs[1]),
		target: "less",
		met:    costs[0] < costs[1],
	}
}

func routeMemoryRow(n *node, grow func(), count int) row {
	const most = 300
	grow()
	cost := pushRoutes(n, count, 800, 3)
	peak := memoryOf(n.agents[0], "VmHWM")
	return row{
		what:   "an agent's most resident memory over three updates of a million routes",
		ours:   fmt.Sprintf("%.0f MB", peak),
		result: span(cost) + " of CPU for each",
		target: fmt.Sprintf("under %d MB", most),
		met:    peak < most,
	}
}
