package linux

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"

	"github.com/linecast/linecast/internal/engine"
)

const (
	// eventBuffer is in bytes. The kernel grants no more than net.core.rmem_max.
	eventBuffer = 1 << 20
	// relistPause lets a burst of changes pass before the links are listed again.
	relistPause = 50 * time.Millisecond
)

// Watch applies what each event itself says, so that the way back from a change does not hide it.
func (h *host) Watch(ctx context.Context, listener engine.Listener) error {
	for ctx.Err() == nil {
		switch err := h.follow(ctx, listener); {
		case ctx.Err() != nil:
		case errors.Is(err, unix.ENOBUFS):
			h.log.Warn("the kernel dropped events; listing the interfaces again")
		case !errors.Is(err, errInterrupted):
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
	events, err := h.namespace.dial(unix.RTMGRP_LINK | unix.RTMGRP_IPV4_IFADDR | unix.RTMGRP_IPV6_IFADDR)
	if err != nil {
		return err
	}
	defer events.Close()
	defer context.AfterFunc(ctx, func() { _ = events.Close() })()

	_ = events.SetReadBuffer(eventBuffer) // A smaller one only overflows sooner.
	if err := h.relist(); err != nil {
		return err
	}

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
	index, err := h.known.apply(event)
	if index != 0 && h.announce(s, index) {
		listener.Changed()
	}
	return err
}

// relist leaves things as they are if the list is interrupted, unless there is none yet.
func (h *host) relist() error {
	s, err := h.namespace.dial(0)
	if err != nil {
		return err
	}
	defer s.Close()

	all, err := s.links()
	if all == nil || (err != nil && h.known != nil) {
		return err
	}

	remains := func(index int32) bool { return all[index].index != 0 }
	gone := slices.DeleteFunc(slices.Collect(maps.Keys(h.known)), remains)
	h.known = all
	h.announce(s, slices.AppendSeq(gone, maps.Keys(all))...)
	return err
}

// announce hands the state of some links to the next sample, and reports whether any of them matters.
func (h *host) announce(s socket, indexes ...int32) (matters bool) {
	h.mu.Lock()
	defer h.mu.Unlock()

	for _, index := range indexes {
		l, exists := h.known[index]
		if !exists || !h.config.selects(l.name) {
			l = link{}
		} else if l.isUp() {
			l.speed = s.speed(l.name)
		}
		if _, waiting := h.pending[index]; waiting || l.index != 0 || h.entries[index] != nil {
			h.pending[index] = l
			matters = true
		}
	}
	return matters
}
