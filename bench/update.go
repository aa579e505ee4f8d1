//go:build linux

package main

import (
	"fmt"
	"os/exec"
	"time"
)

// measureUpdate runs an agent and bench/bare at the same time, against one receiver.
func measureUpdate(r *rig) []row {
	const (
		rounds = 5
		window = 2 * time.Second
	)
	output(exec.Command("go", "build", "-o", r.path("bare"), "./bench/bare"))

	n := newNode(r)
	n.addCards(1, 48)
	n.configure(1, 1, func(int) string { return terms(allInterfaces, 2) })
	await("updates flow", func() bool { return n.updates.Load() > 50 })
	size := n.lastSize.Load()
	bare, _ := r.start(r.path("bare"), n.server.Listener.Addr().String(), fmt.Sprint(size), "20ms")
	await("the bare program writes", func() bool { return n.bare.Load() > 10 })

	var ours, theirs []float64
	for range rounds {
		agentCPU, updates := cpuOf(n.agents...), n.updates.Load()
		bareCPU, requests := cpuOf(bare), n.bare.Load()
		time.Sleep(window)
		ours = append(ours, (cpuOf(n.agents...)-agentCPU)/float64(n.updates.Load()-updates))
		theirs = append(theirs, (cpuOf(bare)-bareCPU)/float64(n.bare.Load()-requests))
	}

	agent, least := quantile(ours, 0.5), quantile(theirs, 0.5)
	return []row{{
		what:   fmt.Sprintf("CPU for a 48-port update of %d KB every 20 ms, with TLS and the answer", size/1000),
		ours:   span(agent),
		beside: "a bare Go program: " + span(least),
		result: fmt.Sprintf("%.2fx", agent/least),
		target: "at most 1.5x",
		met:    agent <= 1.5*least,
	}}
}
