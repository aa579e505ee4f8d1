package udp

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"net/netip"
	"reflect"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/linecast/linecast/internal/notif"
)

// lifetime is how long a channel is used. A new one follows the receiver's name to
// its present address, and gives a receiver that has restarted unnoticed a new DTLS session.
const lifetime = time.Minute

// A Pool has a process's sockets, one for each receiver, all on its source port.
type Pool struct {
	local     netip.AddrPort
	publisher uint32
	// idOffset makes the first message id a random one (udp-notif-26, 3.2).
	idOffset uint32

	mu    sync.Mutex
	peers map[peerKey]*peer
}

type peerKey struct {
	source netip.Addr
	device notif.Device
	remote string
}

// NewPool returns a pool that sends from local, whose address may be zero.
func NewPool(local netip.AddrPort, publisher uint32) *Pool {
	return &Pool{local: local, publisher: publisher, idOffset: rand.Uint32(), peers: map[peerKey]*peer{}}
}

// Client returns a client for a UDP-notif endpoint.
func (p *Pool) Client(endpoint *notif.Endpoint, sequence *notif.Sequence) *Client {
	p.mu.Lock()
	defer p.mu.Unlock()
	key := peerKey{cmp.Or(endpoint.Source, p.local.Addr()), endpoint.Device, endpoint.Address()}
	if p.peers[key] == nil {
		p.peers[key] = &peer{pool: p, key: key, turn: make(chan struct{}, 1), limiter: rate.NewLimiter(rate.Inf, burst)}
	}
	return &Client{p.peers[key], endpoint, sequence}
}

// Close ends the channels. No client may be in use.
func (p *Pool) Close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, peer := range p.peers {
		peer.turn <- struct{}{}
		peer.close()
		<-peer.turn
	}
}

// A peer is one receiver. All of it but the pool and the key belongs to whoever has the turn.
type peer struct {
	pool    *Pool
	key     peerKey
	turn    chan struct{}
	limiter *rate.Limiter

	channel channel
	// settings are those with which the channel was opened, and expiry closes it.
	settings *notif.Endpoint
	expiry   *time.Timer
	// silent counts the handshakes in a row that have failed.
	silent int
	buffer []byte
	batch  [][]byte
}

// A channel carries segments, in the clear or not.
type channel interface {
	write(segments [][]byte) error
	usable() bool
	io.Closer
}

// suits reports whether the open channel still works, and was opened with an endpoint's settings.
func (p *peer) suits(e *notif.Endpoint) bool {
	if !p.channel.usable() {
		return false
	}
	old := p.settings
	return e == old || (e.DSCP == old.DSCP && e.UDP.Draft26 == old.UDP.Draft26 && reflect.DeepEqual(e.TLS, old.TLS))
}

// use runs work in the caller's turn, with an open channel.
func (p *peer) use(ctx context.Context, e *notif.Endpoint, work func() error) error {
	select {
	case p.turn <- struct{}{}:
		defer func() { <-p.turn }()
	case <-ctx.Done():
		return context.Cause(ctx)
	}
	if p.channel != nil && !p.suits(e) {
		p.close()
	}

	if p.channel == nil {
		if err := p.open(ctx, e); err != nil {
			return notif.WithoutSource(err)
		}
	}

	err := work()
	if _, failed := errors.AsType[*net.OpError](err); failed {
		p.close()
	}
	return notif.WithoutSource(err)
}

func (p *peer) open(ctx context.Context, e *notif.Endpoint) error {
	local := netip.AddrPortFrom(p.key.source, p.pool.local.Port())
	if p.silent%3 == 2 || (e.TLS != nil && e.Device != notif.Device{}) {
		// The receiver may hold on to the session of an earlier process with this port,
		// or have one with this process that routing has sent by the same device.
		// Any port will do for DTLS (section 6).
		local = netip.AddrPortFrom(p.key.source, 0)
	}

	socket, err := dial(ctx, local, e)
	if err != nil {
		return err
	}

	opened := channel(newClear(socket))
	if e.TLS != nil {
		opened, err = handshake(ctx, socket, e)
		if err != nil {
			p.silent++
			if !errors.Is(err, errNoAnswer) {
				p.silent = 0
			}
			return err
		}
	}

	p.channel = opened
	p.settings = e
	p.silent = 0
	p.buffer = make([]byte, 0, burst)
	p.expiry = time.AfterFunc(lifetime, func() {
		p.turn <- struct{}{}
		defer func() { <-p.turn }()
		if p.channel == opened {
			p.close()
		}
	})
	return nil
}

// hangUp closes the channel in the caller's turn.
func (p *peer) hangUp(ctx context.Context) {
	select {
	case p.turn <- struct{}{}:
		p.close()
		<-p.turn
	case <-ctx.Done():
	}
}

func (p *peer) close() {
	if p.channel != nil {
		p.expiry.Stop()
		_ = p.channel.Close() // Nothing waits for an answer.
		p.channel = nil
		p.buffer = nil
		p.batch = nil
	}
}
