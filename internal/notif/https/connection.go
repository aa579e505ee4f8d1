package https

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net/netip"
	"strings"
	"sync/atomic"
	"time"

	"github.com/linecast/linecast/internal/notif"
)

const connectTimeout = 5 * time.Second

// A connection is a session, and who is at each end of it.
type connection struct {
	session session
	socket  *socket
	device  notif.Device
	// host gave the handshake its server name. The receiver may choose its certificate, or a server, by that.
	host string
	// chain is the publisher's client certificate, and presented the receiver's certificates.
	chain     [][]byte
	presented []*x509.Certificate
	// certificateWanted is set if the receiver asked for one, and answered once it has answered a request.
	certificateWanted bool
	answered          atomic.Bool
	// retired is set once the connection is to take no more requests.
	retired atomic.Bool

	// These belong to whoever has the peer's turn.
	dscp     uint8
	lastUsed time.Time
}

func connect(ctx context.Context, r route, endpoint *notif.Endpoint, protocols []string) (*connection, error) {
	ctx, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	identity, err := endpoint.TLS.Identity()
	if err != nil {
		return nil, err
	}
	plain, err := r.dial(ctx, endpoint.Device)
	if err != nil {
		return nil, err
	}
	c := &connection{socket: newSocket(plain), device: endpoint.Device, host: endpoint.Host, chain: endpoint.TLS.Chain}
	secured := tls.Client(c.socket, &tls.Config{
		ServerName: endpoint.Host,
		MinVersion: tls.VersionTLS12,
		NextProtos: protocols,
		// Small records help a browser to start early, and only cost time here.
		DynamicRecordSizingDisabled: true,
		// The default check cannot accept a pinned certificate; VerifyConnection replaces it.
		InsecureSkipVerify: true,
		VerifyConnection: func(state tls.ConnectionState) error {
			c.presented = state.PeerCertificates
			return endpoint.TLS.Verify(endpoint.Host, c.presented)
		},
		// By default a certificate is withheld unless the receiver lists its issuer.
		GetClientCertificate: func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
			c.certificateWanted = true
			return &append(identity, tls.Certificate{})[0], nil
		},
	})
	switch err = secured.HandshakeContext(ctx); {
	case err == nil && secured.ConnectionState().NegotiatedProtocol == "h2":
		c.session = newHTTP2Session(secured, c.socket)
	case err == nil:
		c.session = newHTTP1Session(secured, c.socket)
	case ctx.Err() != nil:
		err = fmt.Errorf("the receiver did not finish the TLS handshake within %s", connectTimeout)
	}
	if err != nil {
		_ = c.socket.Close()
		return nil, c.explain(err)
	}
	return c, nil
}

func (c *connection) serves(client *Client) bool {
	e := client.endpoint
	sameName := c.host == e.Host || serverName(c.host) == serverName(e.Host)
	return !c.retired.Load() && sameName && c.device == e.Device && e.TLS.Presents(c.chain)
}

// serverName returns the name that a handshake gives for a host. An address has none (RFC 6066, 3).
func serverName(host string) string {
	if _, err := netip.ParseAddr(host); err == nil {
		return ""
	}
	return strings.ToLower(strings.TrimSuffix(host, "."))
}

// explain adds the likely cause to an early failure. In TLS 1.3 a client certificate
// is refused only after the handshake, and the alert is often lost with the connection.
func (c *connection) explain(err error) error {
	switch err = withoutSource(err); {
	case !c.certificateWanted || c.answered.Load():
		return err
	case c.chain == nil:
		return fmt.Errorf("%w; the receiver asked for a client certificate, and the instance has none", err)
	}
	return fmt.Errorf("%w; the receiver may have refused the client certificate", err)
}

// mark sets the DSCP of the packets from now on.
func (c *connection) mark(dscp uint8) error {
	if c.dscp == dscp {
		return nil
	}
	err := notif.Mark(c.socket.Conn, dscp)
	if err == nil {
		c.dscp = dscp
	}
	return err
}

func (c *connection) close() {
	_ = c.socket.Close() // First, because TLS would wait to say goodbye to a receiver that does not read.
	c.session.close()
}
