//go:build linux

package main

import (
	"bytes"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/linecast/linecast/agents/linux"
	"github.com/linecast/linecast/internal/yang/codec"
)

// newNamespace makes a network namespace for the length of a measure, which needs root.
func newNamespace(r *rig) (name string, ok bool) {
	name = filepath.Base(r.dir)
	if exec.Command("ip", "netns", "add", name).Run() != nil {
		return "", false
	}
	r.later(func() { output(exec.Command("ip", "netns", "delete", name)) })
	return name, true
}

func runIP(namespace, script string) {
	batch := exec.Command("ip", "-n", namespace, "-batch", "-")
	batch.Stdin = strings.NewReader(script)
	output(batch)
}

func measureLinux(r *rig) []row {
	const pairs = 500
	namespace, ok := newNamespace(r)
	if !ok {
		return []row{{what: "source `linux` on 1,000 veth interfaces", result: "not run: it needs root"}}
	}
	var script strings.Builder
	for i := range pairs {
		fmt.Fprintf(&script, "link add a%d type veth peer name b%[1]d\n", i)
	}
	runIP(namespace, script.String())

	ours := newRefresher(open(must(linux.New(linux.Config{Namespace: namespace}))), codec.JSON)
	ours.cost(1)
	costs := interleave(9, func() float64 {
		cost := ours.cost(10)
		require(bytes.Count(ours.body, []byte(`"in-octets"`)) > 2*pairs, "our output has every interface")
		return cost
	}, func() float64 {
		cmd := exec.Command("ip", "-n", namespace, "-s", "-j", "link")
		require(bytes.Count(output(cmd), []byte(`"stats64"`)) > 2*pairs, "ip's output has every interface")
		return (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
	})
	return []row{{
		what:   "CPU to sample and encode 1,000 veth interfaces",
		ours:   span(costs[0]),
		beside: "`ip -s -j link`: " + span(costs[1]),
		result: fmt.Sprintf("%.2fx", costs[0]/costs[1]),
		target: "less",
		met:    costs[0] < costs[1],
	}}
}
