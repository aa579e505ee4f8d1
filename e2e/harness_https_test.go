package e2e

import (
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/base64"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/linecast/linecast/internal/testenv"
)

// A station is an HTTPS-notif receiver that can be restarted on its port, and told how to misbehave.
type station struct {
	*feed
	ca          *tls.Certificate
	port        uint16
	certificate tls.Certificate
	http1       bool
	// clientCA, unless nil, must have issued the client's certificate.
	clientCA *tls.Certificate
	// front, unless nil, gets each request before its body is read.
	front http.HandlerFunc
	// window, unless 0, is the HTTP/2 window of each stream.
	window int
	server *http.Server
	script atomic.Pointer[script]

	visitsMu sync.Mutex
	visits   []visit
}

// A script sees each request first, and returns true if it has answered.
type script func(w http.ResponseWriter, v visit) bool

// A visit is one request. Its event is empty unless it is a POST.
type visit struct {
	*http.Request
	event event
	from  netip.AddrPort
	at    time.Time
}

func newStation(t *testing.T) *station {
	s := &station{feed: &feed{t: t}, ca: certifyCA("stations", nil), port: testenv.Port(t)}
	s.certificate = s.certificateFor("station")
	t.Cleanup(s.halt)
	return s
}

func (s *station) certificateFor(name string) tls.Certificate {
	return certify(x509.Certificate{
		Subject:     pkix.Name{CommonName: name},
		DNSNames:    []string{name + ".Example.NET"},
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
	}, s.ca)
}

func (s *station) listen() {
	config := &tls.Config{Certificates: []tls.Certificate{s.certificate}}
	if s.clientCA != nil {
		config.ClientAuth = tls.RequireAndVerifyClientCert
		config.ClientCAs = x509.NewCertPool()
		config.ClientCAs.AddCert(s.clientCA.Leaf)
	}
	server := &http.Server{
		Handler: s, TLSConfig: config, ErrorLog: log.New(io.Discard, "", 0), Protocols: new(http.Protocols),
		HTTP2: &http.HTTP2Config{MaxConcurrentStreams: 4, MaxReceiveBufferPerStream: s.window},
	}
	if s.front != nil {
		server.Handler = s.front
	}
	server.Protocols.SetHTTP1(true)
	server.Protocols.SetHTTP2(!s.http1)
	listener := rebind(s.t, func() (net.Listener, error) { return net.Listen("tcp", "127.0.0.1:"+decimal(s.port)) })
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		_ = server.ServeTLS(listener, "", "")
		_ = listener.Close()
	}()
	s.server = server
	s.stop = func() { <-ended }
}

// halt ends the connections, whatever is under way on them.
func (s *station) halt() {
	if s.server != nil {
		_ = s.server.Close()
		s.stop()
	}
}

func (s *station) follow(next script) { s.script.Store(&next) }

func (s *station) behave() { s.script.Store(nil) }

func (s *station) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		panic(http.ErrAbortHandler)
	}
	v := visit{Request: r, from: netip.MustParseAddrPort(r.RemoteAddr), at: time.Now()}
	v.event, _ = parseEvent(string(body)) // add reports the error.
	s.visitsMu.Lock()
	s.visits = append(s.visits, v)
	s.visitsMu.Unlock()
	if script := s.script.Load(); script != nil && (*script)(w, v) {
		return
	}
	if r.Method == http.MethodPost {
		s.add(string(body), v.from.Port(), r.Proto)
	}
	w.WriteHeader(http.StatusNoContent)
}

// visitsFrom returns the requests from a source port, or with 0 all.
func (s *station) visitsFrom(port uint16) []visit {
	s.visitsMu.Lock()
	defer s.visitsMu.Unlock()
	return slices.DeleteFunc(slices.Clone(s.visits), func(v visit) bool { return port != 0 && v.from.Port() != port })
}

// An instance has the members to add to a receiver instance's containers, each with a comma after it.
type instance struct{ tls, http, receiver string }

func (i instance) config(name string, port uint16) string {
	return strings.NewReplacer(
		`"server-authentication"`, i.tls+`"server-authentication"`, `"path"`, i.http+`"path"`, `"tls":`,
		i.receiver+`"tls":`,
	).Replace(instanceConfig(name, port))
}

func inBase64(octets []byte) string { return base64.StdEncoding.EncodeToString(octets) }

// useStation makes the station the receiver instance "collector", with numbered messages.
func (n *node) useStation(s *station, i instance) {
	n.t.Helper()
	n.patch(truststorePath, truststore(inBase64(s.ca.Leaf.Raw))).want(http.StatusNoContent)
	n.numberMessages()
	n.patch(subscriptionsPath, i.config("collector", s.port)).want(http.StatusNoContent)
}

func (c client) awaitLastError(id uint32, part string) {
	c.t.Helper()
	eventually(c.t, "last-error has "+part, func() bool {
		return strings.Contains(c.receiver(id).Delivery.LastError, part)
	})
}

// wantNoGap waits until every number up to the highest so far has come from the port, and
// checks that the updates of each subscription, less duplicates, came in the order of their making.
func wantNoGap(t *testing.T, port uint16, events func() []event) {
	t.Helper()
	var highest uint32
	for _, e := range events() {
		if e.port == port {
			highest = max(highest, e.sequence)
		}
	}
	if highest == 0 {
		t.Fatalf("nothing with a number came from port %d", port)
	}
	eventually(t, fmt.Sprintf("port %d has sent 1 to %d", port, highest), func() bool {
		seen := map[uint32]bool{}
		latest := map[uint32]time.Time{}
		for _, e := range events() {
			if e.port != port || e.sequence > highest || seen[e.sequence] {
				continue
			}
			if e.time.Before(latest[e.id]) {
				t.Fatalf("number %d, made at %v, came after one made at %v", e.sequence, e.time, latest[e.id])
			}
			seen[e.sequence] = true
			latest[e.id] = e.time
		}
		return len(seen) == int(highest)
	})
}
