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
	"github.com/linecast/linecast/agents/internal/rtnl"
	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/engine/driver"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A host keeps one entry for each selected interface, and updates them in place.
type host struct {
	config    Config
	namespace rtnl.Namespace
	list      *schema.Node
	leaves    counterLeaves
	// silentPaths lead to what changes without an event, and neighbourPaths to what is only read when it is due.
	silentPaths, neighbourPaths []data.Path
	// poll fires at nextPoll, while an on-change subscription needs that.
	poll *time.Timer
	log  *slog.Logger

	mu sync.Mutex
	// known has the links that are not selected too, which a new name may change.
	known table
	// pending has the links that the next sample must show. The zero link is one that is gone.
	pending    table
	restackDue bool
	entries    map[int32]*entry
	snapshot   engine.Snapshot
	nextPoll   time.Time
	// unread is why the last reading failed.
	unread error
}

func newSource(config Config) (agents.Source, error) {
	place := rtnl.NamespaceCalled(config.Namespace)
	if err := place.Check(); err != nil {
		return agents.Source{}, fmt.Errorf("cannot read interfaces from netlink: %w", err)
	}

	return driver.New(func(agent driver.Agent) driver.Driver {
		if config.NamePrefix != "" && config.IndexOffset == 0 {
			config.IndexOffset = model.IndexBase(agent.ID)
		}
		return driver.Driver{
			Open: func(set *schema.Set) (engine.Source, error) { return open(set, config, agent.Log) },
			Run:  place.AwaitDeletion,
		}
	}), nil
}

func open(set *schema.Set, config Config, log *slog.Logger) (engine.Source, error) {
	list, err := model.Interfaces(set)
	if err != nil {
		return nil, err
	}

	h := &host{
		config:         config,
		namespace:      rtnl.NamespaceCalled(config.Namespace),
		list:           list,
		leaves:         newCounterLeaves(list),
		silentPaths:    pathsIn(list, []string{"description"}, []string{ipv6, "mtu"}),
		neighbourPaths: pathsIn(list, []string{ipv4, "neighbor"}, []string{ipv6, "neighbor"}),
		poll:           time.NewTimer(pollInterval),
		log:            log,
		known:          table{},
		pending:        table{},
		entries:        map[int32]*entry{},
		snapshot:       engine.Snapshot{Operational: data.New(set.Root)},
	}
	if err := h.fill(); err != nil {
		return nil, fmt.Errorf("cannot read interfaces from netlink: %w", err)
	}
	return h, nil
}

func (h *host) dial(groups uint32) (socket, error) {
	s, err := h.namespace.Dial(groups)
	return socket{s}, err
}

// fill takes the first list, even one with gaps, which Watch will close.
func (h *host) fill() error {
	s, err := h.dial(0)
	if err != nil {
		return err
	}
	defer s.Close()

	all, err := s.links(withoutStatistics)
	if err != nil && !errors.Is(err, rtnl.ErrInterrupted) {
		return err
	}
	h.replaceAll(s, all)
	return nil
}

func (h *host) Describe() engine.Description {
	unreported := model.NotOnChange(h.list)
	for _, path := range h.neighbourPaths {
		unreported = append(unreported, path.Last().Node.Path())
	}

	description := engine.Description{Name: "linux"}
	description.Capability.NotOnChange = unreported
	return description
}

func (h *host) Sample(demand engine.Demand) (engine.Snapshot, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	now := time.Now()
	h.showPending(now)
	if h.restackDue {
		h.restackDue = false
		h.restack()
	}

	// The changes are still worth having, so a failure here does not fail the sample.
	h.unread = h.read(demand, now)
	h.snapshot.Incomplete = demand.Counters && h.unread != nil
	h.snapshot.Problem = h.problem()
	return h.snapshot, nil
}

func (h *host) problem() error {
	if len(h.entries) == 0 {
		return fmt.Errorf("no interface matches %s, so there is nothing to publish", h.config.selection())
	}
	return h.unread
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
