// Package agent is the command that runs an agent: "linecast agent", and all of linecast-agent.
package agent

import (
	"context"
	"errors"
	"log/slog"
	"net/netip"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"

	"github.com/linecast/linecast/agents"
	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/service"
	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/node/publisher"
	"github.com/linecast/linecast/internal/process/logging"
	"github.com/linecast/linecast/internal/process/metrics"
	"github.com/linecast/linecast/internal/process/option"
)

// garbagePercent is well below Go's default. A card has little memory, and a running agent makes little garbage.
const garbagePercent = 40

// Command publishes one source.
var Command = command.Command{
	Name:    "agent",
	Summary: "publish one source's data",
	Example: "--parent node/agents.sock --id 1 --source-port 28401 --source linux --interfaces 'eth*'",
	Define:  define,
}

type agentFlags struct {
	config  agents.Config
	source  sourceFlags
	metrics metrics.Options
	logging *logging.Options
	quiet   bool
}

func define(f *command.Flags) command.Action {
	o := &agentFlags{logging: service.Logging(f)}
	f.BoolVar(&o.quiet, "quiet", false, "short for --log-level warn")
	service.Metrics(f, &o.metrics)
	o.source.define(f)

	c := &o.config
	c.Hold = agents.DefaultHold
	c.Drain = agents.DefaultDrain
	c.QueueBytes = engine.DefaultQueueBytes

	f.StringVar(&c.Parent, "parent", "",
		"the `PATH` of the parent's agents.sock, or https://HOST:PORT of its --agent-listen")
	f.StringVar(&c.Credentials, "credentials", "",
		"the `FILE` from \"linecast credentials issue\", for a parent on another host")
	f.Var(command.ID(&c.ID), "id", "the message publisher id `N`, unique in the node")
	f.StringVar(&c.Name, "name", "",
		"a `NAME`, unique in the node, for which the parent keeps an id and a source port, in place of --id")

	f.Var(command.Port(&c.SourcePort), "source-port", "the TCP `PORT` from which updates are sent, unique in the node")
	f.TextVar(&c.SourceAddress, "source-address", netip.Addr{},
		"the `IP` from which updates are sent (default by routing)")
	f.BoolVar(&c.NoExport, "no-export", false,
		"let the parent push this agent's data, for a card that cannot reach receivers")
	f.BoolVar(&c.Yield, "yield", false, "leave to other agents whatever they claim of this one's data")

	service.Drain(f, &c.Drain)
	f.Var(command.Span(&c.Hold), "hold", "the `TIME` for which the agent goes on pushing without the parent")
	f.Var(command.Count(&c.QueueBytes), "queue-bytes",
		"the `BYTES` of unacknowledged updates for each subscription and receiver")
	f.Var(command.Centiseconds(&c.MinPeriod), "min-period", "the shortest period, a `TIME`, that this agent takes")
	f.Var(command.Centiseconds(&c.MinDampening), "min-dampening",
		"the shortest dampening period, a `TIME`, that this agent takes")

	f.Require("parent", "source")
	return func(ctx context.Context) error { return o.run(ctx, f) }
}

func (o *agentFlags) check(f *command.Flags) error {
	c := o.config
	switch {
	case c.Name == "" && !f.Given("id"):
		return command.UsageError("--id is required, unless --name is given")
	case c.Name != "" && link.CheckName(c.Name) != nil:
		return command.UsageError("--name: " + link.CheckName(c.Name).Error())
	case c.Name != "" && f.Given("id") && c.ID == 0:
		return command.UsageError("--name cannot go with --id 0; leave one out")
	case c.SourcePort == 0 && !c.NoExport && f.Given("id"):
		return command.UsageError("--source-port is required, unless --no-export is given")
	case strings.HasPrefix(c.Parent, "https://") && c.Credentials == "":
		return command.UsageError(
			`--credentials is required with a URL; "linecast credentials issue" makes them on the parent`)
	}
	return service.CheckMetrics(o.metrics)
}

func (o *agentFlags) run(ctx context.Context, f *command.Flags) error {
	if err := o.check(f); err != nil {
		return err
	}

	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(garbagePercent)
	}

	source, err := o.source.open(f)
	if err != nil {
		return err
	}

	config := o.config
	if info, err := os.Stat(config.Parent); err == nil && info.IsDir() {
		config.Parent = filepath.Join(config.Parent, datadir.Socket)
	}

	if o.quiet {
		o.logging.Level = logging.Warn
	}
	who := slog.String("name", config.Name)
	if f.Given("id") {
		who = slog.Uint64("publisher", uint64(config.ID))
	}
	config.Log = o.logging.Open().With(who)

	err = publisher.RunAgent(ctx, config, source, o.metrics)
	if _, blamed := errors.AsType[*option.Error](err); blamed {
		return service.Advise(err)
	}
	return service.AdviseOnSourcePort(err)
}
