package datagram

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/pion/dtls/v3"

	"github.com/linecast/linecast/internal/receiver/message"
)

const (
	mostSessions = 4096
	// mostSessionsOfSource allows the one in use, and handshakes that would replace it.
	mostSessionsOfSource = 4
	handshakeTime        = 10 * time.Second
	// idleTime is that of section 6.1.3.
	idleTime = 10 * time.Minute
)

// Credentials are asked for at each handshake, so that they may change. ClientCAs may be nil.
type Credentials struct {
	Certificate func() *tls.Certificate
	ClientCAs   func() *x509.CertPool
}

// A dtlsServer sorts datagrams into sessions itself, since pion's listener has one session for an address.
type dtlsServer struct {
	socket      *net.UDPConn
	credentials Credentials
	sink        Sink
	running     sync.WaitGroup

	mu       sync.Mutex
	sessions map[netip.AddrPort][]*session
	count    int
}

// ServeDTLS reads UDP-notif over DTLS 1.2 (section 6) until ctx ends.
func ServeDTLS(ctx context.Context, socket *net.UDPConn, credentials Credentials, sink Sink) error {
	s := &dtlsServer{socket: socket, credentials: credentials, sink: sink, sessions: map[netip.AddrPort][]*session{}}
	defer s.running.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	return readSocket(ctx, socket, func(source netip.AddrPort, b []byte) {
		if err := s.route(ctx, source, bytes.Clone(b)); err != nil {
			sink.Refuse(source, err)
		}
	})
}

func (s *dtlsServer) route(ctx context.Context, source netip.AddrPort, b []byte) error {
	s.mu.Lock()
	defer s.mu.Unlock()

	sessions := s.sessions[source]
	random := helloRandom(b)
	if random != nil && !slices.ContainsFunc(sessions, func(c *session) bool { return bytes.Equal(c.random, random) }) {
		if s.count >= mostSessions || len(sessions) >= mostSessionsOfSource {
			return errors.New("too many DTLS sessions are open")
		}
		c := newSession(s.socket, source, random)
		sessions = append(sessions, c)
		s.sessions[source] = sessions
		s.count++
		s.running.Go(func() { s.run(ctx, c) })
	}

	if len(sessions) == 0 {
		return fmt.Errorf("%w: the sender has no DTLS session", ErrForeign)
	}
	// The old session lasts until the new one has proved itself (RFC 6347, 4.2.8). Each drops what it cannot decrypt.
	if isPlaintext(b) {
		sessions = sessions[len(sessions)-1:]
	}

	for _, c := range sessions {
		if (random == nil || bytes.Equal(c.random, random)) && !c.offer(b) {
			return errors.New("the DTLS session's queue is full")
		}
	}
	return nil
}

func (s *dtlsServer) run(ctx context.Context, c *session) {
	defer s.remove(c)
	conn, err := dtls.ServerWithOptions(c, net.UDPAddrFromAddrPort(c.source), s.options()...)
	if err != nil {
		s.sink.Refuse(c.source, err)
		return
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()

	limited, cancel := context.WithTimeout(ctx, handshakeTime)
	defer cancel()

	if err = conn.HandshakeContext(limited); err != nil {
		err = fmt.Errorf("the DTLS handshake failed: %w", err)
	} else {
		s.endOlder(c)
		deliver := func(frame []byte) { s.sink.Datagram(Datagram{c.source, message.DTLS, time.Now(), frame}) }
		err = readFrames(&recordReader{conn: conn}, deliver)
	}
	if err != nil && ctx.Err() == nil {
		s.sink.Refuse(c.source, err)
	}
}

func (s *dtlsServer) options() []dtls.ServerOption {
	options := []dtls.ServerOption{
		dtls.WithCertificates(*s.credentials.Certificate()),
		// Those of BCP 195.
		dtls.WithCipherSuites(
			dtls.TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256, dtls.TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384,
			dtls.TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256, dtls.TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384,
		),
	}
	if s.credentials.ClientCAs != nil {
		options = append(options,
			dtls.WithClientAuth(dtls.RequireAndVerifyClientCert),
			dtls.WithClientCAs(s.credentials.ClientCAs()))
	}
	return options
}

func (s *dtlsServer) endOlder(c *session) {
	s.mu.Lock()
	defer s.mu.Unlock()
	sessions := s.sessions[c.source]
	if i := slices.Index(sessions, c); i > 0 {
		for _, older := range sessions[:i] {
			older.end()
		}
		s.sessions[c.source] = slices.Delete(sessions, 0, i)
	}
}

func (s *dtlsServer) remove(c *session) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.count--
	s.sessions[c.source] = slices.DeleteFunc(s.sessions[c.source], func(each *session) bool { return each == c })
	if len(s.sessions[c.source]) == 0 {
		delete(s.sessions, c.source)
	}
}
