package publisher

import (
	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/engine/vitals"
	"github.com/linecast/linecast/internal/process/metrics"
)

// Anyone who reaches the port may read these metrics, so no label has an id, a name or an address.

func agentMetrics(agent *vitals.Agent) metrics.Collector {
	return func(s metrics.Scrape) {
		reading := agent.Read()
		Report(s, reading.Totals)

		s.Truth("linecast_agent_connected", "1 while the agent has a session with the parent.",
			reading.Connected)
		s.Counter("linecast_agent_registrations_total", "Sessions with the parent that have begun.",
			float64(reading.Registrations))
	}
}

// Report gives the metrics of an engine.
func Report(s metrics.Scrape, t engine.Totals) {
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
