//go:build linux

// Command bench measures linecast beside its peers.
// bench/run installs those and runs it from the top of the repository.
package main

import (
	"fmt"
	"math"
	"os"
	"slices"
)

// A measure gives some rows of the table.
type measure struct {
	name string
	run  func(*rig) []row
}

var measures = []measure{
	{"way", measureWholeWay},
	{"feed", measureFeed},
	{"tree", measureTree},
	{"set", measureSet},
	{"encode", measureEncoding},
	{"allocations", measureAllocations},
	{"update", measureUpdate},
	{"parent", measureParentCPU},
	{"sharing", measureSharing},
	{"lateness", measureLateness},
	{"on-change", measureOnChange},
	{"linux", measureLinux},
	{"routes", measureRoutes},
	{"system", measureSystem},
	{"idle", measureIdle},
	{"get", measureGet},
	{"netconf", measureNETCONF},
	{"edit", measureEdits},
	{"scale", measureScale},
	{"memory", measureAgentMemory},
	{"schema", measureSchema},
	{"wire", measureWire},
	{"receive", measureReceive},
	{"prometheus", measurePrometheus},
}

// A row sets one of our figures beside another from the same run.
type row struct {
	what         string
	ours, beside string
	// result is the ratio or difference that the target is about.
	result, target string
	met            bool
}

func (r row) verdict() string {
	switch {
	case r.target == "":
		return ""
	case r.met:
		return "yes"
	}
	return "no"
}

func main() {
	names := os.Args[1:]
	for _, name := range names {
		if !slices.ContainsFunc(measures, func(m measure) bool { return m.name == name }) {
			fmt.Fprintf(os.Stderr, "there is no measure %q; there are:\n", name)
			for _, m := range measures {
				fmt.Fprintln(os.Stderr, " ", m.name)
			}
			os.Exit(2)
		}
	}
	fmt.Println("| measure | linecast | beside | result | target | met |\n| --- | --- | --- | --- | --- | --- |")
	for _, m := range measures {
		if len(names) == 0 || slices.Contains(names, m.name) {
			for _, r := range withRig(m.run) {
				fmt.Printf("| %s | %s | %s | %s | %s | %s |\n",
					r.what, r.ours, r.beside, r.result, r.target, r.verdict())
			}
		}
	}
}

// interleave takes the runs in turn, so that a change in the machine's load meets all alike,
// and returns the median of each.
func interleave(rounds int, runs ...func() float64) []float64 {
	figures := make([][]float64, len(runs))
	for range rounds {
		for i, run := range runs {
			figures[i] = append(figures[i], run())
		}
	}
	medians := make([]float64, len(runs))
	for i := range runs {
		medians[i] = quantile(figures[i], 0.5)
	}
	return medians
}

func quantile(figures []float64, q float64) float64 {
	return slices.Sorted(slices.Values(figures))[int(q*float64(len(figures)-1)+0.5)]
}

// span writes seconds with three digits.
func span(seconds float64) string {
	for _, unit := range []string{"s", "ms", "µs"} {
		if math.Abs(seconds) >= 1 {
			return fmt.Sprintf("%.3g %s", seconds, unit)
		}
		seconds *= 1000
	}
	return fmt.Sprintf("%.3g ns", seconds)
}

// A benchmark that cannot go on panics, which also stops what its rig has started.
func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func require(holds bool, what string) {
	if !holds {
		panic("it is not true that " + what)
	}
}
