package metrics

import "github.com/prometheus/client_golang/prometheus"

// A Collector reads its values when it is scraped, so they cost nothing in between.
type Collector func(Scrape)

// Describe announces nothing, which Prometheus allows.
func (Collector) Describe(chan<- *prometheus.Desc) {}

// Collect implements prometheus.Collector.
func (c Collector) Collect(to chan<- prometheus.Metric) { c(Scrape{to}) }

// A Scrape takes the values of a Collector.
type Scrape struct{ to chan<- prometheus.Metric }

// Labels maps the names of labels to their values.
type Labels = prometheus.Labels

func (s Scrape) put(kind prometheus.ValueType, name, help string, value float64, labels Labels) {
	s.to <- prometheus.MustNewConstMetric(prometheus.NewDesc(name, help, nil, labels), kind, value)
}

// Gauge reports a value that may fall.
func (s Scrape) Gauge(name, help string, value float64, labels Labels) {
	s.put(prometheus.GaugeValue, name, help, value, labels)
}

// Truth reports a gauge that is 1 or 0.
func (s Scrape) Truth(name, help string, holds bool) {
	if holds {
		s.Gauge(name, help, 1, nil)
	} else {
		s.Gauge(name, help, 0, nil)
	}
}

// Gauges reports a gauge for each value of a label.
func (s Scrape) Gauges(name, help, label string, values map[string]int) {
	for key, value := range values {
		s.Gauge(name, help, float64(value), Labels{label: key})
	}
}

// Counter reports a value that only grows.
func (s Scrape) Counter(name, help string, value float64) {
	s.put(prometheus.CounterValue, name, help, value, nil)
}

// Counters reports a counter for each value of a label.
func (s Scrape) Counters(name, help, label string, values map[string]uint64) {
	for key, value := range values {
		s.put(prometheus.CounterValue, name, help, float64(value), Labels{label: key})
	}
}
