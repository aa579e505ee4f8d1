package serve

import (
	"context"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/linecast/linecast/internal/limit"
)

// Bounds keep clients that have not said who they are from using up the descriptors and memory that pushing needs,
// and one of them from shutting out the others.
type Bounds struct {
	// Total bounds all of a server's connections.
	Total int
	// Anonymous bounds those of one address that have not signed in.
	Anonymous int
	// FreeOnceSignedIn takes a connection out of Total too.
	FreeOnceSignedIn bool
}

// A Tally counts the connections of one server. It is safe for concurrent use.
type Tally struct {
	bounds             Bounds
	log                *slog.Logger
	crowded, unwelcome rate.Sometimes

	mu        sync.Mutex
	open      map[net.Conn]bool
	origins   map[net.Conn]netip.Prefix // of the connections that are anonymous
	anonymous map[netip.Prefix]int
}

type signInKey struct{}

// NewTally is for a server that accepts its own connections.
func (b Bounds) NewTally(log *slog.Logger) *Tally {
	return &Tally{
		bounds:    b,
		log:       log,
		crowded:   rate.Sometimes{Interval: time.Minute},
		unwelcome: rate.Sometimes{Interval: time.Minute},
		open:      map[net.Conn]bool{},
		origins:   map[net.Conn]netip.Prefix{},
		anonymous: map[netip.Prefix]int{},
	}
}

// Apply makes a server close each new connection that is past a bound.
func (b Bounds) Apply(server *http.Server, log *slog.Logger) {
	t := b.NewTally(log)
	server.ConnContext = func(ctx context.Context, conn net.Conn) context.Context {
		if !t.Admit(conn) {
			_ = conn.Close()
		}
		ctx = withMarker(ctx, conn)
		return context.WithValue(ctx, signInKey{}, sync.OnceFunc(func() { t.SignIn(conn) }))
	}
	server.ConnState = func(conn net.Conn, state http.ConnState) {
		if state == http.StateClosed || state == http.StateHijacked {
			t.Release(conn)
		}
	}
}

// SignIn notes that a request had good credentials. Its connection is no longer anonymous.
func SignIn(r *http.Request) {
	if signIn, bounded := r.Context().Value(signInKey{}).(func()); bounded {
		signIn()
	}
}

// Admit counts a new connection, unless it is past a bound.
func (t *Tally) Admit(conn net.Conn) bool {
	from, _ := netip.ParseAddrPort(conn.RemoteAddr().String()) // Clients without an address share one count.
	origin := limit.NetworkOf(from.Addr())

	t.mu.Lock()
	defer t.mu.Unlock()
	switch {
	case t.anonymous[origin] >= t.bounds.Anonymous:
		t.unwelcome.Do(func() {
			const problem = "refusing connections from an address that does not sign in"
			t.log.Warn(limit.Anonymous.Exceeded(problem, t.bounds.Anonymous, "at once"), "from", origin)
		})
		return false
	case len(t.open) >= t.bounds.Total:
		t.crowded.Do(func() {
			t.log.Warn(limit.Connections.Exceeded("refusing connections", t.bounds.Total, "at once"))
		})
		return false
	}

	t.open[conn] = true
	t.origins[conn] = origin
	t.anonymous[origin]++
	return true
}

// SignIn notes that a connection is no longer anonymous.
func (t *Tally) SignIn(conn net.Conn) { t.release(conn, t.bounds.FreeOnceSignedIn) }

// Release notes that a connection has closed.
func (t *Tally) Release(conn net.Conn) { t.release(conn, true) }

// release takes a connection out of its address's count, and perhaps out of the total.
func (t *Tally) release(conn net.Conn, wholly bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if wholly {
		delete(t.open, conn)
	}

	origin, anonymous := t.origins[conn]
	if !anonymous {
		return
	}
	delete(t.origins, conn)
	t.anonymous[origin]--
	if t.anonymous[origin] == 0 {
		delete(t.anonymous, origin)
	}
}
