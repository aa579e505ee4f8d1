// Package alarms keeps the parent's own alarms (RFC 8632): it compares what is wrong now with the list,
// and puts each difference on the event stream.
//
// It owns that list. It reads the roster, the flows and the configuration, and writes to the event log.
package alarms

import (
	"context"
	"crypto/x509"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/linecast/linecast/internal/parent/flow"
	"github.com/linecast/linecast/internal/parent/history/eventlog"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/process/wake"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/store"
)

const (
	// leastInterval lies between two looks, however fast the parent's state changes.
	leastInterval = 100 * time.Millisecond
	// longestInterval is for what nothing announces: the passing of time, and a certificate's file.
	longestInterval = 5 * time.Second
	// mostUnsent bounds the notifications that wait for a log that cannot be written.
	mostUnsent = 10_000
)

// Config is what the alarms are made from.
type Config struct {
	Schema *schema.Set
	Roster *roster.Roster
	Flows  *flow.Flows
	Events *eventlog.Log
	// Running returns the configuration.
	Running func() *data.Node
	// Certificates, unless nil, returns those in use that the configuration does not have, by file name.
	Certificates func() map[string]*x509.Certificate
	// Wake is raised when the parent's state may have changed. Changed is called when the list has.
	Wake    wake.Signal
	Changed func()
	Log     *slog.Logger
}

// Alarms are safe for concurrent use.
type Alarms struct {
	config Config
	// nodes is nil if a device's modules leave no place for the alarms.
	nodes *nodes

	// These belong to Run.
	certificates certificateCache
	unsent       []store.Event

	mu   sync.Mutex
	list list
}

// New returns the alarms as the event log last had them, so that one which ended meanwhile is still cleared.
func New(config Config) *Alarms {
	a := &Alarms{config: config, nodes: nodesOf(config.Schema)}
	if a.nodes == nil {
		config.Log.Warn("the parent raises no alarms, because the device's ietf-alarms lacks what they need")
		return a
	}

	for _, event := range config.Events.Boot().Events {
		if change, ok := a.nodes.changeIn(event); ok {
			a.list.apply(change)
		}
	}
	a.list.purge()
	a.claim()
	return a
}

// Run follows the parent's state until ctx ends.
func (a *Alarms) Run(ctx context.Context) {
	for a.nodes != nil && ctx.Err() == nil {
		a.look(time.Now())
		a.send(ctx)

		select {
		case <-ctx.Done():
		case <-time.After(leastInterval):
		}
		select {
		case <-ctx.Done():
		case <-a.config.Wake:
		case <-time.After(longestInterval):
		}
	}
}

func (a *Alarms) look(now time.Time) {
	present := slices.Concat(a.ofPublishers(), a.ofReceivers(), a.ofCertificates(now))

	a.mu.Lock()
	changes := a.list.follow(present, now)
	a.mu.Unlock()
	if changes == nil {
		return
	}

	for _, change := range changes {
		a.config.Log.Info("alarm", "type", change.kind, "severity", change.severity, "resource", change.resource)
		a.unsent = append(a.unsent, a.nodes.notification(change))
	}
	a.claim()
	a.config.Changed()
}

// send keeps what it cannot write for the next time.
func (a *Alarms) send(ctx context.Context) {
	if excess := len(a.unsent) - mostUnsent; excess > 0 {
		a.config.Log.Error("dropped notifications of alarms", "count", excess)
		a.unsent = slices.Delete(a.unsent, 0, excess)
	}
	if len(a.unsent) == 0 {
		return
	}

	if err := a.config.Events.Append(context.WithoutCancel(ctx), store.Edit{}, a.unsent...); err != nil {
		a.config.Log.Warn("cannot write the notifications of alarms to the event log", "error", err)
		return
	}
	a.unsent = nil
}

// claim asks for all of /alarms, and failing that for whatever of its own parts no agent has.
func (a *Alarms) claim() {
	a.config.Roster.Offer(a.nodes.claims(a.tree()))
}

func (a *Alarms) tree() *data.Node {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.nodes.tree(&a.list)
}

// AddState puts into a tree the alarms and their inventory, as far as no agent owns those nodes.
func (a *Alarms) AddState(root *data.Node) {
	if a.nodes == nil {
		return
	}

	isElsewhere := func(claim data.Path) bool { return claim[0].Node != a.nodes.top }
	granted := slices.DeleteFunc(a.config.Roster.Table().OwnClaims(), isElsewhere)
	if alarms := a.tree().Extract(granted).Lookup(a.nodes.top); alarms != nil {
		root.Put(alarms)
	}
}
