package udp

import (
	"cmp"
	"context"
	"crypto/x509"
	"errors"
	"io"
	"net"
	"slices"
	"strconv"
	"time"

	"github.com/pion/dtls/v3"
	dtlsnet "github.com/pion/dtls/v3/pkg/net"

	"github.com/linecast/linecast/internal/notif"
)

const (
	// dtlsOverhead is a record's header, nonce and tag, and the length before a frame.
	dtlsOverhead     = 13 + 8 + 16 + len("65535 ")
	handshakeTimeout = 3 * time.Second
	// flightInterval is short because a new session's first flight may reach the receiver while it closes the old one.
	flightInterval = 200 * time.Millisecond
)

var errNoAnswer = errors.New("the receiver did not answer the DTLS handshake")

// A secureChannel sends each segment as one record of a DTLS 1.2 session (section 6).
type secureChannel struct {
	session *dtls.Conn
	// ended is closed when the receiver has closed the session, or has gone.
	ended chan struct{}
	// bare leaves out the length that section 6.1.2 of udp-notif-22 puts before each segment.
	bare  bool
	frame []byte
}

// handshake takes over the socket, also when it fails.
func handshake(ctx context.Context, socket *net.UDPConn, e *notif.Endpoint) (channel, error) {
	identity, err := e.TLS.Identity()
	if err != nil {
		return nil, errors.Join(err, socket.Close())
	}

	options := []dtls.ClientOption{
		dtls.WithServerName(e.Host),
		dtls.WithFlightInterval(flightInterval),
		dtls.WithExtendedMasterSecret(dtls.RequestExtendedMasterSecret),
		// Those of BCP 195.
		dtls.WithCipherSuites(dtls.TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256, dtls.TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256,
			dtls.TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384, dtls.TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384),
		// The default check cannot accept a pinned certificate; this one replaces it.
		dtls.WithInsecureSkipVerify(true),
		dtls.WithVerifyPeerCertificate(func(presented [][]byte, _ [][]*x509.Certificate) error {
			chain, err := x509.ParseCertificates(slices.Concat(presented...))
			if err != nil || len(chain) == 0 {
				return cmp.Or(err, errors.New("the receiver has no certificate"))
			}
			return e.TLS.Verify(e.Host, chain)
		}),
	}
	if identity != nil {
		options = append(options, dtls.WithCertificates(identity...))
	}

	session, err := dtls.ClientWithOptions(dtlsnet.PacketConnFromConn(socket), socket.RemoteAddr(), options...)
	if err != nil {
		return nil, errors.Join(err, socket.Close())
	}

	limited, cancel := context.WithTimeout(ctx, handshakeTimeout)
	defer cancel()

	if err := session.HandshakeContext(limited); err != nil {
		if _ = session.Close(); limited.Err() != nil {
			err = cmp.Or(context.Cause(ctx), errNoAnswer)
		}
		return nil, err
	}

	c := &secureChannel{session: session, ended: make(chan struct{}), bare: e.UDP.Draft26}
	go func() {
		defer close(c.ended)
		_, _ = io.Copy(io.Discard, session) // Close ends it.
	}()
	return c, nil
}

func (c *secureChannel) usable() bool {
	select {
	case <-c.ended:
		return false
	default:
		return true
	}
}

func (c *secureChannel) write(segments [][]byte) error {
	for _, segment := range segments {
		c.frame = c.frame[:0]
		if !c.bare {
			c.frame = append(strconv.AppendInt(c.frame, int64(len(segment)), 10), ' ')
		}
		c.frame = append(c.frame, segment...)
		if _, err := c.session.Write(c.frame); err != nil {
			return err
		}
	}
	return nil
}

func (c *secureChannel) Close() error {
	err := c.session.Close()
	<-c.ended
	return err
}
