package https

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/linecast/linecast/internal/notif"
)

// disusedAfter is how long a connection must have been idle before a client that does not trust it may replace it.
const disusedAfter = time.Second

// A peer has the one connection that the source port allows on a route.
// Clients that cannot share one, such as those with different server names or devices, replace it in turn.
type peer struct {
	route route
	// turn guards current and http1Only. Requests wait for room on the connection in the order of their turns.
	turn    turn
	current *connection
	// trying keeps two calls of tryReserve from failing each other. One that fails joins the line for the turn,
	// and while there is a line all others fail too.
	trying sync.Mutex
	// http1Only has the server names under which the receiver has asked for HTTP/1.1.
	http1Only map[string]bool
	// socket, unless nil, is that of the newest connection. Those who wait for the turn watch its progress.
	socket atomic.Pointer[socket]
}

// tryReserve is reserve for the usual case, in which there is nothing to wait for. Otherwise it returns nil.
func (p *peer) tryReserve(client *Client, r request) *connection {
	p.trying.Lock()
	defer p.trying.Unlock()
	if !p.turn.tryTake() {
		return nil
	}
	defer p.turn.release()
	if conn := p.current; conn != nil && conn.serves(client) && p.admit(client, r) == nil && conn.session.tryReserve() {
		return conn
	}
	return nil
}

// reserve returns a connection that the client accepts, with room for one exchange, which must follow.
func (p *peer) reserve(ctx context.Context, client *Client, r request) (*connection, error) {
	client.receiver.approached.Store(p)
	if err := p.turn.take(ctx); err != nil {
		return nil, err
	}
	defer p.turn.release()

	if old := p.current; old != nil {
		if old.serves(client) {
			err := p.enter(ctx, client, r)
			if !errors.Is(err, errSpent) {
				return old, err
			}
		}
		// The new connection has the same route, so the old one must end first.
		if err := old.session.drain(ctx); err != nil {
			return nil, err
		}
		old.close()
		if old.session.wantsHTTP1() {
			p.http1Only[serverName(old.host)] = true
		}
	}

	if err := p.connect(ctx, client.endpoint); err != nil {
		return nil, err
	}
	err := p.enter(ctx, client, r)
	if errors.Is(err, errSpent) {
		err = p.current.explain(err)
	}
	return p.current, err
}

func (p *peer) connect(ctx context.Context, endpoint *notif.Endpoint) (err error) {
	name := serverName(endpoint.Host)
	protocols := []string{"h2", "http/1.1"}
	if p.http1Only[name] {
		protocols = protocols[1:]
	}

	p.current, err = connect(ctx, p.route, endpoint, protocols)
	if err != nil {
		delete(p.http1Only, name) // What listens there next may speak only HTTP/2.
		return err
	}
	p.current.lastUsed = time.Now()
	p.socket.Store(p.current.socket)
	return nil
}

// enter returns errSpent if a new connection might do better than the current one.
func (p *peer) enter(ctx context.Context, client *Client, r request) error {
	if err := p.admit(client, r); err != nil {
		return err
	}
	return p.current.session.reserve(ctx)
}

// admit checks that the request may go on the current connection, and prepares that.
func (p *peer) admit(client *Client, r request) error {
	conn := p.current
	// The connection may have been made for an instance that trusts other certificates,
	// or before the receiver changed its own.
	user, err := client.recognise(conn)
	if err == nil && r.message != nil {
		err = client.checkUser(user)
	}
	if err != nil && time.Since(conn.lastUsed) > disusedAfter {
		return errSpent
	} else if err != nil {
		return err
	}

	if conn.mark(client.endpoint.DSCP) != nil {
		return errSpent // Only a closed socket cannot be marked.
	}
	conn.lastUsed = time.Now()
	return nil
}
