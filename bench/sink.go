//go:build linux

package main

import (
	"bytes"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"sync/atomic"
)

// A sink is an HTTPS-notif receiver in this process. It reads each message to its end, and counts its kind.
type sink struct {
	server                     *httptest.Server
	started, modified, updates atomic.Int64
	// routes counts those of BGP in the updates, while countsRoutes is set.
	routes       atomic.Int64
	countsRoutes atomic.Bool
	// bare counts the requests of bench/bare, and lastSize is the length of the last body.
	bare, lastSize atomic.Int64
}

func newSink(r *rig) *sink {
	s := &sink{}
	s.server = httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		var head [200]byte
		n, _ := io.ReadFull(request.Body, head[:]) // A message may be shorter.
		if s.countsRoutes.Load() {
			rest, _ := io.ReadAll(request.Body) // A message that is cut short shows in the count.
			s.routes.Add(int64(bytes.Count(append(head[:n:n], rest...), []byte(`"linecast-routing:bgp"`))))
		}
		if _, err := io.Copy(io.Discard, request.Body); err != nil {
			return
		}
		s.lastSize.Store(request.ContentLength)
		if request.URL.Path == "/bare" {
			s.bare.Add(1)
		}
		for kind, count := range map[string]*atomic.Int64{
			"subscription-started":  &s.started,
			"subscription-modified": &s.modified,
			"push-update":           &s.updates,
		} {
			if bytes.Contains(head[:n], []byte(kind)) {
				count.Add(1)
			}
		}
		w.WriteHeader(http.StatusNoContent)
	}))
	s.server.EnableHTTP2 = true
	s.server.Config.ErrorLog = log.New(io.Discard, "", 0)
	s.server.StartTLS()
	r.later(s.server.Close)
	return s
}

func (s *sink) port() uint16 {
	return netip.MustParseAddrPort(s.server.Listener.Addr().String()).Port()
}
