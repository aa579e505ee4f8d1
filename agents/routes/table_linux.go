package routes

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"strconv"

	"golang.org/x/net/bpf"
	"golang.org/x/sys/unix"

	"github.com/linecast/linecast/agents"
	"github.com/linecast/linecast/agents/internal/rtnl"
)

// A family is IPv4 or IPv6.
type family struct {
	number       uint8
	name, module string
	anywhere     netip.Addr
}

var (
	ipv4 = &family{unix.AF_INET, "ipv4", "ietf-ipv4-unicast-routing", netip.IPv4Unspecified()}
	ipv6 = &family{unix.AF_INET6, "ipv6", "ietf-ipv6-unicast-routing", netip.IPv6Unspecified()}
)

// A table is one of the kernel's routing tables.
type table struct {
	family *family
	id     uint32
}

var tableNames = map[uint32]string{
	unix.RT_TABLE_DEFAULT: "default", unix.RT_TABLE_MAIN: "main", unix.RT_TABLE_LOCAL: "local",
}

func (t table) name() string {
	return t.family.name + "-" + cmp.Or(tableNames[t.id], strconv.FormatUint(uint64(t.id), 10))
}

func (t table) compare(other table) int {
	return cmp.Or(cmp.Compare(t.family.number, other.family.number), cmp.Compare(t.id, other.id))
}

// tableOf is false for a message that is no route of IPv4 or IPv6, or only an entry of the kernel's cache.
func tableOf(message []byte) (t table, isRoute bool) {
	if len(message) < unix.SizeofRtMsg || flagsOf(message)&unix.RTM_F_CLONED != 0 {
		return t, false
	}
	switch message[familyOffset] {
	case unix.AF_INET:
		t.family = ipv4
	case unix.AF_INET6:
		t.family = ipv6
	}
	t.id = cmp.Or(rtnl.After(message, unix.SizeofRtMsg).Get(unix.RTA_TABLE).Uint32(), uint32(message[tableOffset]))
	return t, t.family != nil
}

// findTables goes through all routes, since the kernel has no list of its tables.
func (r *router) findTables() error {
	s, err := r.namespace.Dial(0)
	if err != nil {
		return err
	}
	defer s.Close()

	var last table
	err = s.Dump(unix.RTM_GETROUTE, make([]byte, unix.SizeofRtMsg), func(message []byte) {
		if t, isRoute := tableOf(message); isRoute && t != last {
			r.note(t)
			last = t
		}
	})
	if err != nil && !errors.Is(err, rtnl.ErrInterrupted) {
		return fmt.Errorf("cannot list the routes: %w", err)
	}
	return nil
}

// watchTables claims each new table, so that a subscription to it comes to this agent.
func (r *router) watchTables(ctx context.Context, store *agents.Store) error {
	for {
		err := r.followTables(ctx, store)
		if ctx.Err() != nil {
			return nil //nolint:nilerr // The socket was closed.
		}
		if !errors.Is(err, unix.ENOBUFS) {
			return err
		}
	}
}

func (r *router) followTables(ctx context.Context, store *agents.Store) error {
	events, err := r.namespace.Dial(unix.RTMGRP_IPV4_ROUTE | unix.RTMGRP_IPV6_ROUTE)
	if err != nil {
		return err
	}
	defer events.Close()
	defer context.AfterFunc(ctx, func() { _ = events.Close() })()

	ignoreKnown(events, r.knownTables())
	if err := r.findTables(); err != nil {
		return err
	}
	for {
		known := r.knownTables()
		ignoreKnown(events, known)
		if err := r.claim(ctx, store); err != nil {
			return err
		}
		if err := r.awaitTable(events, known); err != nil {
			return err
		}
	}
}

func (r *router) awaitTable(events rtnl.Socket, known []table) error {
	for found := false; !found; {
		messages, err := events.Receive()
		if err != nil {
			return err
		}
		for _, message := range messages {
			if t, isRoute := tableOf(message.Data); isRoute && !slices.Contains(known, t) {
				r.note(t)
				found = true
			}
		}
	}
	return nil
}

// ignoreKnown has the kernel drop the events of these tables, so that a busy routing daemon never wakes the agent.
// Where the kernel refuses the filter, as it does for many hundreds of tables, the last one stays.
func ignoreKnown(events rtnl.Socket, tables []table) {
	const (
		familyAt = unix.SizeofNlMsghdr + familyOffset
		// The first attribute of a route is RTA_TABLE. Its header is checked, all the same.
		headerAt = unix.SizeofNlMsghdr + unix.SizeofRtMsg
		idAt     = headerAt + unix.SizeofRtAttr
	)
	drop, keep := bpf.RetConstant{}, bpf.RetConstant{Val: math.MaxUint32}
	// A filter loads numbers in network order, and netlink has them in the host's.
	loaded := func(id uint32, offset int) uint32 {
		return binary.BigEndian.Uint32(rtnl.AppendUint32(nil, unix.RTA_TABLE, id)[offset:])
	}

	program := []bpf.Instruction{
		bpf.LoadAbsolute{Off: headerAt, Size: 4},
		bpf.JumpIf{Cond: bpf.JumpEqual, Val: loaded(0, 0), SkipTrue: 1},
		keep,
	}
	for _, t := range tables {
		program = append(program,
			bpf.LoadAbsolute{Off: familyAt, Size: 1},
			bpf.JumpIf{Cond: bpf.JumpEqual, Val: uint32(t.family.number), SkipFalse: 3},
			bpf.LoadAbsolute{Off: idAt, Size: 4},
			bpf.JumpIf{Cond: bpf.JumpEqual, Val: loaded(t.id, unix.SizeofRtAttr), SkipFalse: 1},
			drop)
	}
	if raw, err := bpf.Assemble(append(program, keep)); err == nil {
		_ = events.SetBPF(raw)
	}
}
