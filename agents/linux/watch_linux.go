package linux

import (
	"context"
	"errors"
	"maps"
	"time"

	"github.com/mdlayher/netlink"
	"golang.org/x/sync/errgroup"
	"golang.org/x/sys/unix"

	"github.com/linecast/linecast/agents/internal/rtnl"
	"github.com/linecast/linecast/internal/engine"
)

const (
	// eventBuffer is in bytes. The kernel grants no more than net.core.rmem_max.
	eventBuffer = 1 << 20
	// relistPause lets a burst of changes pass before the links are listed again.
	relistPause = 50 * time.Millisecond

	eventGroups = unix.RTMGRP_LINK | unix.RTMGRP_IPV4_IFADDR | unix.RTMGRP_IPV6_IFADDR |
		1<<(unix.RTNLGRP_IPV4_NETCONF-1) | 1<<(unix.RTNLGRP_IPV6_NETCONF-1)
)

// Watch applies what each event itself says, so that the way back from a change does not hide it.
func (h *host) Watch(ctx context.Context, listener engine.Listener) error {
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		return engine.Guard(h.log, func() error { return h.keepFollowing(ctx, listener) })
	})
	for {
		select {
		case <-ctx.Done():
			return group.Wait()
		case <-h.poll.C:
			listener.Changed()
		}
	}
}

func (h *host) keepFollowing(ctx context.Context, listener engine.Listener) error {
	for ctx.Err() == nil {
		switch err := h.follow(ctx, listener); {
		case ctx.Err() != nil:
		case errors.Is(err, unix.ENOBUFS):
			h.log.Warn("the kernel dropped events; listing the interfaces again")
		case !errors.Is(err, rtnl.ErrInterrupted):
			return err
		}
		select {
		case <-ctx.Done():
		case <-time.After(relistPause):
		}
	}
	return nil
}

// follow starts from a fresh list, on a fresh socket that has no events from before a gap.
func (h *host) follow(ctx context.Context, listener engine.Listener) error {
	events, err := h.dial(eventGroups)
	if err != nil {
		return err
	}
	defer events.Close()
	defer context.AfterFunc(ctx, func() { _ = events.Close() })()

	_ = events.SetReadBuffer(eventBuffer) // A smaller one only overflows sooner.
	all, err := h.listLinks()
	if err != nil {
		return err
	}
	for _, l := range all {
		h.showFlaps(events, l, listener)
	}
	h.replaceAll(events, all)
	listener.Changed()

	for {
		messages, err := events.Receive()
		if err != nil {
			return err
		}
		for _, message := range messages {
			if err := h.take(events, message, listener); err != nil {
				return err
			}
		}
	}
}

func (h *host) take(s socket, event netlink.Message, listener engine.Listener) error {
	// The event is applied to a table of its one link, so that no sample sees it before the flaps that it reveals.
	index := indexIn(event.Header.Type, event.Data)
	one := table{}
	if l := h.lookUp(index); l.index != 0 {
		one[index] = l
	}
	if changed, err := one.apply(event.Header.Type, event.Data); changed == 0 {
		return err
	}

	h.showFlaps(s, one[index], listener)
	if h.replace(s, table{index: one[index]}) {
		listener.Changed()
	}
	return nil
}

func (h *host) lookUp(index int32) link {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.known[index]
}

// showFlaps has a sample taken of each state that a link was in since it was last heard of.
func (h *host) showFlaps(s socket, now link, listener engine.Listener) {
	for _, state := range missedStates(h.lookUp(now.index), now) {
		if h.replace(s, table{now.index: state}) {
			listener.Changed()
		}
	}
}

// listLinks returns a list with gaps beside rtnl.ErrInterrupted.
func (h *host) listLinks() (table, error) {
	s, err := h.dial(0)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	return s.links(withoutStatistics)
}

// replaceAll is replace, and also forgets the links that are not in the list.
func (h *host) replaceAll(s socket, all table) {
	changes := table{}
	h.mu.Lock()
	for index := range h.known {
		changes[index] = link{}
	}
	h.mu.Unlock()

	maps.Copy(changes, all)
	h.replace(s, changes)
}

// replace hands links to the next sample, and reports whether any of them matters. The zero link is one that is gone.
func (h *host) replace(s socket, changes table) (matters bool) {
	h.mu.Lock()
	defer h.mu.Unlock()

	for index, l := range changes {
		h.restackDue = h.restackDue || l.hasOtherLayersThan(h.known[index])
		h.known[index] = l
		if l.index == 0 {
			delete(h.known, index)
		}

		if !h.config.selects(l.name) {
			l = link{}
		} else if l.isUp() {
			l.speed = s.speed(l.name)
		}
		if _, waiting := h.pending[index]; waiting || l.index != 0 || h.entries[index] != nil {
			h.pending[index] = l
			matters = true
		}
	}
	return matters || h.restackDue
}
