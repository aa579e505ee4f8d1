package routes

import (
	"errors"
	"fmt"
	"net/netip"

	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"

	"github.com/linecast/linecast/agents"
	"github.com/linecast/linecast/agents/internal/rtnl"
)

// A reading turns one table into the content of a RIB's routes.
type reading struct {
	router *router
	table  table
	socket rtnl.Socket
	rows   *agents.Table
	// patterns has what routes have in common, by their traits.
	patterns map[string]*pattern
	// objects is nil until a route needs one.
	objects map[uint32]object
	// served is the last destination for which a route was active.
	served destination
	traits []byte
	err    error
}

// A pattern is a route without its prefix.
type pattern struct {
	active, standby agents.Record
	usable          bool
}

// A destination is what a route matches.
type destination struct {
	prefix, source netip.Prefix
	tos            uint8
}

func (r *router) read(t table) (*agents.Record, error) {
	s, err := r.namespace.Dial(0)
	if err != nil {
		return nil, err
	}
	defer s.Close()

	content := new(agents.Record)
	reading := &reading{
		router:   r,
		table:    t,
		socket:   s,
		rows:     content.AddTable("route", t.family.module+":destination-prefix"),
		patterns: map[string]*pattern{},
	}

	request := make([]byte, unix.SizeofRtMsg)
	request[familyOffset] = t.family.number
	// With this option the kernel lists only one table. Before Linux 4.20 it lists all, and take passes over the rest.
	if s.SetOption(netlink.GetStrictCheck, true) == nil {
		request = rtnl.AppendUint32(request, unix.RTA_TABLE, t.id)
	}

	err = s.Dump(unix.RTM_GETROUTE, request, reading.take)
	// A table that has never had a route is not there. And one that is long never stands still while it is listed.
	if err != nil && !errors.Is(err, unix.ENOENT) && !errors.Is(err, rtnl.ErrInterrupted) {
		return nil, fmt.Errorf("cannot list the routes: %w", err)
	}
	return content, reading.err
}

func (r *reading) take(message []byte) {
	if t, isRoute := tableOf(message); !isRoute || t != r.table {
		return
	}
	to := r.split(message)
	p := r.patterns[string(r.traits)]
	if p == nil {
		p = r.newPattern(message, to)
		r.patterns[string(r.traits)] = p
	}

	// The kernel lists the routes to a destination together, with the one that it prefers first.
	record := &p.standby
	if p.usable && to != r.served {
		record = &p.active
		r.served = to
	}
	var room [len("ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff/128")]byte
	r.rows.Append(record, agents.Text(string(to.prefix.AppendTo(room[:0]))))
}

// split returns a route's destination, and puts into traits all else of it that is published.
func (r *reading) split(message []byte) destination {
	address := r.table.family.anywhere
	to := destination{tos: message[tosOffset]}
	r.traits = append(r.traits[:0], message[sourceLengthOffset:unix.SizeofRtMsg]...)

	for kind, content := range rtnl.After(message, unix.SizeofRtMsg).All {
		switch kind {
		case unix.RTA_DST:
			address = content.Addr()
		case unix.RTA_SRC:
			to.source = netip.PrefixFrom(content.Addr(), int(message[sourceLengthOffset]))
			fallthrough
		case unix.RTA_PRIORITY, unix.RTA_OIF, unix.RTA_GATEWAY, unix.RTA_VIA, unix.RTA_MULTIPATH, objectAttribute:
			r.traits = append(r.traits, byte(kind), byte(len(content)), byte(len(content)>>8))
			r.traits = append(r.traits, content...)
		}
	}
	to.prefix = netip.PrefixFrom(address, int(message[lengthOffset]))
	return to
}
