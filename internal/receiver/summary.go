package receiver

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/prometheus/client_golang/prometheus"
)

// Summarize writes a table of the counts.
func (t *Tally) Summarize(w io.Writer) error {
	t.mu.Lock()
	defer t.mu.Unlock()

	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "\nNODE\tSUBSCRIPTION\tPUBLISHER\tMESSAGES")
	for _, kind := range findingKinds {
		fmt.Fprint(table, "\t", strings.ToUpper(string(kind)))
	}

	for _, key := range slices.SortedFunc(maps.Keys(t.rows), compareRows) {
		fmt.Fprintf(table, "\n%s\t%s\t%s\t%d",
			key.node, cmp.Or(key.subscription, "-"), cmp.Or(key.publisher, "-"), t.rows[key].messages)
		for _, kind := range findingKinds {
			fmt.Fprint(table, "\t", t.rows[key].findings[kind])
		}
	}

	fmt.Fprintf(table, "\nmessages %d, findings %d, refused %d, undelivered %d, not UDP-notif %d\n",
		t.totals.Messages, t.totals.Findings, t.totals.Refused, t.totals.Undelivered, t.totals.Foreign)
	if t.unlogged > 0 {
		fmt.Fprintf(table, "%d reports came too fast for the log, and were only counted\n", t.unlogged)
	}
	return table.Flush()
}

func compareRows(a, b rowKey) int {
	numerically := func(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) }
	return cmp.Or(
		cmp.Compare(a.node, b.node),
		numerically(a.subscription, b.subscription),
		numerically(a.publisher, b.publisher),
	)
}

func metric(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc("linecast_receiver_"+name+"_total", help, labels, nil)
}

var (
	messagesMetric = metric("messages", "Messages that were taken.", "node", "subscription", "publisher")
	findingsMetric = metric("findings", "Silent periods, messages in gaps, and other findings.",
		"node", "subscription", "publisher", "kind")
	refusedMetric     = metric("refused", "Messages that were malformed, incomplete or not authorised.")
	foreignMetric     = metric("foreign_datagrams", "Datagrams that were not UDP-notif.")
	undeliveredMetric = metric("undelivered", "Messages that an output never got.")
	returnedMetric    = metric("returned", "Times that a sender was told that an output failed to take a message.")
)

// Describe is part of prometheus.Collector.
func (*Tally) Describe(descriptions chan<- *prometheus.Desc) {
	all := []*prometheus.Desc{
		messagesMetric, findingsMetric, refusedMetric, foreignMetric, undeliveredMetric, returnedMetric,
	}
	for _, d := range all {
		descriptions <- d
	}
}

// Collect is part of prometheus.Collector.
func (t *Tally) Collect(metrics chan<- prometheus.Metric) {
	counter := func(d *prometheus.Desc, value int, labels ...string) {
		metrics <- prometheus.MustNewConstMetric(d, prometheus.CounterValue, float64(value), labels...)
	}
	t.mu.Lock()
	totals := t.totals
	rows := make(map[rowKey]row, len(t.rows))
	for key, r := range t.rows {
		rows[key] = row{r.messages, maps.Clone(r.findings)}
	}

	t.mu.Unlock()
	counter(refusedMetric, totals.Refused)
	counter(foreignMetric, totals.Foreign)
	counter(undeliveredMetric, totals.Undelivered)
	counter(returnedMetric, totals.Returned)
	for key, r := range rows {
		counter(messagesMetric, r.messages, key.node, key.subscription, key.publisher)
		// The zeros let an alert see the first increase.
		for _, kind := range findingKinds {
			counter(findingsMetric, r.findings[kind], key.node, key.subscription, key.publisher, string(kind))
		}
	}
}
