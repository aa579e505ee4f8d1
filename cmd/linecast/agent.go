package main

import (
	"context"
	"math"
	"net/netip"
	"os"
	"path/filepath"
	"strings"

	"github.com/linecast/linecast/agents"
	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/engine/vitals"
	"github.com/linecast/linecast/internal/files/datadir"
)

func runAgent(ctx context.Context, f *flags) error {
	config := agents.Config{Hold: agents.DefaultHold, Drain: agents.DefaultDrain, QueueBytes: engine.DefaultQueueBytes}
	var o sourceOptions
	var monitoring metricsOptions
	monitoring.define(f)
	f.logging.define(f)
	quiet := f.Bool("quiet", false, "short for --log-level warn")
	f.StringVar(&config.Parent, "parent", "", "the `PATH` of the parent's agents.sock, or https://HOST:PORT of its --agent-listen")
	f.StringVar(&config.Credentials, "credentials", "", "the `FILE` from \"linecast credentials issue\", for a parent on another host")
	f.Var(idFlag(&config.ID), "id", "the message publisher id `N`, unique in the node")
	f.Var(portFlag(&config.SourcePort), "source-port", "the TCP `PORT` from which updates are sent, unique in the node")
	f.TextVar(&config.SourceAddress, "source-address", netip.Addr{}, "the `IP` from which updates are sent (default by routing)")
	f.Var((*span)(&config.Hold), "hold", "the `TIME` for which the agent goes on pushing without the parent")
	f.Var((*span)(&config.Drain), "drain", drainUsage)
	f.Var(bounded[int]{&config.QueueBytes, 1, math.MaxInt32}, "queue-bytes", "the `BYTES` of unacknowledged updates for each subscription and receiver")
	f.BoolVar(&config.NoExport, "no-export", false, "let the parent push this agent's data, for a card that cannot reach receivers")
	f.Var(centiseconds{(*span)(&config.MinPeriod)}, "min-period", "the shortest period, a `TIME`, that this agent takes")
	f.Var(centiseconds{(*span)(&config.MinDampening)}, "min-dampening", "the shortest dampening period, a `TIME`, that this agent takes")
	o.define(f)
	if err := f.parse("parent", "id", "source"); err != nil {
		return err
	}
	if config.SourcePort == 0 && !config.NoExport {
		return usageError("--source-port is required, unless --no-export is given")
	}
	if strings.HasPrefix(config.Parent, "https://") && config.Credentials == "" {
		return usageError(`--credentials is required with a URL; "linecast credentials issue" makes them on the parent`)
	}
	if info, err := os.Stat(config.Parent); err == nil && info.IsDir() {
		config.Parent = filepath.Join(config.Parent, datadir.Socket)
	}
	source, err := o.open(f)
	if err != nil {
		return err
	}
	if *quiet {
		f.logging.level = warnLevel
	}
	config.Log = f.logging.open().With("publisher", config.ID)
	systemd, done := supervise(ctx, config.Log)
	defer done()
	monitor := vitals.NewAgent(systemd.ready)
	serveMetrics, err := monitoring.open(ctx, config.Log, agentMetrics(monitor))
	if err != nil {
		return err
	}
	return alongside(ctx, serveMetrics, func(ctx context.Context) error {
		return adviseOnSourcePort(agents.Run(vitals.With(ctx, monitor), config, source))
	})
}
