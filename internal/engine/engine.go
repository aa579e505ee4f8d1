// Package engine is a publisher: it samples a source on schedule, encodes by plan, and delivers.
// Each agent runs one, and so does the parent for its own data. Its methods are safe for concurrent use.
package engine

import (
	"cmp"
	"context"
	"log/slog"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/notif/transport"
	"github.com/linecast/linecast/internal/process/wake"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// DefaultQueueBytes holds about a minute of updates for 1,000 interfaces at a period of one second.
const DefaultQueueBytes = 32 << 20

// Config is what an engine needs.
type Config struct {
	ID     uint32
	Schema *schema.Set
	Source Source
	Port   *transport.Port
	// Relay returns the way to a subscription's event stream.
	Relay func(subscription uint32) notif.Sender
	// Raise takes the source's events.
	Raise func(record *data.Node)
	// OwnsAll publishes all that the source has, whatever is granted.
	OwnsAll bool
	// ReportsChanges tells the parent of each change, for it to publish.
	ReportsChanges bool
	// QueueBytes bounds the unacknowledged updates of each component.
	QueueBytes int
	// Tally, unless nil, carries on the counts of an earlier engine.
	Tally *Tally
	Log   *slog.Logger
}

// An Engine runs the components that it is assigned.
type Engine struct {
	config  Config
	sampler sampler
	// reschedule and resample wake the scheduler.
	reschedule, resample wake.Signal
	// urgent brings on a report at once, and notable one of all components within link.Heartbeat.
	urgent, notable wake.Signal
	deliveries      sync.WaitGroup

	// The locks are taken in the order applying, sampler.mu, mu.
	applying sync.Mutex

	mu         sync.Mutex
	components map[link.Key]*component
	agenda     agenda
	// unacknowledged has the components whose generation has yet to be reported.
	unacknowledged map[link.Key]*component
	pace           pace
	plans          map[string]*sharedPlan
	// watched has the plans that are on-change.
	watched []*sharedPlan
	granted *[]string
	claims  []string
	// claimsDue and changedDue are set while the parent has not heard of the claims, or of a change.
	claimsDue, changedDue bool
	// handover is until when the claims may wait for on-change updates to be delivered.
	handover time.Time
	// problem is the source's last failure, while it lasts, and failure one that ends the publisher.
	problem, failure string
	// lastLook is the wall time at which the scheduler last looked at the agenda.
	lastLook          time.Time
	draining, stopped bool
}

// New returns an engine without components.
func New(config Config) *Engine {
	config.Tally = cmp.Or(config.Tally, new(Tally))
	e := &Engine{
		config:         config,
		sampler:        sampler{source: config.Source, log: config.Log},
		reschedule:     wake.New(),
		resample:       wake.New(),
		pace:           pace{local: config.OwnsAll},
		urgent:         wake.New(),
		notable:        wake.New(),
		components:     map[link.Key]*component{},
		unacknowledged: map[link.Key]*component{},
		plans:          map[string]*sharedPlan{},
	}
	if !config.OwnsAll {
		e.granted = new([]string)
	}
	return e
}

// Run publishes until ctx ends or the source fails for good.
func (e *Engine) Run(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	e.resample.Raise()
	group.Go(func() error {
		return Guard(e.config.Log, func() error { return e.config.Source.Watch(ctx, listener{e}) })
	})
	group.Go(func() error {
		e.watchSource(ctx)
		return nil
	})
	e.schedule(ctx)

	e.mu.Lock()
	e.draining = true
	e.stopped = true
	for _, c := range e.components {
		c.queue.abandon()
	}
	e.mu.Unlock()
	e.deliveries.Wait()
	return group.Wait()
}
