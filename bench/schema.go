//go:build linux

package main

import (
	"bytes"
	"fmt"
	"math"
	"net"
	"net/http"
	"os"
	"os/exec"
	"time"
)

const establishPath = "/restconf/operations/ietf-subscribed-notifications:establish-subscription"

func measureSchema(r *rig) (rows []row) {
	bare := newNode(r)
	bare.addCards(1, 48)
	parentAlone := settledMemory(bare.parent)
	agentAlone := settledMemory(bare.agents[0])

	for _, set := range []moduleSet{openConfig, broadband, largeSchema} {
		if dir, found := set.unpack(r); found {
			rows = append(rows, besideYanglint(r, set, dir, parentAlone)...)
		}
	}

	if dir, found := huawei.unpack(r); found {
		rows = append(rows, memoryWithHuawei(r, dir, agentAlone)...)
		rows = append(rows,
			filterCost(r, huawei, dir, "`//name`", pushed("//name")),
			filterCost(r, huawei, dir, "the stream filter `//name`",
				`"stream": "NETCONF", "stream-xpath-filter": "//name"`))
	}
	if dir, found := largeSchema.unpack(r); found {
		rows = append(rows, filterCost(r, largeSchema, dir, "`//hits`", pushed("//hits")))
	}
	return rows
}

// settledMemory returns the resident MB of a process, once they have stopped changing.
func settledMemory(cmd *exec.Cmd) float64 {
	const window, tolerance = 2 * time.Second, 0.5

	resident := memoryOf(cmd, "VmRSS")
	await("the memory settles", func() bool {
		before := resident
		time.Sleep(window)
		resident = memoryOf(cmd, "VmRSS")
		return math.Abs(resident-before) < tolerance
	})
	return resident
}

func besideYanglint(r *rig, set moduleSet, dir string, parentAlone float64) []row {
	defer r.unwind(len(r.cleanups))
	n := newNode(r, "--yang-dir", dir)
	n.addCards(1, 48)
	added := settledMemory(n.parent) - parentAlone

	var peak float64
	args := yanglintArgs(dir)
	times := interleave(3,
		func() float64 {
			n.stopParent()
			return timed(n.startParent)
		},
		func() (seconds float64) {
			seconds, peak = yanglintLoads(r, args)
			return seconds
		})

	return []row{
		{
			what:   "what " + set.name + " adds to the settled parent",
			ours:   megabytes(added),
			beside: "yanglint's peak: " + megabytes(peak),
			result: fmt.Sprintf("%.2fx", added/peak),
			target: "at most 1.5x",
			met:    added <= 1.5*peak,
		},
		{
			what:   "the parent's start with " + set.name,
			ours:   span(times[0]),
			beside: "yanglint: " + span(times[1]),
			result: fmt.Sprintf("%.2fx", times[0]/times[1]),
			target: "at most 2x",
			met:    times[0] <= 2*times[1],
		},
	}
}

func memoryWithHuawei(r *rig, dir string, agentAlone float64) []row {
	defer r.unwind(len(r.cleanups))
	n := newNode(r, "--yang-dir", dir)
	n.addCards(1, 48)
	parent := settledMemory(n.parent)
	agent := settledMemory(n.agents[0])

	return []row{
		{
			what:   "the settled parent with " + huawei.name,
			ours:   megabytes(parent),
			target: "under 120 MB",
			met:    parent < 120,
		},
		{
			what:   "an agent with " + huawei.name + ", resident",
			ours:   megabytes(agent),
			beside: "with no modules: " + megabytes(agentAlone),
			result: fmt.Sprintf("%+.0f MB", agent-agentAlone),
			target: "at most +10 MB",
			met:    agent <= agentAlone+10,
		},
	}
}

func pushed(filter string) string {
	return terms(filter, 10) + `, "linecast:receiver-instance": "sink"`
}

// addFeed starts the next agent, and returns once it has been sent the set's line and has its claim.
func (n *node) addFeed(set moduleSet) {
	socket := n.dir + "/feed"
	n.addAgent("--source", "feed", "--feed", "unix:"+socket, "--owns", set.owns)
	await("the feed listens", func() bool {
		conn, err := net.Dial("unix", socket)
		if err == nil {
			must(fmt.Fprintln(conn, set.line))
			check(conn.Close())
		}
		return err == nil
	})
	n.awaitClaims()
}

// filterCost sets the first subscription with a filter beside one to the path that the feed owns.
func filterCost(r *rig, set moduleSet, dir, what, input string) row {
	const longest, most = 0.25, 10

	defer r.unwind(len(r.cleanups))
	n := newNode(r, "--yang-dir", dir)
	n.addFeed(set)

	plainTime, plainGrowth := n.costOfEstablishing(pushed(set.owns))
	seconds, growth := n.costOfEstablishing(input)
	return row{
		what:   "establishing " + what + " on " + set.name + ", and the peak that it adds to parent and agent",
		ours:   span(seconds) + ", " + megabytes(growth),
		beside: "`" + set.owns + "`: " + span(plainTime) + ", " + megabytes(plainGrowth),
		target: "under " + span(longest) + " and " + megabytes(most),
		met:    seconds < longest && growth < most,
	}
}

// costOfEstablishing returns the seconds until the reply, and by how many MB parent and agent grow at their peaks.
func (n *node) costOfEstablishing(input string) (seconds, growth float64) {
	const resetPeak = "5" // See proc_pid_clear_refs(5).

	processes := []*exec.Cmd{n.parent, n.agents[0]}
	for _, cmd := range processes {
		growth -= settledMemory(cmd)
		check(os.WriteFile(fmt.Sprintf("/proc/%d/clear_refs", cmd.Process.Pid), []byte(resetPeak), 0))
	}

	var reply []byte
	seconds = timed(func() {
		reply = n.request(http.MethodPost, establishPath, `{"ietf-subscribed-notifications:input": {`+input+"}}")
	})
	require(bytes.Contains(reply, []byte(`"id"`)), "the subscription has an id")

	updates := n.updates.Load()
	await("updates flow", func() bool { return n.updates.Load() > updates+10 })
	for _, cmd := range processes {
		growth += memoryOf(cmd, "VmHWM")
	}
	return seconds, growth
}
