package main

import (
	"context"
	"math"
	"net/netip"
	"os"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/linecast/linecast/agents"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/parent/history/eventlog"
	"github.com/linecast/linecast/internal/process/metrics"
)

const drainUsage = "the `TIME` for which queued messages are still delivered after SIGTERM"

type parentOptions struct {
	dir, listen, hostname string
	agentListen           string
	names                 hostNames
	drain                 time.Duration
	limits                limitOptions
	id                    uint32
	sourcePort            uint16
	sourceAddress         netip.Addr
	uriExpiry             time.Duration
	outage                time.Duration
	replayEvents          int
	modules               moduleOptions
	access                accessOptions
}

func defaultParentOptions() parentOptions {
	hostname, _ := os.Hostname() // It may stay empty.
	return parentOptions{
		listen: "127.0.0.1:8443", hostname: hostname, uriExpiry: 5 * time.Minute, outage: time.Minute, drain: agents.DefaultDrain,
		limits: defaultLimitOptions(), replayEvents: eventlog.DefaultEvents, access: defaultAccessOptions(),
	}
}

func runParent(ctx context.Context, f *flags) error {
	o := defaultParentOptions()
	f.StringVar(&o.dir, "dir", "", "the data directory `D`; the first start fills it")
	f.StringVar(&o.listen, "listen", o.listen, "the `ADDR` of RESTCONF and the web UI")
	f.StringVar(&o.hostname, "hostname", o.hostname, "the node's `NAME`, also put in the server certificate")
	f.Var(&o.names, "tls-name", tlsNameUsage)
	f.StringVar(&o.agentListen, "agent-listen", "", "take agents on other hosts at `ADDR`, over mutual TLS")
	f.Var((*span)(&o.drain), "drain", drainUsage)
	f.Var(idFlag(&o.id), "id", "the parent's message publisher id `N` (default 0)")
	f.Var(portFlag(&o.sourcePort), "source-port", "the TCP `PORT` from which state changes are sent (default the first free one from 28400)")
	f.TextVar(&o.sourceAddress, "source-address", netip.Addr{}, "the `IP` from which state changes are sent (default by routing)")
	f.Var(bounded[int]{&o.replayEvents, 1, math.MaxInt32}, "replay-events", "the number `N` of events that the replay log keeps")
	f.Var((*span)(&o.outage), "outage", "the `TIME` for which a publisher may fail to reach a receiver before that is suspended")
	f.Var((*span)(&o.uriExpiry), "uri-expiry", "the `TIME` for which a dynamic subscription lasts while nobody reads its uri")
	o.limits.define(f)
	o.modules.define(f)
	o.access.define(f)
	var monitoring metricsOptions
	monitoring.define(f)
	f.logging.define(f)
	if err := f.parse("dir"); err != nil {
		return err
	}
	if err := o.access.check(f); err != nil {
		return err
	}
	log := f.logging.open()
	node, err := openNode(ctx, o, log)
	if err != nil {
		return err
	}
	defer node.close()
	responses := metrics.NewResponses("linecast_restconf_responses_total", "Responses of RESTCONF and the web UI, by HTTP status.")
	if monitoring.listen != "" {
		node.restconf.Handler = responses.Count(node.restconf.Handler)
	}
	serveMetrics, err := monitoring.open(ctx, log, parentMetrics(node.parent), responses)
	if err != nil {
		return err
	}

	systemd, done := supervise(ctx, log)
	defer done()
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return alongside(ctx, serveMetrics, node.run) })
	select {
	case <-node.parent.Ready():
		log.Info("ready", "url", node.url(), "source-port", node.port.Number(),
			"agents", node.dir.Path(datadir.Socket), "ca", node.dir.Path(datadir.CA), "token", node.dir.Path(datadir.AdminToken))
		systemd.ready()
	case <-ctx.Done():
	}
	return group.Wait()
}
