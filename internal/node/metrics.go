package node

import (
	"context"

	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/engine/vitals"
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
		reportPublisher(s, c.Own)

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

func agentMetrics(agent *vitals.Agent) metrics.Collector {
	return func(s metrics.Scrape) {
		reading := agent.Read()
		reportPublisher(s, reading.Totals)

		s.Truth("linecast_agent_connected", "1 while the agent has a session with the parent.",
			reading.Connected)
		s.Counter("linecast_agent_registrations_total", "Sessions with the parent that have begun.",
			float64(reading.Registrations))
	}
}

func reportPublisher(s metrics.Scrape, t engine.Totals) {
	s.Counters("linecast_publisher_messages_total", "Messages that this process is done with.",
		"outcome", map[string]uint64{
			"acknowledged": t.Acknowledged,
			"rejected":     t.Rejected,
			"dropped":      t.Dropped,
			"denied":       t.Denied,
		})
	s.Counter("linecast_publisher_retries_total", "Attempts to deliver a message after its first.",
		float64(t.Retried))
	s.Counter("linecast_publisher_acknowledgement_seconds_total",
		"Time from the first attempt to the acknowledgement, summed.", t.Waited.Seconds())

	s.Gauge("linecast_publisher_components", "Components: this process's part of a subscription, for one receiver.",
		float64(t.Components), nil)
	s.Gauge("linecast_publisher_failing_components", "Components whose last attempt to deliver failed.",
		float64(t.Failing), nil)

	s.Gauge("linecast_publisher_queued_messages", "Messages that wait for an acknowledgement.", float64(t.Queued), nil)
	s.Gauge("linecast_publisher_queued_bytes", "The size of those messages.", float64(t.QueuedBytes), nil)

	s.Truth("linecast_publisher_source_failing", "1 while the source fails, is stuck, has ended or finds nothing.",
		t.SourceFailing)
}
