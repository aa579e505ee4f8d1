package e2e

import (
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

// A gauge reads a process's metrics and profiles.
type gauge string

func newGauge(t *testing.T) (_ gauge, flags []string) {
	address := fmt.Sprint("127.0.0.1:", testenv.Port(t))
	return gauge(address), []string{"--metrics-listen", address, "--pprof"}
}

func (g gauge) fetch(path string) string {
	//nolint:bodyclose // must hides the next line from the linter.
	response := must(http.Get("http://" + string(g) + path))
	defer response.Body.Close()
	return string(must(io.ReadAll(response.Body)))
}

type footprint struct{ goroutines, descriptors, heap float64 }

func (g gauge) footprint() footprint {
	g.fetch("/debug/pprof/heap?gc=1&debug=1") // A sync.Pool lasts two collections.
	metrics := g.fetch("/debug/pprof/heap?gc=1&debug=1") + g.fetch("/metrics")
	value := func(name string) float64 {
		match := regexp.MustCompile(`(?m)^` + name + ` (\S+)`).FindStringSubmatch(metrics)
		return must(strconv.ParseFloat(match[1], 64))
	}
	return footprint{value("go_goroutines"), value("process_open_fds"), value("# HeapAlloc =")}
}

func TestNothingIsLeftOfTenThousandSubscriptions(t *testing.T) {
	t.Parallel()
	const rounds, configured, dynamic = 11, 980, 20
	// The runtime keeps a record for each goroutine of the busiest moment.
	// This is 300 bytes for each subscription, which has 30,000.
	const slack = 3e6
	parent, parentFlags := newGauge(t)
	agent, agentFlags := newGauge(t)
	// The event log has a bound of its own, far above what may leak here.
	n := newNode(t, 0, append(parentFlags, "--replay-events", "1")...)
	s := newStation(t)
	n.addCard(1, agentFlags...)
	var updates, endings atomic.Int64
	s.follow(func(_ http.ResponseWriter, v visit) bool {
		if counter := map[string]*atomic.Int64{update: &updates, terminated: &endings}[v.event.kind]; counter != nil {
			counter.Add(1)
		}
		return true
	})
	s.listen()
	n.useStation(s, instance{})

	before := map[gauge]footprint{}
	for round := range int64(rounds) {
		var entries, deletions []string
		for id := round * configured; id < (round+1)*configured; id++ {
			// Each has a filter, and so a plan, of its own, and sends once.
			filter := fmt.Sprintf("%s[name='xe-1/0/0' or name='%d']/oper-status", allInterfaces, id)
			entries = append(entries,
				fmt.Sprintf(`{"id": %d, %s, "receivers": {"receiver": [{"name": "r", `+
					`"ietf-subscribed-notif-receivers:receiver-instance-ref": "collector"}]}}`,
					id, []string{terms(filter, 360000), onChange(filter, "")}[id%2]))
			deletions = append(deletions, fmt.Sprintf(`"operation": "delete", "target": "/subscription=%d"`, id))
		}
		n.patch(subscriptionsPath,
			`{"ietf-subscribed-notifications:subscriptions": {"subscription": [`+strings.Join(entries, ",")+"]}}").
			want(http.StatusNoContent)
		for range dynamic {
			sub, stream := n.subscribe(onChange(allInterfaces, ""))
			stream.next(update)
			n.rpc("delete-subscription", sub.idMember()).want(http.StatusNoContent)
			stream.awaitEnd()
		}
		eventually(t, "each has sent", func() bool { return updates.Load() >= (round+1)*configured })
		n.with("Content-Type", "application/yang-patch+json").patch(subscriptionsPath,
			patchOf(deletions...)).want(http.StatusOK)
		eventually(t, "each has ended", func() bool { return endings.Load() >= (round+1)*configured })
		if round == 0 { // It fills the caches and opens the connections.
			before[parent] = parent.settledFootprint(t)
			before[agent] = agent.settledFootprint(t)
		}
	}

	for g, was := range before {
		var now footprint
		func() {
			defer func() { t.Logf("%s had %+v and has %+v", g, was, now) }()
			eventually(t, "all is given back", func() bool {
				now = g.footprint()
				return now.goroutines <= was.goroutines+2 && now.descriptors <= was.descriptors+2 &&
					now.heap < was.heap+slack
			})
		}()
	}
}

// settledFootprint waits until the process has let go of the last subscriptions, which takes a report or two.
func (g gauge) settledFootprint(t *testing.T) footprint {
	eventually(t, "no component is left", func() bool {
		return strings.Contains(g.fetch("/metrics"), "\nlinecast_publisher_components 0\n")
	})
	return g.footprint()
}
