// Package roster knows the publishers: who is registered, what each owns, and so how a subscription is decomposed.
//
// It owns the resource-location table, each publisher's assignments, and the agents in the database.
// It knows no socket and no subscription's state. Its methods are safe for concurrent use.
package roster

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/process/wake"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/store"
)

// Config is what a roster needs.
type Config struct {
	Schema   *schema.Set
	Store    *store.Store
	Hostname string
	// Self describes the parent as a publisher.
	Self link.Hello
	// Known are the agents that the last parent had.
	Known []uint32
	// Attendance has the agents that had not said goodbye to it.
	Attendance []store.Attendee
	// Changed is called, with no lock held, when a publisher has come or gone or the table is new. It must not block.
	Changed func()
	Log     *slog.Logger
}

// A Roster is the publishers.
type Roster struct {
	Names  *Names
	Trials Trials

	config Config
	self   *Publisher
	table  atomic.Pointer[Table]
	// arrival is raised when an agent states its claims.
	arrival wake.Signal
	known   knownAgents
	reads   pendingReads
	spares  spares

	mu         sync.Mutex
	publishers map[uint32]*Publisher
	// claims are of the publishers that have stated any.
	claims map[*Publisher][]claim
	// silent holds the agents that were cut off but are still connected, with what they owned.
	silent     map[uint32]holding
	attendance *attendance
}

// New returns a roster that has the parent alone, with its claims.
func New(config Config, ownClaims []string) *Roster {
	self := NewPublisher(config.Self)
	r := &Roster{
		config:     config,
		self:       self,
		arrival:    wake.New(),
		known:      knownAgents{ids: slices.Clone(config.Known)},
		publishers: map[uint32]*Publisher{self.ID(): self},
		claims:     map[*Publisher][]claim{self: parseClaims(config.Schema, ownClaims)},
		silent:     map[uint32]holding{},
		attendance: newAttendance(config.Attendance),
	}
	r.Names = &Names{roster: r}
	r.Trials = Trials{roster: r}
	r.rebuildTable()
	return r
}

// Self returns the parent as a publisher.
func (r *Roster) Self() *Publisher { return r.self }

// Table returns the resource-location table as it is now.
func (r *Roster) Table() *Table { return r.table.Load() }

// Publisher returns the one that has an id now, or nil.
func (r *Roster) Publisher(id uint32) *Publisher {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.publishers[id]
}

// Register admits an agent unless its id or source port is taken. The caller must Dismiss it when its session ends.
func (r *Roster) Register(ctx context.Context, hello link.Hello) (*Publisher, error) {
	r.awaitVacancy(ctx, hello)
	if hello.Version != link.Version {
		return nil, fmt.Errorf("it speaks version %d of the link and the parent speaks %d", hello.Version, link.Version)
	}

	agent, err := r.admit(hello)
	if err != nil {
		return nil, err
	}
	r.config.Log.Info("agent registered",
		"publisher", hello.ID, "source", hello.Source, "source-port", hello.SourcePort)
	r.remember(ctx, hello.ID)
	r.save(ctx)
	return agent, nil
}

// awaitVacancy finds out whether the agent that has the id is alive.
// A card that restarts may be back before its old session is found dead.
func (r *Roster) awaitVacancy(ctx context.Context, hello link.Hello) {
	holder := r.Publisher(hello.ID)
	if holder == nil || holder == r.self || holder.hello.Instance == hello.Instance {
		return
	}

	// What comes at first may have been on its way for long.
	fresh := time.Now().Add(link.Heartbeat)
	for tick := time.Tick(link.Heartbeat / 4); !holder.heardAfter(fresh); {
		holder.Prompt()
		select {
		case <-holder.gone:
			return
		case <-ctx.Done():
			return
		case <-tick:
		}
	}
}

