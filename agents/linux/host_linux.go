package linux

import (
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/linecast/linecast/agents"
	"github.com/linecast/linecast/agents/internal/model"
	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/engine/driver"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A host keeps one entry for each selected interface, and updates them in place.
type host struct {
	config    Config
	namespace namespace
	list      *schema.Node
	leaves    counterLeaves
	log       *slog.Logger
	// known belongs to Watch. It has the links that are not selected too, which a new name may change.
	known table

	mu sync.Mutex
	// pending has the links that the next sample must show. The zero link is one that is gone.
	pending  table
	entries  map[int32]*entry
	snapshot engine.Snapshot
	// uncounted is why the last attempt to read the counters failed.
	uncounted error
}

func newSource(config Config) (agents.Source, error) {
	place := namespaceCalled(config.Namespace)
	trial, err := place.dial(0)
	if err != nil {
		return agents.Source{}, fmt.Errorf("cannot read interfaces from netlink: %w", err)
	}

	return driver.New(func(agent driver.Agent) driver.Driver {
		if config.NamePrefix != "" && config.IndexOffset == 0 {
			config.IndexOffset = model.IndexBase(agent.ID)
		}
		d := driver.Driver{Open: func(set *schema.Set) (engine.Source, error) { return open(set, config, agent.Log) }}
		if place != "" {
			d.Run = place.awaitDeletion
		}
		return d
	}), trial.Close()
}

func open(set *schema.Set, config Config, log *slog.Logger) (engine.Source, error) {
	list, err := model.Interfaces(set)
	if err != nil {
		return nil, err
	}

	h := &host{
		config:    config,
		namespace: namespaceCalled(config.Namespace),
		list:      list,
		leaves:    newCounterLeaves(list),
		log:       log,
		pending:   table{},
		entries:   map[int32]*entry{},
		snapshot:  engine.Snapshot{Operational: data.New(set.Root)},
	}
	// Watch will fill any gaps.
	if err := h.relist(); err != nil && !errors.Is(err, errInterrupted) {
		return nil, fmt.Errorf("cannot read interfaces from netlink: %w", err)
	}
	return h, nil
}

func (h *host) Describe() engine.Description {
	description := engine.Description{Name: "linux"}
	description.Capability.NotOnChange = model.NotOnChange(h.list)
	return description
}

func (h *host) Sample(demand engine.Demand) (engine.Snapshot, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	now := time.Now()
	h.showPending(now)
	h.snapshot.Incomplete = false
	if demand.Counters {
		// The changes are still worth having, so a failure here does not fail the sample.
		h.uncounted = h.count(now)
		h.snapshot.Incomplete = h.uncounted != nil
	}
	h.snapshot.Problem = h.problem()
	return h.snapshot, nil
}

func (h *host) problem() error {
	switch {
	case len(h.entries) == 0:
		return fmt.Errorf("no interface matches %s, so there is nothing to publish", h.config.selection())
	case h.uncounted != nil:
		return fmt.Errorf("cannot read the counters: %w", h.uncounted)
	}
	return nil
}

func (h *host) showPending(now time.Time) {
	h.snapshot.Changed = nil
	reshaped := false
	for _, index := range slices.Sorted(maps.Keys(h.pending)) {
		l := h.pending[index]
		e := h.entries[index]
		if e != nil && e.last.name == l.name {
			if e.update(l, now) {
				h.snapshot.Changed = append(h.snapshot.Changed, e.path)
			}
			continue
		}

		reshaped = true
		if e != nil {
			delete(h.entries, index)
			h.snapshot.Changed = append(h.snapshot.Changed, e.path)
		}
		if l.index != 0 {
			h.entries[index] = newEntry(h.list, h.config, l, now)
			h.entries[index].count(l.counters, h.leaves, now)
			h.snapshot.Changed = append(h.snapshot.Changed, h.entries[index].path)
		}
	}

	if len(h.pending) > 0 {
		h.pending = table{}
	}
	if reshaped {
		h.reshape()
	}
}

// reshape builds a new tree of the entries, in the kernel's order.
func (h *host) reshape() {
	interfaces := h.snapshot.Operational.Put(data.New(h.list.Holder))
	h.snapshot.Claims = make([]data.Path, 0, len(h.entries))
	h.snapshot.Shape++
	for _, index := range slices.Sorted(maps.Keys(h.entries)) {
		// Names that differ only in what YANG cannot spell have one key, and the first keeps it.
		if e := h.entries[index]; interfaces.Lookup(h.list, e.node.Keys()...) == nil {
			interfaces.Put(e.node)
			h.snapshot.Claims = append(h.snapshot.Claims, e.path)
		}
	}
}

func (h *host) count(now time.Time) error {
	s, err := h.namespace.dial(0)
	if err != nil {
		return err
	}
	defer s.Close()
	return s.counters(func(index int32, c counters) {
		if e := h.entries[index]; e != nil {
			e.count(c, h.leaves, now)
		}
	})
}
