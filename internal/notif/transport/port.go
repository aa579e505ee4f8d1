// Package transport gives a publisher its source port, and a sender from it for each endpoint.
package transport

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"syscall"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/notif/https"
	"github.com/linecast/linecast/internal/notif/udp"
)

// A Port is the source port of one process (draft-ietf-netconf-distributed-notif-17, 8). It is safe for concurrent use.
type Port struct {
	local netip.AddrPort
	// The TCP sockets must allow reuse, and so keep nobody out. The UDP socket of the same number does.
	socket *net.UDPConn
	udp    *udp.Pool
	https  *https.Pool

	mu sync.Mutex
	// sequences outlast connections and subscriptions.
	sequences map[string]*notif.Sequence
}

// ErrPortTaken says that another process has the source port.
var ErrPortTaken = errors.New("is taken by another process")

// Reserve claims a source port for a publisher. The address may be the zero Addr, which leaves it to routing.
func Reserve(publisher uint32, address netip.Addr, port uint16) (*Port, error) {
	local := netip.AddrPortFrom(address, port)
	p := &Port{
		local:     local,
		https:     https.NewPool(local),
		udp:       udp.NewPool(local, publisher),
		sequences: map[string]*notif.Sequence{},
	}
	socket, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(local))
	if err == nil {
		p.socket = socket
		if err = cmp.Or(p.https.Probe(), udp.Share(socket)); err != nil {
			_ = socket.Close()
		}
	}

	if errors.Is(err, syscall.EADDRINUSE) {
		return nil, fmt.Errorf("source port %d %w", port, ErrPortTaken)
	} else if err != nil {
		return nil, fmt.Errorf("source port %d: %w", port, err)
	}
	return p, nil
}

// Number returns the port's number.
func (p *Port) Number() uint16 { return p.local.Port() }

// Address returns the source address, or "" where routing decides.
func (p *Port) Address() string {
	if !p.local.Addr().IsValid() {
		return ""
	}
	return p.local.Addr().String()
}

// Sender returns a sender to the endpoint. It needs no closing.
func (p *Port) Sender(endpoint *notif.Endpoint) notif.Sender {
	if endpoint.UDP != nil {
		return p.udp.Client(endpoint, p.sequence(endpoint.Destination()))
	}
	return p.https.Client(endpoint, p.sequence(endpoint.Destination()))
}

// Try reaches for a receiver as a sender would, but sends no message.
func (p *Port) Try(ctx context.Context, endpoint *notif.Endpoint) notif.Verdict {
	if endpoint.UDP != nil {
		return p.udp.Client(endpoint, nil).Try(ctx)
	}
	return p.https.Client(endpoint, nil).Try(ctx)
}

func (p *Port) sequence(destination string) *notif.Sequence {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.sequences[destination] == nil {
		p.sequences[destination] = new(notif.Sequence)
	}
	return p.sequences[destination]
}

// Close ends the connections and frees the port. No sender may be in use.
func (p *Port) Close() error {
	p.https.Close()
	p.udp.Close()
	return p.socket.Close()
}
