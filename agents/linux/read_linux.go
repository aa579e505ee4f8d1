package linux

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/linecast/linecast/agents/internal/model"
	"github.com/linecast/linecast/agents/internal/rtnl"
	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// pollInterval is how often what changes silently is read, while it is subscribed to on change.
const pollInterval = time.Second

// pathsIn returns those of the paths below an interface that the schema has.
func pathsIn(list *schema.Node, ways ...[]string) (paths []data.Path) {
	for _, way := range ways {
		node := list
		for _, name := range way {
			node = model.Member(node, name)
		}
		if node != nil {
			paths = append(paths, data.PathOf(node))
		}
	}
	return paths
}

// read asks the kernel for what no event tells, as far as that is wanted.
func (h *host) read(demand engine.Demand, now time.Time) error {
	polled := slices.ContainsFunc(h.silentPaths, demand.Watches)
	if polled {
		defer func() { h.poll.Reset(h.nextPoll.Sub(now)) }()
	}
	isDue := func(paths []data.Path) bool { return slices.ContainsFunc(paths, demand.Sends) }
	silentDue := isDue(h.silentPaths) || (polled && !now.Before(h.nextPoll))
	if silentDue {
		h.nextPoll = now.Add(pollInterval)
	} else if !demand.Counters {
		return h.unread
	}

	s, err := h.dial(0)
	if err != nil {
		return fmt.Errorf("cannot read the counters: %w", err)
	}
	defer s.Close()

	if demand.Counters {
		err = failure("counters", h.readCounters(s, now))
	}
	if silentDue {
		err = cmp.Or(err, failure("descriptions", h.readSilent(s, now)))
	}
	if isDue(h.neighbourPaths) {
		err = cmp.Or(err, failure("neighbours", h.readNeighbours(s)))
	}
	return err
}

// failure passes over an interruption, which costs at most some entries until the next reading.
func failure(what string, err error) error {
	if err == nil || errors.Is(err, rtnl.ErrInterrupted) {
		return nil
	}
	return fmt.Errorf("cannot read the %s: %w", what, err)
}

func (h *host) readCounters(s socket, now time.Time) error {
	return s.counters(func(index int32, c counters) {
		if e := h.entries[index]; e != nil {
			e.count(c, h.leaves, now)
		}
	})
}

func (h *host) readSilent(s socket, now time.Time) error {
	return s.silent(func(index int32, fresh silent) {
		if l, known := h.known[index]; known && l.silent != fresh {
			l.silent = fresh
			h.known[index] = l
		}
		if e := h.entries[index]; e != nil && e.last.silent != fresh {
			l := e.last
			l.silent = fresh
			e.update(l, now)
			h.snapshot.Changed = append(h.snapshot.Changed, e.path)
		}
	})
}

func (h *host) readNeighbours(s socket) error {
	all, err := s.neighbours()
	for index, e := range h.entries {
		if slices.Equal(e.neighbours, all[index]) {
			continue
		}
		e.neighbours = all[index]
		if e.setIP() {
			h.snapshot.Changed = append(h.snapshot.Changed, e.path)
		}
	}
	return err
}