func (r *Roster) admit(hello link.Hello) (*Publisher, error) {
	defer r.config.Changed()
	r.mu.Lock()
	defer r.mu.Unlock()
	for id, other := range r.publishers {
		switch {
		case other != r.self && id == hello.ID && other.hello.Instance == hello.Instance:
			r.remove(other) // The same process, back before its old session was found dead.
		case other == r.self && id == hello.ID:
			return nil, fmt.Errorf("publisher id %d is taken by the parent", id)
		case id == hello.ID:
			const taken = "publisher id %d is taken by the agent with source port %d"
			return nil, fmt.Errorf(taken, id, other.hello.SourcePort)
		case other.hello.SourcePort == hello.SourcePort && !hello.NoExport && !other.hello.NoExport:
			return nil, fmt.Errorf("source port %d is taken by publisher %d", hello.SourcePort, id)
		}
	}

	agent := NewPublisher(hello)
	r.publishers[hello.ID] = agent
	delete(r.silent, hello.ID)
	if r.attendance.arrive(hello) {
		r.config.Log.Info("a missing agent has returned", "publisher", hello.ID)
	}
	return agent, nil
}

// Claim replaces a publisher's claims.
func (r *Roster) Claim(from *Publisher, paths []string) {
	claims := from.confine(parseClaims(r.config.Schema, paths))
	for i := range claims {
		claims[i].yields = from.hello.Yields
	}

	defer r.config.Changed()
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.publishers[from.ID()] == from {
		r.claims[from] = claims
		r.rebuildTable()
		r.arrival.Raise()
	}
}

// Dismiss ends an agent's session, and takes what it owned out of the table.
func (r *Roster) Dismiss(ctx context.Context, agent *Publisher, how Departure) {
	defer r.save(ctx)
	defer r.config.Changed()
	r.mu.Lock()
	defer r.mu.Unlock()

	id := agent.ID()
	connected := r.publishers[id] == agent
	silent := r.silent[id].publisher == agent
	r.remove(agent)
	if silent {
		delete(r.silent, id)
	}

	switch {
	case how.Goodbye && (connected || silent):
		r.attendance.drop(id)
	case connected:
		r.miss(id, how.Cause)
	}
}

// CutOff dismisses an agent that does not answer, and remembers it as silent until its session ends.
func (r *Roster) CutOff(agent *Publisher) {
	defer r.config.Changed()
	r.mu.Lock()
	defer r.mu.Unlock()

	for _, h := range r.Table().holdings {
		if h.publisher == agent {
			r.silent[agent.ID()] = h
			r.config.Log.Warn("cut off an agent that does not answer", "publisher", agent.ID())
		}
	}
	if r.publishers[agent.ID()] == agent {
		r.miss(agent.ID(), "it did not answer, and was cut off")
	}
	r.remove(agent)
}

// remove runs under mu.
func (r *Roster) remove(agent *Publisher) {
	if r.publishers[agent.ID()] != agent {
		return
	}
	delete(r.publishers, agent.ID())
	delete(r.claims, agent)
	close(agent.gone)
	r.rebuildTable()
}

// rebuildTable runs under mu.
func (r *Roster) rebuildTable() {
	publishers := slices.SortedFunc(maps.Values(r.publishers), byID)
	table := buildTable(r.self, publishers, r.claims, r.Table())
	for _, h := range table.holdings {
		granted := h.grantedPaths()
		if _, stated := r.claims[h.publisher]; stated && h.publisher != r.self {
			r.attendance.noteClaims(h.publisher.ID(), granted)
		}
		if h.publisher.grant(granted, h.refused) && len(h.refused) > 0 {
			r.config.Log.Warn("refused claims that are invalid or overlap another, or are outside the credentials",
				"publisher", h.publisher.ID(), "claims", h.refused)
		}
	}
	r.table.Store(table)
}

// holdings returns what the registered publishers have and what the silent ones had, each in order of id.
func (r *Roster) holdings() (connected, silent []holding) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.Table().holdings, slices.SortedFunc(maps.Values(r.silent), byPublisher)
}
