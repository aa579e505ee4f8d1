package e2e

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
)

var (
	chaosSeed   = flag.Uint64("chaos.seed", 1, "the seed of the first node's faults and edits")
	chaosTicks  = flag.Int("chaos.ticks", 0, "how many ticks of 100 ms a node's faults go on, unless 0")
	chaosFaults = flag.Int("chaos.faults", 0, "go on, with a dense schedule and new seeds, until so many faults")
	chaosNodes  = flag.Int("chaos.nodes", 6, "how many nodes run side by side with -chaos.faults")
)

// A schedule has the mean number of ticks for which each kind of victim is left in peace.
type schedule struct{ ticks, parent, agent, receiver, station int }

var (
	sparse = schedule{ticks: 120, parent: 30, agent: 40, receiver: 40, station: 10}
	dense  = schedule{ticks: 450, parent: 50, agent: 20, receiver: 25, station: 4}
)

// A tally counts by kind. It is safe for concurrent use.
type tally struct {
	mu     sync.Mutex
	counts map[string]int
}

func (t *tally) add(kind string, count int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.counts == nil {
		t.counts = map[string]int{}
	}
	t.counts[kind] += count
}

func (t *tally) total() (sum int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, count := range t.counts {
		sum += count
	}
	return sum
}

func (t *tally) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	var lines strings.Builder
	for _, kind := range slices.Sorted(maps.Keys(t.counts)) {
		fmt.Fprintf(&lines, "\n%9d  %s", t.counts[kind], kind)
	}
	return lines.String()
}

// totals are those of all nodes: their faults, and what was checked in spite of them.
type totals struct{ faults, checked tally }

func TestTheRulesHoldInChaos(t *testing.T) {
	t.Parallel()
	plan := sparse
	nodes := 1
	if *chaosFaults > 0 {
		plan = dense
		nodes = *chaosNodes
	}
	if *chaosTicks > 0 {
		plan.ticks = *chaosTicks
	}

	var sums totals
	var runs atomic.Uint64
	var running sync.WaitGroup
	for range nodes {
		running.Go(func() {
			for more := true; more; more = sums.faults.total() < *chaosFaults && !t.Failed() {
				seed := *chaosSeed + runs.Add(1) - 1
				t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { newMayhem(t, &sums).run(seed, plan) })
			}
		})
	}
	running.Wait()
	t.Logf("%d faults on %d nodes:%s\nchecked:%s", sums.faults.total(), runs.Load(), &sums.faults, &sums.checked)
}

func (m *mayhem) run(seed uint64, plan schedule) {
	dice := func(stream uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, stream)) }
	defer m.meddler.judge(&m.sums.checked)

	calm := make(chan struct{})
	var editing sync.WaitGroup
	editing.Go(func() { m.editor.run(dice(1), calm) })
	editing.Go(func() { m.meddler.run(dice(3), calm) })
	func() {
		defer editing.Wait()
		defer close(calm)
		m.rage(dice(2), plan)
	}()

	m.publishers[0].current().await("msg=ready")
	m.editor.verify()
	m.awaitTrueTrees()

	// In the storm one fault can make up for another, as a restart does for a lost update. So each comes alone too.
	m.killBeforeTermination()
	m.tryEachMood()
	m.meddler.tryEachMove()

	for _, receiver := range m.receivers {
		m.judge(receiver)
	}
	m.noteNeedlessCutOffs()
	m.editor.verify()
	m.sums.checked.add("answered edits", m.editor.answered+m.meddler.answered)
}

// killBeforeTermination kills a parent that has committed deletions, and waits for a stopped agent before it says so.
func (m *mayhem) killBeforeTermination() {
	for id := uint32(2); id <= editedSubscriptions; id++ {
		m.editor.delete(id)
	}
	path := subscriptionPath(1)
	body := rackSubscription(1, "edit 0", onChange("/rack:rack", ""))
	m.editor.edit(m.editor.olga, http.MethodPut, path, body, "edit 0")
	m.awaitTrueTrees()

	parent := m.publishers[0]
	agent := m.publishers[1]
	m.strike(agent, syscall.SIGSTOP)
	asked := time.Now()
	var deleting sync.WaitGroup
	deleting.Go(func() { m.editor.olga.try(http.MethodDelete, path, "") })
	eventually(m.t, "the deletion is committed", func() bool {
		return m.get(path+"?content=config").status == http.StatusNotFound
	})
	m.strikeBeforeTermination()
	deleting.Wait()
	m.editor.deleted(1, asked)

	agent.heal(m.t)
	parent.heal(m.t)
	m.http.CloseIdleConnections()
	parent.current().await("msg=ready")
	m.awaitTrueTrees()
	for _, receiver := range m.receivers {
		m.wantTerminations(receiver)
	}
}

// tryEachMood has the stations mistreat on-change updates, while nothing else goes wrong.
func (m *mayhem) tryEachMood() {
	// A new agent has learnt no size from an earlier 413.
	agent := m.publishers[1]
	m.strike(agent, syscall.SIGKILL)
	agent.heal(m.t)
	agent.change("anew", rackLeaves...)
	m.awaitTrueTrees()

	for _, mood := range moods {
		stations := slices.DeleteFunc(slices.Clone(m.stations), func(s *moody) bool { return !s.canBe(mood) })
		for _, s := range stations {
			s.begin(mood)
		}
		agent.change(string(mood), rackLeaves...)
		eventually(m.t, "each station "+string(mood), func() bool {
			return !slices.ContainsFunc(stations, func(s *moody) bool { return !s.hasBitten() })
		})
		for _, s := range stations {
			s.end()
		}
		m.awaitTrueTrees()
	}
}
