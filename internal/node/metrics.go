package node

import (
	"context"

	"github.com/linecast/linecast/internal/node/publisher"
	"github.com/linecast/linecast/internal/parent"
	"github.com/linecast/linecast/internal/process/metrics"
)

// Anyone who reaches the port may read these metrics, so no label has an id, a name or an address.

func (n *Node) openMetrics(ctx context.Context) error {
	if n.options.Metrics.Listen == "" {
		return nil
	}

	responses := metrics.NewResponses("linecast_restconf_responses_total",
		"Responses of RESTCONF and the web UI, by HTTP status.")
	n.restconf.Handler = responses.Count(n.restconf.Handler)

	endpoint, err := metrics.Open(ctx, n.options.Metrics, n.log, parentMetrics(n.parent), responses)
	if err != nil {
		return err
	}

	n.metrics = endpoint
	n.opened = append(n.opened, endpoint)
	return nil
}

func parentMetrics(p *parent.Parent) metrics.Collector {
	return func(s metrics.Scrape) {
		c := p.Census()
		publisher.Report(s, c.Own)

		s.Gauges("linecast_parent_agents", "Agents that have a session, and those cut off for their silence.",
			"state", map[string]int{"connected": c.Publishers.Agents, "silent": c.Publishers.SilentAgents})
		s.Gauges("linecast_parent_subscriptions", "Subscriptions.",
			"kind", map[string]int{"configured": c.Subscriptions.Configured, "dynamic": c.Subscriptions.Dynamic})
		s.Gauges("linecast_parent_receivers", "Receivers, counted once for each of their subscriptions.",
			"state", c.Subscriptions.Receivers)

		s.Gauge("linecast_parent_missing_publishers", "Agents that went without a goodbye, and are not forgotten.",
			float64(c.Publishers.MissingAgents), nil)
		s.Gauge("linecast_parent_failing_sources", "Publishers whose source reports a problem.",
			float64(c.Publishers.FailingSources), nil)
		s.Gauge("linecast_parent_refused_claims", "Claims that are invalid, overlap or are not allowed.",
			float64(c.Publishers.RefusedClaims), nil)

		s.Counters("linecast_parent_denied_total", "What NACM has refused.",
			"kind", map[string]uint64{
				"operation":    c.DeniedOperations,
				"write":        c.DeniedWrites,
				"notification": c.DeniedNotifications,
			})
	}
}
