package main

import (
	"context"
	"log/slog"

	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/sync/errgroup"

	"github.com/linecast/linecast/internal/process/metrics"
)

type metricsOptions struct {
	listen   string
	profiles bool
}

func (o *metricsOptions) define(f *flags) {
	f.StringVar(&o.listen, "metrics-listen", "", "serve Prometheus metrics at `ADDR`, over plain HTTP")
	f.BoolVar(&o.profiles, "pprof", false, "also serve Go's profiles there, under /debug/pprof/")
}

// open returns the task that serves the metrics, which does nothing without --metrics-listen.
func (o *metricsOptions) open(ctx context.Context, log *slog.Logger, own ...prometheus.Collector) (func(context.Context) error, error) {
	if o.listen == "" && o.profiles {
		return nil, usageError("--pprof needs --metrics-listen")
	} else if o.listen == "" {
		return func(context.Context) error { return nil }, nil
	}
	listener, err := listen(ctx, "metrics-listen", o.listen)
	if err != nil {
		return nil, err
	}
	log.Info("serving metrics", "url", "http://"+reachable(listener).String()+"/metrics")
	server := metrics.NewServer(metrics.NewRegistry(append(own, metrics.Collector(reportBuild))...), o.profiles)
	return func(ctx context.Context) error { return serve(ctx, server, listener) }, nil
}

// alongside serves the metrics for as long as work runs, so also while it drains.
func alongside(ctx context.Context, serveMetrics, work func(context.Context) error) error {
	serving, stop := context.WithCancel(context.WithoutCancel(ctx))
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return serveMetrics(serving) })
	group.Go(func() error {
		defer stop()
		return work(ctx)
	})
	return group.Wait()
}
