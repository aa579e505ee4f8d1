package exporter

import (
	"bufio"
	"compress/gzip"
	"io"
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"
)

const scrapeBuffer = 64 << 10

// A row is what a scrape shows of a series.
type row struct {
	labels string
	value
}

// ServeHTTP answers a scrape in the text format. Samples have no time, because Prometheus would go on showing
// one that has for five minutes after it is gone.
func (e *Exporter) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	select {
	case e.scrapes <- struct{}{}:
		defer func() { <-e.scrapes }()
	default:
		http.Error(w, "too many scrapes are under way", http.StatusServiceUnavailable)
		return
	}

	w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
	if !strings.Contains(r.Header.Get("Accept-Encoding"), "gzip") {
		e.scrape(w)
		return
	}

	w.Header().Set("Content-Encoding", "gzip")
	compressed, _ := gzip.NewWriterLevel(w, gzip.BestSpeed) // The level is valid.
	defer compressed.Close()
	e.scrape(compressed)
}

// scrape holds the lock only to copy a family's values, so a slow scraper holds up no publisher.
func (e *Exporter) scrape(to io.Writer) {
	e.mu.Lock()
	e.review(time.Now())
	health := e.health()
	families := slices.Clone(e.store.catalog.families)
	e.mu.Unlock()

	out := bufio.NewWriterSize(to, scrapeBuffer)
	defer out.Flush()
	_, _ = out.Write(health) // A failure stays, and shows below.

	var rows []row
	var lines []byte
	for _, f := range families {
		e.mu.Lock()
		rows = f.appendRows(rows[:0])
		e.mu.Unlock()

		lines = append(lines[:0], f.header...)
		for _, r := range rows {
			lines = f.appendLines(lines, r)
			if _, err := out.Write(lines); err != nil {
				return
			}
			lines = lines[:0]
		}
	}
}

func (f *family) appendRows(rows []row) []row {
	for _, s := range f.series {
		var newest *sample
		for ; s != nil; s = s.next {
			if s.piece.isUp() && (newest == nil || s.written > newest.written) {
				newest = s
			}
		}
		if newest != nil {
			rows = append(rows, row{newest.entry.labels, newest.value})
		}
	}
	return rows
}

func (f *family) appendLines(dst []byte, r row) []byte {
	if f.textLabel == "" {
		return appendSample(dst, f.name, r.labels, r.number)
	}

	t := &f.leaf.typing
	for _, state := range t.states {
		holds := state == r.text || (t.isBits && slices.Contains(strings.Fields(r.text), state))
		dst = f.appendText(dst, r.labels, state, holds)
	}
	if !t.isBits && !slices.Contains(t.states, r.text) {
		dst = f.appendText(dst, r.labels, r.text, true)
	}
	return dst
}

func (f *family) appendText(dst []byte, labels, text string, holds bool) []byte {
	dst = appendLabel(appendSeries(dst, f.name, labels), f.textLabel, text)
	return appendNumber(append(dst, '}'), truth(holds))
}

func header(name, metricType, help string) string {
	return "# HELP " + name + " " + helpEscapes.Replace(help) + "\n# TYPE " + name + " " + metricType + "\n"
}

// appendSeries leaves the braces open.
func appendSeries(dst []byte, name, labels string) []byte {
	dst = append(dst, name...)
	dst = append(dst, '{')
	return append(dst, labels...)
}

func appendSample(dst []byte, name, labels string, number float64) []byte {
	return appendNumber(append(appendSeries(dst, name, labels), '}'), number)
}

// appendNumber ends a line.
func appendNumber(dst []byte, number float64) []byte {
	const exactIntegers = 1 << 53
	dst = append(dst, ' ')
	if number == math.Trunc(number) && math.Abs(number) < exactIntegers {
		dst = strconv.AppendInt(dst, int64(number), 10)
	} else {
		dst = strconv.AppendFloat(dst, number, 'f', -1, 64)
	}
	return append(dst, '\n')
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
