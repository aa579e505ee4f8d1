package metrics

import (
	"context"
	"log/slog"
	"net"
	"net/http"
	"runtime"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/linecast/linecast/internal/process/option"
	"github.com/linecast/linecast/internal/process/serve"
)

// Options say where metrics are served. Without Listen they are not.
type Options struct {
	Listen   string
	Profiles bool
	// Version is the program's.
	Version string
}

// An Endpoint is the listener for metrics. The zero value serves none.
type Endpoint struct {
	server   *http.Server
	listener net.Listener
}

// Open binds the address. The caller defers Close.
func Open(ctx context.Context, o Options, log *slog.Logger, own ...prometheus.Collector) (Endpoint, error) {
	if o.Listen == "" {
		return Endpoint{}, nil
	}

	listener, err := serve.ListenTCP(ctx, option.MetricsListen, o.Listen)
	if err != nil {
		return Endpoint{}, err
	}
	log.Info("serving metrics", "url", URL(listener))

	registry := newRegistry(append(own, buildInfo(o.Version))...)
	scrape := promhttp.HandlerFor(registry, promhttp.HandlerOpts{MaxRequestsInFlight: ScrapesAtOnce})
	return Endpoint{NewServer(scrape, o.Profiles), listener}, nil
}

// URL returns what a scraper asks a listener for.
func URL(listener net.Listener) string {
	return "http://" + serve.Reachable(listener.Addr()).String() + "/metrics"
}

// Serve runs until ctx ends, or returns at once if there is nothing to serve.
func (e Endpoint) Serve(ctx context.Context) error {
	if e.server == nil {
		return nil
	}
	return serve.HTTP(ctx, e.server, e.listener)
}

// Close frees the address, also if Serve was never called.
func (e Endpoint) Close() error {
	if e.listener == nil {
		return nil
	}
	return e.listener.Close()
}

func buildInfo(version string) Collector {
	labels := Labels{"version": version, "goversion": runtime.Version()}
	return func(s Scrape) {
		s.Gauge("linecast_build_info", "Always 1, with the version as a label.", 1, labels)
	}
}
