package exporter

import (
	"maps"
	"slices"
	"strconv"
)

// health returns the series about the publishers, and about the exporter itself.
func (e *Exporter) health() (text []byte) {
	up := map[string]bool{}
	synchronized := map[string]bool{}
	for key, s := range e.subscriptions {
		for id, p := range s.pieces {
			labels := appendLabel(nil, nodeLabel, key.node)
			labels = appendLabel(labels, "subscription", strconv.FormatUint(uint64(key.id), 10))
			labels = appendLabel(labels, "publisher", id.String())

			up[string(labels)] = p.isUp()
			if !p.isPeriodic() && !p.left {
				synchronized[string(labels)] = p.synchronized
			}
		}
	}

	text = appendTruths(text, "publisher_up", "Whether the publisher's values are fresh, and so are shown.", up)
	text = appendTruths(text, "publisher_synchronized",
		"Whether the copy of the publisher's on-change data is whole.", synchronized)

	text = appendCount(text, "series", "gauge", "Series that are held.", e.store.held)
	text = appendCount(text, "series_limit", "gauge", "The greatest number of series.", e.store.limit)
	return appendCount(text, "series_refused_total", "counter",
		"Times that a new series found no room.", e.store.refused)
}

func appendTruths(dst []byte, name, help string, byLabels map[string]bool) []byte {
	name = ownPrefix + name
	dst = append(dst, header(name, "gauge", help)...)
	for _, labels := range slices.Sorted(maps.Keys(byLabels)) {
		dst = appendSample(dst, name, labels, truth(byLabels[labels]))
	}
	return dst
}

func appendCount(dst []byte, name, metricType, help string, count int) []byte {
	name = ownPrefix + name
	dst = append(dst, header(name, metricType, help)...)
	return appendNumber(append(dst, name...), float64(count))
}
