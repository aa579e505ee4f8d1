package own

import (
	"bytes"
	"context"
	"crypto/rand"
	"log/slog"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/notif/transport"
	"github.com/linecast/linecast/internal/parent/datastore"
	"github.com/linecast/linecast/internal/parent/flow"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/yang/schema"
)

// Hello describes the parent to the roster.
func Hello(id uint32, port *transport.Port, netconf bool) link.Hello {
	declared := capability
	if netconf {
		declared.NotOnChange = slices.Concat(declared.NotOnChange, netconfCounters)
	}
	return link.Hello{
		ID:             id,
		SourcePort:     port.Number(),
		SourceAddress:  port.Address(),
		Source:         "parent",
		CombinesRights: true,
		BindsDevices:   true,
		TriesReceivers: true,
		Capability:     declared,
		Instance:       rand.Text(),
	}
}

// Config is what the parent needs to publish.
type Config struct {
	Schema  *schema.Set
	Port    *transport.Port
	Changes *Changes
	Reader  *datastore.Reader
	Roster  *roster.Roster
	Flows   *flow.Flows
	// QueueBytes bounds the unacknowledged updates of each component.
	QueueBytes int
	Log        *slog.Logger
}

// A Publisher is the parent's engine, joined to the roster without a link.
type Publisher struct {
	engine *engine.Engine
	self   *roster.Publisher
	flows  *flow.Flows
	trials *engine.Trials
}

// New returns a publisher without components.
func New(config Config) *Publisher {
	self := config.Roster.Self()
	config.Changes.Note()
	return &Publisher{
		self:  self,
		flows: config.Flows,
		trials: engine.NewTrials(config.Port, func(id string, verdict []byte) {
			_ = config.Roster.Answer(id, bytes.NewReader(verdict), -1) // Reading memory cannot fail.
		}),
		engine: engine.New(engine.Config{
			ID:      self.ID(),
			Schema:  config.Schema,
			Source:  newSource(config),
			OwnsAll: true,
			Port:    config.Port,
			// A relay stays until its components have been acknowledged and withdrawn.
			Relay:      func(subscription uint32) notif.Sender { return config.Flows.Relay(subscription) },
			QueueBytes: config.QueueBytes,
			Log:        config.Log,
		}),
	}
}

// Run publishes until ctx ends.
func (p *Publisher) Run(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return p.engine.Run(ctx) })
	group.Go(func() error {
		defer p.trials.Wait()
		for assignment := range p.self.Assignments(ctx) {
			p.engine.Apply(assignment)
			p.trials.Start(ctx, assignment.Trials)
		}
		return nil
	})
	group.Go(func() error {
		for report, err := p.engine.NextReport(ctx); err == nil; report, err = p.engine.NextReport(ctx) {
			p.flows.Note(p.self, report.Statuses)
		}
		return nil
	})
	return group.Wait()
}

// Drain makes no more updates, and waits for those that are queued.
func (p *Publisher) Drain(patience time.Duration) { p.engine.Drain(patience, false) }

// Totals counts what the parent has published.
func (p *Publisher) Totals() engine.Totals { return p.engine.Totals() }
