// Package https is the publisher's side of HTTPS-notif (draft-ietf-netconf-https-notif-15).
package https

import (
	"cmp"
	"context"
	"errors"
	"net"
	"net/netip"
	"sync"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/linecast/linecast/internal/notif"
)

// A Pool has a process's connections.
// Their one source port allows one on each route, so all clients on that route share it.
type Pool struct {
	local netip.AddrPort

	mu        sync.Mutex
	peers     map[route]*peer
	receivers map[receiverKey]*receiver
}

// A route is the two ends of a connection.
type route struct{ local, remote netip.AddrPort }

// NewPool returns a pool that connects from local, whose address may be zero.
func NewPool(local netip.AddrPort) *Pool {
	return &Pool{local: local, peers: map[route]*peer{}, receivers: map[receiverKey]*receiver{}}
}

// Probe finds out now, and not at the first connection, whether something listens on the port.
func (p *Pool) Probe() error {
	family := unix.AF_INET
	local := unix.Sockaddr(&unix.SockaddrInet4{Port: int(p.local.Port())})
	if address := p.local.Addr(); address.Is6() {
		family = unix.AF_INET6
		local = &unix.SockaddrInet6{Port: int(p.local.Port()), Addr: address.As16()}
	} else if address.Is4() {
		local = &unix.SockaddrInet4{Port: int(p.local.Port()), Addr: address.As4()}
	}
	fd, err := unix.Socket(family, unix.SOCK_STREAM, 0)
	if err != nil {
		return err
	}
	return errors.Join(shareable(fd), unix.Bind(fd, local), unix.Close(fd))
}

// shareable lets the port serve several receivers, and makes a close reset the connection:
// TIME_WAIT would keep the port from that receiver. What matters has been acknowledged by then.
func shareable(fd int) error {
	return errors.Join(
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_REUSEADDR, 1),
		unix.SetsockoptLinger(fd, unix.SOL_SOCKET, unix.SO_LINGER, &unix.Linger{Onoff: 1}),
	)
}

func (r route) dial(ctx context.Context, device notif.Device) (net.Conn, error) {
	dialer := net.Dialer{
		LocalAddr: net.TCPAddrFromAddrPort(r.local),
		// HTTP/1.1 has no ping.
		KeepAliveConfig: net.KeepAliveConfig{Enable: true, Idle: pingInterval, Interval: pingTimeout / 5, Count: 5},
		Control: func(network, address string, raw syscall.RawConn) (err error) {
			controlErr := raw.Control(func(fd uintptr) { err = shareable(int(fd)) })
			return errors.Join(controlErr, err, device.Bind(network, address, raw))
		},
	}
	return dialer.DialContext(ctx, "tcp", r.remote.String())
}

// peer returns the peer at one of an endpoint's addresses.
func (p *Pool) peer(e *notif.Endpoint, remote netip.AddrPort) (*peer, error) {
	source := cmp.Or(e.Source, p.local.Addr())
	if !source.IsValid() || source.IsUnspecified() || e.Device != (notif.Device{}) {
		// Another client may name the address that routing picks, and the two must share a connection.
		// A client whose device is missing must not end that connection. This sends nothing.
		dialer := net.Dialer{LocalAddr: net.UDPAddrFromAddrPort(netip.AddrPortFrom(source, 0)), Control: e.Device.Bind}
		trial, err := dialer.Dial("udp", remote.String())
		if err != nil {
			return nil, err
		}
		source = trial.LocalAddr().(*net.UDPAddr).AddrPort().Addr()
		_ = trial.Close()
	}

	r := route{netip.AddrPortFrom(source.Unmap(), p.local.Port()), remote}
	p.mu.Lock()
	defer p.mu.Unlock()

	if p.peers[r] == nil {
		p.peers[r] = &peer{route: r, turn: newTurn(), http1Only: map[string]bool{}}
	}
	return p.peers[r], nil
}

// Close ends the connections. No client may be in use.
func (p *Pool) Close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, peer := range p.peers {
		if peer.current != nil {
			peer.current.close()
		}
	}
}

// A turn is a lock that is granted in order, and whose wait can be cancelled.
type turn chan struct{}

func newTurn() turn { return make(turn, 1) }

func (t turn) take(ctx context.Context) error {
	select {
	case t <- struct{}{}:
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

func (t turn) tryTake() bool {
	select {
	case t <- struct{}{}:
		return true
	default:
		return false
	}
}

func (t turn) release() { <-t }
