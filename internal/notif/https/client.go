package https

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"sync/atomic"
	"time"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/notif/https/h2"
)

// stallTimeout is how long the wait for room on a connection, or for an answer, goes on while no upload advances.
const stallTimeout = 10 * time.Second

// maxRefusals is how often in a row a request may come back unprocessed before that counts as an error.
const maxRefusals = 3

var (
	errTimeout   = fmt.Errorf("the receiver did not answer within %s", stallTimeout)
	errOtherUser = errors.New(
		"receiver-identity: the receiver's certificate now maps to another user than the message was made for")
)

// A Client is a notif.LimitedSender for one receiver. It never follows a redirect.
type Client struct {
	pool     *Pool
	receiver *receiver
	sequence *notif.Sequence
	endpoint *notif.Endpoint
	relay    h2.Head
	accepted atomic.Pointer[acceptance]
}

// An acceptance is a connection whose certificate the client's endpoint trusts, and the user to which it maps.
type acceptance struct {
	conn *connection
	user string
}

// Client returns a client that connects from the pool.
func (p *Pool) Client(endpoint *notif.Endpoint, sequence *notif.Sequence) *Client {
	return &Client{
		pool: p, receiver: p.receiver(receiverKey{endpoint.Destination(), endpoint.Source, endpoint.Device}),
		sequence: sequence, endpoint: endpoint, relay: newHead(endpoint, http.MethodPost, "relay-notification"),
	}
}

// Sequence returns what numbers the messages.
func (c *Client) Sequence() *notif.Sequence { return c.sequence }

// SizeLimit returns what is known of the size that the receiver takes.
func (c *Client) SizeLimit() *notif.SizeLimit { return &c.receiver.size }

// Send posts a message. Any 2xx acknowledges it, once it has been sent whole.
func (c *Client) Send(ctx context.Context, m *notif.Message) error {
	if _, err := c.capabilities(ctx, c.receiver.doubts.Load()); err != nil {
		return err
	}
	r := request{c.relay, m}
	r.head.ContentType = mediaType(m.Encoding)
	a, _, err := c.exchange(ctx, r)
	if err == nil {
		err = a.err(c.endpoint.HTTPS.Basic)
	}
	if err != nil && ctx.Err() == nil {
		c.receiver.doubts.Add(1)
	}
	return err
}

// Inquire reads the receiver's capabilities anew. Calls at the same time share a request.
func (c *Client) Inquire(ctx context.Context) (notif.Receiver, error) {
	reading, err := c.capabilities(ctx, c.receiver.doubts.Add(1))
	if err != nil {
		return notif.Receiver{}, err
	}
	user, err := c.recognise(reading.conn)
	return notif.Receiver{Encodings: reading.encodings, User: user}, err
}

func (c *Client) recognise(conn *connection) (user string, err error) {
	if known := c.accepted.Load(); known != nil && known.conn == conn {
		return known.user, nil
	}
	user, err = c.endpoint.TLS.Recognise(c.endpoint.Host, conn.presented)
	if err == nil {
		c.accepted.Store(&acceptance{conn, user})
	}
	return user, err
}

// checkUser keeps what was made with one user's rights from another.
func (c *Client) checkUser(mapped string) error {
	if c.endpoint.User != "" && mapped != "" && mapped != c.endpoint.User {
		return errOtherUser
	}
	return nil
}

// exchange repeats at once what the receiver has certainly not processed, as when it ends a connection in good order.
func (c *Client) exchange(ctx context.Context, r request) (answer, *connection, error) {
	for refusals := 1; ; refusals++ {
		a, conn, err := c.attempt(ctx, r)
		if refusals == maxRefusals || !errors.Is(err, h2.ErrUnprocessed) {
			return a, conn, err
		}
	}
}

func (c *Client) attempt(ctx context.Context, r request) (answer, *connection, error) {
	conn, err := c.reserve(ctx, r)
	if err != nil {
		return answer{}, nil, withoutSource(err)
	}
	if r.message != nil {
		r.message.Stamp(c.sequence)
	}

	a, err := conn.session.exchange(ctx, r)
	switch {
	case err == nil:
		conn.answered.Store(true)
		if a.status == http.StatusMisdirectedRequest {
			conn.retired.Store(true) // Another connection may do better (RFC 9110, 15.5.20).
		}
		return a, conn, nil
	case errors.Is(err, errTimeout):
		conn.retired.Store(true)
		return a, nil, errTimeout
	}
	return a, nil, conn.explain(err)
}

func (c *Client) reserve(ctx context.Context, r request) (*connection, error) {
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	if known := c.receiver.peer.Load(); known != nil {
		if conn := known.tryReserve(c, r); conn != nil {
			return conn, nil
		}
	}
	return c.awaitRoom(ctx, r)
}

func (c *Client) awaitRoom(ctx context.Context, r request) (conn *connection, err error) {
	ctx, cancel := untilStalled(ctx, c.receiver)
	defer cancel()

	if known := c.receiver.peer.Load(); known != nil {
		conn, err = known.reserve(ctx, c, r)
		if err != nil {
			c.receiver.peer.Store(nil) // The host's name may lead elsewhere by now.
		}
		return conn, err
	}

	addresses, err := net.DefaultResolver.LookupNetIP(ctx, "ip", c.endpoint.Host)
	for _, address := range addresses {
		var p *peer
		p, err = c.pool.peer(c.endpoint, netip.AddrPortFrom(address.Unmap(), c.endpoint.Port))
		if err != nil {
			continue
		}
		conn, err = p.reserve(ctx, c, r)
		if err == nil {
			c.receiver.peer.Store(p)
			return conn, nil
		}
		if op, ok := errors.AsType[*net.OpError](err); !ok || op.Op != "dial" {
			break // This address answered, so its error is the one to show.
		}
	}
	return nil, err
}

// withoutSource drops the local address, because the text is shown to users who may not learn the publishers' ports.
func withoutSource(err error) error {
	if mismatch, ok := errors.AsType[*net.AddrError](err); ok {
		return fmt.Errorf("the source address and the receiver's are not of one family: %s", mismatch.Err)
	}
	if op, ok := errors.AsType[*net.OpError](err); ok && op.Source != nil {
		return fmt.Errorf("%s %s: %w", op.Op, op.Addr, op.Err)
	}
	return err
}
