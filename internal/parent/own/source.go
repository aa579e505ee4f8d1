// Package own makes the parent a publisher, through the same engine as an agent. It publishes the parent's own
// data, and that of the agents that do not export.
//
// It owns that engine and its last sample. It reads the datastores and the roster, and reports to the flows.
package own

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/parent/datastore"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/process/wake"
	"github.com/linecast/linecast/internal/yang/data"
)

// proxyPatience is how long the parent's own updates wait for an agent that does not export.
const proxyPatience = 2 * time.Second

const (
	receiverList = "/" + model.SubscriptionList + "/receivers/receiver"
	sessionList  = "/" + model.NETCONFState + "/sessions/session"
)

// capability leaves the parent's counters out of on-change subscriptions, which they would otherwise feed for ever.
var capability = link.Capability{NotOnChange: []string{
	receiverList + "/sent-event-records",
	receiverList + "/excluded-event-records",
	receiverList + "/linecast:delivery",
	"/" + model.Streams + "/stream/replay-log-aged-time",
	"/" + model.NACM + "/denied-operations",
	"/" + model.NACM + "/denied-data-writes",
	"/" + model.NACM + "/denied-notifications",
	"/" + model.Publishers + "/publisher/clock-offset",
	"/" + model.Publishers + "/publisher/component",
}}

// netconfCounters join them on a node with NETCONF.
var netconfCounters = []string{
	sessionList + "/in-rpcs",
	sessionList + "/in-bad-rpcs",
	sessionList + "/out-rpc-errors",
	sessionList + "/out-notifications",
	"/" + model.NETCONFState + "/statistics",
}

// Changes tells the parent's engine that its data may have changed. It is safe for concurrent use.
type Changes struct {
	unseen atomic.Bool
	wake   wake.Signal
	// Echo is raised too, for one more listener.
	Echo wake.Signal
}

// NewChanges returns a way to tell of changes, which can be used before there is an engine.
func NewChanges() *Changes { return &Changes{wake: wake.New(), Echo: wake.New()} }

// Note does not block.
func (c *Changes) Note() {
	c.unseen.Store(true)
	c.wake.Raise()
	c.Echo.Raise()
}

// source is an engine.Source.
type source struct {
	changes *Changes
	reader  *datastore.Reader
	roster  *roster.Roster
	// counted has the top-level nodes in which the agents' counts show.
	counted []data.Path

	table    *roster.Table
	snapshot engine.Snapshot
}

func newSource(config Config) *source {
	s := &source{changes: config.Changes, reader: config.Reader, roster: config.Roster}
	for _, name := range []string{model.Subscriptions, model.Publishers, model.NACM} {
		s.counted = append(s.counted, data.PathOf(config.Schema.Root.At(name)))
	}
	return s
}

func (*source) Describe() engine.Description {
	return engine.Description{Name: "parent", Capability: capability}
}

func (s *source) Watch(ctx context.Context, listener engine.Listener) error {
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-s.changes.wake:
			listener.Changed()
		}
	}
}

func (s *source) Sample(demand engine.Demand) (engine.Snapshot, error) {
	s.snapshot.Changed = nil
	if s.changes.unseen.Swap(false) {
		s.snapshot.Changed = []data.Path{nil}
	}
	if table := s.roster.Table(); table != s.table {
		s.table = table
		s.snapshot.Claims = table.Carried(s.roster.Self())
		s.snapshot.Shape++
	}

	if demand.Counters && slices.ContainsFunc(s.counted, demand.Wants) {
		s.roster.Survey()
	}

	ctx, cancel := context.WithTimeout(context.Background(), proxyPatience)
	defer cancel()
	operational, running := s.reader.Sample(demand.Wants)
	carried := s.table.NotExporting(demand.Wants)
	whole, failed := s.roster.ReadAll(ctx, operational, carried, "/")

	s.snapshot.Operational = whole
	s.snapshot.Running = running
	s.snapshot.Incomplete = failed != nil
	s.snapshot.Outdated = slices.ContainsFunc(carried, func(p *roster.Publisher) bool { return p.Problem() != "" })
	return s.snapshot, nil
}
