// Package parent is the publisher parent. It composes its subpackages, runs them, and is the door.Door to them.
// It has no state and no lock of its own.
package parent

import (
	"context"
	"crypto/x509"
	"log/slog"
	"net/http"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/linecast/linecast/internal/auth/secret"
	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/notif/transport"
	"github.com/linecast/linecast/internal/parent/alarms"
	"github.com/linecast/linecast/internal/parent/datastore"
	"github.com/linecast/linecast/internal/parent/flow"
	"github.com/linecast/linecast/internal/parent/history"
	"github.com/linecast/linecast/internal/parent/history/eventlog"
	"github.com/linecast/linecast/internal/parent/linkserver"
	"github.com/linecast/linecast/internal/parent/own"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/parent/session"
	"github.com/linecast/linecast/internal/parent/subscription"
	"github.com/linecast/linecast/internal/yang/library"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/store"
)

// Config is what a parent needs.
type Config struct {
	// ID is the parent's own message publisher id.
	ID       uint32
	Hostname string
	Schema   *schema.Set
	Store    *store.Store
	// Secrets encrypts what the store must not hold in clear.
	Secrets *secret.Box
	Port    *transport.Port
	// NETCONF is set if the node has a NETCONF server, whose state is then part of the data.
	NETCONF bool
	// Certificates, unless nil, returns those of the listeners by file name, for the alarm about their expiry.
	Certificates func() map[string]*x509.Certificate
	// URIExpiry is how long a dynamic subscription lasts while nobody reads its stream.
	URIExpiry time.Duration
	// Outage is how long a publisher may fail to reach a receiver before that is suspended.
	Outage time.Duration
	// Drain is how long a parent that stops goes on delivering what is queued.
	Drain time.Duration
	// ReplayEvents is how many events the replay log keeps. Zero means 10,000.
	ReplayEvents int
	// Limits must all be set, unless the whole is zero, which means the defaults.
	Limits limit.Limits
	Log    *slog.Logger
}

// A Parent is safe for concurrent use. Requests may come once Ready is closed.
type Parent struct {
	config Config
	ready  chan struct{}

	library       *library.Library
	changes       *own.Changes
	denials       *rights.Denials
	events        *eventlog.Log
	intake        *eventlog.Intake
	history       *history.History
	running       *datastore.Running
	reader        *datastore.Reader
	roster        *roster.Roster
	flows         *flow.Flows
	subscriptions *subscription.Registry
	sessions      *session.Register
	alarms        *alarms.Alarms
	publisher     *own.Publisher
}

// Ready is closed once the parent has started its subscriptions.
func (p *Parent) Ready() <-chan struct{} { return p.ready }

// Run runs the subscriptions until ctx ends. They stay in the database, and receivers are not told.
// The link must be served until it returns, or the receivers would be told that the agents have left.
func (p *Parent) Run(until context.Context) error {
	ctx, stop := context.WithCancel(context.WithoutCancel(until))
	defer stop()
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return p.publisher.Run(ctx) })
	group.Go(func() error {
		p.history.Run(ctx)
		return nil
	})
	group.Go(func() error {
		p.subscriptions.Run(ctx)
		return nil
	})
	group.Go(func() error {
		p.roster.Run(ctx)
		return nil
	})

	p.roster.AwaitKnown(until)
	p.flows.Start(ctx, p.subscriptions.Expire)
	close(p.ready)

	// What a parent sees while it stops is no fault.
	watching, stopWatching := context.WithCancel(until)
	defer stopWatching()
	group.Go(func() error {
		p.alarms.Run(watching)
		return nil
	})

	select {
	case <-until.Done():
		deadline := time.Now().Add(p.config.Drain)
		p.publisher.Drain(p.config.Drain)
		p.flows.Drain(deadline)
	case <-ctx.Done():
	}
	stopWatching()
	stop()
	p.flows.Wait()
	return group.Wait()
}

// AwaitAgents returns once the parent is ready and these agents have stated their claims. It is for one caller.
func (p *Parent) AwaitAgents(ctx context.Context, ids []uint32) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-p.ready:
		return p.roster.Await(ctx, ids)
	}
}

// AwaitNamed is AwaitAgents for those that ask for their ids by name.
func (p *Parent) AwaitNamed(ctx context.Context, names []string) error {
	const interval = 20 * time.Millisecond

	for tick := time.Tick(interval); len(names) > 0; {
		named, err := p.config.Store.NamedAgents(ctx)
		if err != nil {
			return err
		}

		var ids []uint32
		for _, agent := range named {
			if slices.Contains(names, agent.Name) {
				ids = append(ids, agent.ID)
			}
		}
		if len(ids) == len(names) {
			return p.AwaitAgents(ctx, ids)
		}

		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-tick:
		}
	}
	return nil
}

// Identify returns the publisher id for which a connection may speak at this moment.
type Identify = linkserver.Identify

// LinkHandler serves the agents. Without identify, whoever can reach it may speak for any of them.
func (p *Parent) LinkHandler(identify Identify) http.Handler {
	return linkserver.NewHandler(linkserver.Config{
		Schema:  p.config.Schema,
		Roster:  p.roster,
		Flows:   p.flows,
		Events:  p.intake,
		Ready:   p.ready,
		Changed: p.changes.Note,
		Log:     p.config.Log,
	}, identify)
}
