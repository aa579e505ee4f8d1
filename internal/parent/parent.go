// Package parent is the publisher parent: it keeps the configuration and the subscriptions,
// decomposes each among the publishers that own its data, and sends the state changes.
package parent

import (
	"cmp"
	"context"
	"crypto/rand"
	"log/slog"
	mathrand "math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/notif/transport"
	"github.com/linecast/linecast/internal/parent/history/eventlog"
	"github.com/linecast/linecast/internal/process/wake"
	"github.com/linecast/linecast/internal/yang/data"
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
	Port     *transport.Port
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
	engine *engine.Engine
	self   *publisher
	own    *ownData
	events *eventlog.Log
	// boot is the event log as it was when the parent started.
	boot      eventlog.View
	bootTime  time.Time
	contentID string
	table     atomic.Pointer[table]
	ready     chan struct{}
	// arrival is raised when an agent states its claims.
	arrival wake.Signal
	// generation starts anywhere, so that it is unlike what an agent remembers from an earlier parent.
	generation atomic.Uint64
	denied     denials
	history    chronicle

	// editing is held from the validation of a change until it has been acted on.
	// The fields below it are written under both it and mu, so either is enough to read them.
	editing       sync.Mutex
	running       *data.Node
	modified      time.Time
	rules         *access
	endpoints     map[string]*notif.Endpoint
	subscriptions map[uint32]*subscription
	lastID        uint32
	// marked counts the subscriptions with a DSCP.
	marked int
	census census

	// remembering keeps known and the database alike.
	remembering sync.Mutex

	takingEvents sync.Mutex
	eventMarks   map[uint32]eventMark

	mu         sync.Mutex
	publishers map[uint32]*publisher
	// silent holds the agents that were cut off but are still connected, with what they owned.
	silent map[uint32]holding
	flows  map[link.Key]*flow
	reads  map[string]chan<- []byte
	// streams outlive their subscriptions until the last message is written.
	streams map[uint32]*Stream
	// launch runs a flow under Run. It is nil before and after that.
	launch func(*flow)
	// known are the agents in the database.
	known map[uint32]bool
}

// New loads the database.
func New(ctx context.Context, config Config) (_ *Parent, err error) {
	config.Limits = cmp.Or(config.Limits, limit.Defaults())
	if config.Schema, err = withSteps(config.Schema, config.Limits.XPathSteps); err != nil {
		return nil, err
	}
	p := &Parent{
		config: config, contentID: library.ContentID(config.Schema), ready: make(chan struct{}), arrival: wake.New(),
		subscriptions: map[uint32]*subscription{}, publishers: map[uint32]*publisher{},
		flows: map[link.Key]*flow{}, reads: map[string]chan<- []byte{}, known: map[uint32]bool{},
		streams: map[uint32]*Stream{}, silent: map[uint32]holding{}, eventMarks: map[uint32]eventMark{},
	}
	p.history.news = wake.New()
	p.generation.Store(mathrand.Uint64() >> 1)
	if p.events, err = eventlog.Open(ctx, config.Store, config.Schema, cmp.Or(config.ReplayEvents, eventlog.DefaultEvents)); err != nil {
		return nil, err
	}
	p.boot, p.bootTime, p.own = p.events.View(), time.Now(), &ownData{parent: p, wake: wake.New()}
	p.engine = engine.New(engine.Config{
		ID: config.ID, Schema: config.Schema, Source: p.own, OwnsAll: true, Port: config.Port,
		Relay: p.localRelay, QueueBytes: config.Limits.QueueBytes, Log: config.Log,
	})
	p.self = newPublisher(link.Hello{
		ID: config.ID, SourcePort: config.Port.Number(), SourceAddress: config.Port.Address(), Source: "parent", Capability: ownCapability, Instance: rand.Text(),
	})
	p.publishers[config.ID] = p.self
	var claims []string
	for _, path := range p.ownPaths() {
		claims = append(claims, path.String())
	}
	p.claim(p.self, claims)
	return p, p.restore(ctx)
}

// Ready is closed once the parent has started its subscriptions.
func (p *Parent) Ready() <-chan struct{} { return p.ready }

// Schema returns the schema that the parent serves.
func (p *Parent) Schema() *schema.Set { return p.config.Schema }

// Run runs the subscriptions until ctx ends. They stay in the database, and receivers are not told.
// The link must be served until it returns, or the receivers would be told that the agents have left.
func (p *Parent) Run(until context.Context) error {
	ctx, stop := context.WithCancel(context.WithoutCancel(until))
	defer stop()
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return p.engine.Run(ctx) })
	group.Go(func() error { return p.keepHistory(ctx) })
	group.Go(func() error {
		for a, ok := p.self.nextAssignment(ctx); ok; a, ok = p.self.nextAssignment(ctx) {
			p.engine.Apply(a)
		}
		return nil
	})
	group.Go(func() error {
		for report, err := p.engine.NextReport(ctx); err == nil; report, err = p.engine.NextReport(ctx) {
			p.note(p.self, report.Statuses)
		}
		return nil
	})
	p.awaitKnownAgents(until)

	var flows sync.WaitGroup
	p.mu.Lock()
	p.launch = func(f *flow) { flows.Go(func() { f.run(ctx) }) }
	for _, f := range p.flows {
		p.launch(f)
	}
	p.mu.Unlock()
	close(p.ready)

	select {
	case <-until.Done():
		p.drain()
	case <-ctx.Done():
	}
	stop()
	p.mu.Lock()
	p.launch = nil
	p.mu.Unlock()
	flows.Wait()
	return group.Wait()
}
