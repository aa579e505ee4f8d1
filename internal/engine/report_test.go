package engine

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/yang/builtin"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
)

const reportedPeriod = 100 * time.Millisecond

// A reporter is a running engine with its source, its receiver and the parent's end of its reports.
type reporter struct {
	edited
	engine                     *Engine
	sourceFails, receiverFails atomic.Bool
	sequence                   notif.Sequence
	delivered                  atomic.Uint64

	mu      sync.Mutex
	reports []link.Report
}

func (r *reporter) Sample(demand Demand) (Snapshot, error) {
	if r.sourceFails.Load() {
		return Snapshot{}, errors.New("no hardware")
	}
	return r.edited.Sample(demand)
}

func (*reporter) Inquire(context.Context) (notif.Receiver, error) { return notif.Receiver{}, nil }
func (r *reporter) Sequence() *notif.Sequence                     { return &r.sequence }

func (r *reporter) Send(context.Context, *notif.Message) error {
	if r.receiverFails.Load() {
		return errors.New("no receiver")
	}
	r.delivered.Add(1)
	return nil
}

// startReporter returns once the components are acknowledged.
func startReporter(t *testing.T, quiet bool, components uint32) *reporter {
	t.Helper()
	r := &reporter{}
	r.snapshot.Operational = data.New(builtin.Schema().Root)
	r.engine = New(Config{
		Schema:     builtin.Schema(),
		Source:     r,
		Relay:      func(uint32) notif.Sender { return r },
		QueueBytes: DefaultQueueBytes,
		Log:        slog.New(slog.DiscardHandler),
	})

	var tasks sync.WaitGroup
	t.Cleanup(tasks.Wait)
	tasks.Go(func() { _ = r.engine.Run(t.Context()) })
	tasks.Go(func() { r.collect(t.Context()) })

	first := link.Assignment{Full: true, Quiet: quiet}
	for id := range components {
		first.Put = append(first.Put, link.Component{
			Key:        link.Key{Subscription: id},
			Generation: 1,
			Selection:  link.Selection{Filter: "/", Encoding: codec.JSON},
			Period:     reportedPeriod,
			Anchor:     time.Now(),
			Start:      time.Now(),
			Wrapper:    notif.RESTCONFWrapper,
		})
	}
	r.engine.Apply(first)
	r.during(time.Minute + link.Heartbeat*3/4) // This ends just after a quiet heartbeat.
	return r
}

func (r *reporter) collect(ctx context.Context) {
	for report, err := r.engine.NextReport(ctx); err == nil; report, err = r.engine.NextReport(ctx) {
		r.mu.Lock()
		r.reports = append(r.reports, report)
		r.mu.Unlock()
	}
}

// during lets the bubble's time pass, and returns the reports since the last call.
func (r *reporter) during(span time.Duration) []link.Report {
	time.Sleep(span)
	synctest.Wait()

	r.mu.Lock()
	defer r.mu.Unlock()
	reports := r.reports
	r.reports = nil
	return reports
}

func TestOnlyAParentThatAsksForCountsGetsFewerReports(t *testing.T) {
	for quiet, interval := range map[bool]time.Duration{false: link.Heartbeat, true: link.QuietHeartbeat} {
		synctest.Test(t, func(t *testing.T) {
			if reports := startReporter(t, quiet, 1).during(10 * interval); len(reports) != 10 {
				t.Errorf("quiet %t: %d reports in %s", quiet, len(reports), 10*interval)
			}
		})
	}
}

func TestTheCountsOfManyComponentsGoRarelyUnlessAskedFor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const components = 4 * countsPerHeartbeat
		r := startReporter(t, true, components)

		surveys := 0
		for _, report := range r.during(10 * link.QuietHeartbeat) {
			surveys += len(report.Statuses) / components
		}
		if surveys != 2 {
			t.Errorf("%d of ten heartbeats have the counts", surveys)
		}

		r.during(reportedPeriod)
		r.engine.Apply(link.Assignment{Survey: 7})
		answers := r.during(0)
		if len(answers) != 1 || answers[0].Survey != 7 || len(answers[0].Statuses) != components {
			t.Fatalf("the answers are %v", answers)
		}
		if reported := r.engine.config.Tally.read().Acknowledged; reported != r.delivered.Load() {
			t.Errorf("%d of %d updates are reported", reported, r.delivered.Load())
		}
	})
}

func TestTroubleAndItsEndDoNotWaitForAQuietHeartbeat(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := startReporter(t, true, 1)
		last := func() link.Report {
			t.Helper()
			reports := r.during(link.Heartbeat)
			if reports == nil {
				t.Fatal("there is no report")
			}
			return reports[len(reports)-1]
		}

		r.sourceFails.Store(true)
		if report := last(); report.Problem != "no hardware" {
			t.Errorf("a source fails, and the report is %v", report)
		}
		r.sourceFails.Store(false)
		if report := last(); report.Problem != "" {
			t.Errorf("the source works again, and the report is %v", report)
		}
		r.receiverFails.Store(true)
		if report := last(); report.Statuses[0].Problem != "no receiver" {
			t.Errorf("a receiver fails, and the report is %v", report)
		}
	})
}
