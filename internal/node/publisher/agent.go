// Package publisher runs an agent as a process, and has the metrics that every publisher serves.
package publisher

import (
	"context"

	"github.com/linecast/linecast/agents"
	"github.com/linecast/linecast/internal/engine/vitals"
	"github.com/linecast/linecast/internal/process/metrics"
	"github.com/linecast/linecast/internal/process/serve"
	"github.com/linecast/linecast/internal/process/systemd"
)

// RunAgent runs an agent as a process of its own, which serves metrics and tells the service manager when it is ready.
func RunAgent(ctx context.Context, config agents.Config, source agents.Source, monitoring metrics.Options) error {
	manager := systemd.Open(ctx, config.Log)
	defer manager.Close()

	monitor := vitals.NewAgent(manager.Ready)
	endpoint, err := metrics.Open(ctx, monitoring, config.Log, agentMetrics(monitor))
	if err != nil {
		return err
	}
	defer endpoint.Close()

	publish := func(ctx context.Context) error { return agents.Run(vitals.With(ctx, monitor), config, source) }
	return serve.During(ctx, publish, endpoint.Serve)
}
