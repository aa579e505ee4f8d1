package e2e

import (
	"context"
	"log/slog"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/linecast/linecast/agents"
	"github.com/linecast/linecast/agents/sim"
	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/engine/driver"
	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A faulty source is a simulated card that runs a function before each sample.
type faulty struct {
	engine.Source
	fault *atomic.Pointer[func()]
}

func (f faulty) Sample(demand engine.Demand) (engine.Snapshot, error) {
	if fault := f.fault.Load(); fault != nil {
		(*fault)()
	}
	return f.Source.Sample(demand)
}

func faultyCard(fault *atomic.Pointer[func()]) agents.Source {
	return driver.New(func(agent driver.Agent) driver.Driver {
		card := must(driver.Start(must(sim.New(sim.Config{Ports: 2})), agent))
		return driver.Driver{Open: func(set *schema.Set) (engine.Source, error) {
			source, err := card.Open(set)
			return faulty{source, fault}, err
		}}
	})
}

// embed runs agent 1 in the test's own process, as a device's program would. end stops it and returns its error.
func (n *node) embed(source agents.Source) (log *transcript, end func() error) {
	ctx, cancel := context.WithCancel(n.t.Context())
	var err error
	log = new(transcript)
	ended := make(chan struct{})
	config := agents.Config{
		Parent:     n.file("agents.sock"),
		ID:         1,
		SourcePort: testenv.Port(n.t),
		Drain:      time.Millisecond,
		Log:        slog.New(slog.NewTextHandler(log, nil)),
	}
	go func() {
		defer close(ended)
		err = agents.Run(ctx, config, source)
	}()
	end = func() error {
		cancel()
		<-ended
		return err
	}
	n.t.Cleanup(func() { _ = end() })
	return log, end
}

func TestASourceThatPanicsOrBlocksIsReportedAndRecovers(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	var fault atomic.Pointer[func()]
	log, end := n.embed(faultyCard(&fault))
	n.addCard(2)
	n.awaitData(publishersPath, "xe-1")
	collector := n.addCollector(collectorOptions{})
	n.configure(1, allInterfaces)
	recovers := func() {
		fault.Store(nil)
		collector.skip()
		collector.until("data of publisher 1", func(e event) bool { return e.isFrom(1) && e.interfaces != nil })
		eventually(t, "the problem is gone", func() bool {
			return !strings.Contains(n.get(publishersPath).body, "the source")
		})
	}

	fault.Store(new(func() { panic("bad register") }))
	n.awaitData(publishersPath, "the source panicked: bad register")
	collector.until("an incomplete update", func(e event) bool {
		return e.isFrom(1) && strings.Contains(e.text, "incomplete-update")
	})
	recovers()
	wantEqual(t, "the stacks in the log", strings.Count(log.String(), "stack="), 1)

	release := make(chan struct{})
	fault.Store(new(func() { <-release }))
	n.awaitData(publishersPath, "the source is stuck")
	collector.skip()
	collector.nextFrom(2)
	close(release)
	recovers()

	fault.Store(new(func() { <-t.Context().Done() }))
	n.awaitData(publishersPath, "the source is stuck")
	if err := end(); err == nil || !strings.Contains(err.Error(), "stuck") {
		t.Errorf("the agent ended with %v", err)
	}
}

func TestAProgramThatPanicsEndsItsAgentWhichTellsTheParent(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	now := make(chan struct{})
	log, _ := n.embed(agents.NewSource(agents.Program{
		Owns: []string{allInterfaces},
		Publish: func(ctx context.Context, _ *agents.Store) error {
			select {
			case <-now:
			case <-ctx.Done():
			}
			panic("no such slot")
		},
	}))
	n.awaitData(publishersPath, allInterfaces)
	close(now)
	n.parent.await(`agent left.*no such slot`)
	wantContains(t, log.String(), "source_faults_test.go")
}
