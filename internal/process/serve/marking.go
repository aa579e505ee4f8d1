package serve

import (
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"slices"
	"sync"

	"github.com/linecast/linecast/internal/notif"
)

// A Marker sets the DSCP of a client's connection for the subscriptions whose messages it carries (RFC 8639, 2.3).
// Of several, the one that began last decides. It is safe for concurrent use.
type Marker struct {
	socket net.Conn

	mu     sync.Mutex
	wanted []*uint8
}

// NewMarker takes a TCP connection, or TLS on one.
func NewMarker(conn net.Conn) *Marker {
	if secured, ok := conn.(*tls.Conn); ok {
		conn = secured.NetConn()
	}
	return &Marker{socket: conn}
}

// Hold marks the connection until release is called. It does nothing for DSCP 0, or on a nil Marker.
func (m *Marker) Hold(dscp uint8) (release func()) {
	if m == nil || dscp == 0 {
		return func() {}
	}

	m.mu.Lock()
	defer m.mu.Unlock()
	m.wanted = append(m.wanted, &dscp)
	m.mark()

	return func() {
		m.mu.Lock()
		defer m.mu.Unlock()
		m.wanted = slices.DeleteFunc(m.wanted, func(each *uint8) bool { return each == &dscp })
		m.mark()
	}
}

func (m *Marker) mark() {
	var dscp uint8
	if len(m.wanted) > 0 {
		dscp = *m.wanted[len(m.wanted)-1]
	}
	_ = notif.Mark(m.socket, dscp) // Only a closed socket cannot be marked.
}

type markerKey struct{}

func withMarker(ctx context.Context, conn net.Conn) context.Context {
	return context.WithValue(ctx, markerKey{}, NewMarker(conn))
}

// MarkerOf returns that of a request's connection, or nil if its server has no Bounds.
func MarkerOf(r *http.Request) *Marker {
	marker, _ := r.Context().Value(markerKey{}).(*Marker)
	return marker
}
