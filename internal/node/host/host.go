// Package host runs a parent with an agent for each source of a machine's own data, and keeps those agents running.
package host

import (
	"context"
	"log/slog"
	"time"

	"github.com/linecast/linecast/internal/node"
	"github.com/linecast/linecast/internal/process/serve"
)

// checkInterval is the time between two checks of a source that is not supported, such as LLDP before lldpd starts.
const checkInterval = 5 * time.Second

// Options describe a host.
type Options struct {
	// Node is open, and not yet running.
	Node       *node.Node
	Supervisor Supervisor
	Sources    []Source
	// Insist starts each source, whatever its Check says.
	Insist bool
	Log    *slog.Logger
}

// Run serves until ctx ends. The agents stop first, so that each can drain and say goodbye.
func Run(ctx context.Context, o Options) error {
	var (
		agents   []serve.Task
		expected []string
	)
	for _, source := range o.Sources {
		if err := source.Check(); err != nil && !o.Insist {
			o.Log.Info("this machine does not support a source now", "source", source.Name, "cause", err)
		} else {
			expected = append(expected, agentName(source))
		}
		agents = append(agents, func(ctx context.Context) error { return o.keep(ctx, source) })
	}

	runAgents := func(ctx context.Context) error { return serve.All(ctx, agents...) }
	runNode := func(ctx context.Context) error { return o.Node.RunService(ctx, expected...) }
	return serve.During(ctx, runAgents, runNode)
}

// agentName is the one for which the parent keeps the agent's id and source port.
func agentName(source Source) string { return "host-" + source.Name }

// keep has the agent yield, since a feed or an agent of the operator's may have had its data before.
func (o Options) keep(ctx context.Context, source Source) error {
	for !o.Insist && source.Check() != nil {
		if !sleep(ctx, checkInterval) {
			return nil
		}
	}

	args := append([]string{"--name", agentName(source), "--yield"}, source.Args()...)
	return o.Supervisor.Keep(ctx, args, func(outcome string, pause time.Duration) error {
		o.Log.Error("an agent has ended; starting it again", "source", source.Name, "outcome", outcome, "after", pause)
		return nil
	})
}
