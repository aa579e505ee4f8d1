//go:build linux

package main

import (
	"bytes"
	"fmt"
	"os/exec"
	"strconv"
	"strings"

	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/yang/builtin"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/plan"
)

const (
	allInterfaces = "/ietf-interfaces:interfaces/interface"
	leavesPerPort = 21
)

// A refresher samples a source and encodes it, as an engine does for a periodic update.
type refresher struct {
	source engine.Source
	plan   *plan.Plan
	body   []byte
}

func newRefresher(source engine.Source, encoding codec.Encoding) *refresher {
	set := builtin.Schema()
	return &refresher{
		source: source,
		plan: plan.Compile(set, must(filter.Parse(set, allInterfaces)), filter.Policy{Default: true}.Bind(set),
			encoding),
	}
}

// cost returns the CPU seconds of one refresh.
func (r *refresher) cost(rounds int) float64 {
	demand := engine.Demand{Counters: true, Wants: func(data.Path) bool { return true }}
	began := ownCPU()
	for range rounds {
		r.body = r.plan.Append(r.body[:0], must(r.source.Sample(demand)).Operational)
	}
	return (ownCPU() - began) / float64(rounds)
}

func decode(body []byte, encoding codec.Encoding) *data.Node {
	return must(codec.Decoder{Set: builtin.Schema()}.Unmarshal(body, encoding))
}

// countChanges returns how many nodes differ.
func countChanges(before, after *data.Node) (count int) {
	for range data.Diff(before, after) {
		count++
	}
	return count
}

func measureEncoding(r *rig) (rows []row) {
	const countersPerPort = 13
	output(exec.Command("cc", "-O2", "-o", r.path("refresh"), "bench/libyang/refresh.c", "-lyang"))
	for _, ports := range []int{48, 1000} {
		seed := newRefresher(card(ports), codec.JSON)
		seed.cost(1)
		for _, encoding := range []codec.Encoding{codec.JSON, codec.XML} {
			ours := newRefresher(card(ports), encoding)
			costs := interleave(7, func() float64 {
				cost := ours.cost(100_000 / ports)
				before := decode(ours.body, encoding)
				ours.cost(1)
				require(countChanges(before, decode(ours.body, encoding)) == ports*countersPerPort,
					"each of our counters changes at each sample")
				require(countChanges(nil, before) == ports*(leavesPerPort+1), "our output has every leaf")
				return cost
			}, func() float64 {
				cmd := exec.Command(r.path("refresh"), "internal/yang/builtin/restated", string(encoding),
					strconv.Itoa(10_000/ports))
				cmd.Stdin = bytes.NewReader(seed.body)
				seconds, printed, _ := bytes.Cut(output(cmd), []byte("\n"))
				require(countChanges(nil, decode(printed, encoding)) == ports*(leavesPerPort+1),
					"libyang's output has every leaf")
				return must(strconv.ParseFloat(string(seconds), 64))
			})
			leaves := float64(ports * leavesPerPort)
			rows = append(rows, row{
				what:   fmt.Sprintf("CPU a leaf, %d interfaces, %s", ports, strings.ToUpper(string(encoding))),
				ours:   span(costs[0] / leaves),
				beside: "libyang: " + span(costs[1]/leaves),
				result: fmt.Sprintf("1/%.0f", costs[1]/costs[0]),
				target: "at most 1/10",
				met:    costs[0] <= costs[1]/10,
			})
		}
	}
	return rows
}
