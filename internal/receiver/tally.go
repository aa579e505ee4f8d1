package receiver

import (
	"context"
	"errors"
	"log/slog"
	"net/netip"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/linecast/linecast/internal/receiver/datagram"
	"github.com/linecast/linecast/internal/receiver/integrity"
	"github.com/linecast/linecast/internal/receiver/output"
)

const (
	// mostRows bounds the summary and the series of each metric. Later subjects share one row.
	mostRows = 10000
	// These keep a sender from flooding the log. The counts miss nothing.
	linesPerSecond, linesAtOnce = 100, 1000
	longestCause                = 300
)

// findingKinds are the columns of a row.
var findingKinds = []integrity.Kind{
	integrity.Silent, integrity.Gap, integrity.Duplicate, integrity.Restart,
	integrity.Unannounced, integrity.Early, integrity.Suspended,
}

// A rowKey is a subject as printable text.
type rowKey struct{ node, subscription, publisher string }

type row struct {
	messages int
	findings map[integrity.Kind]int
}

// Totals count over all nodes.
type Totals struct {
	Messages, Findings int
	// Refused counts what was malformed, incomplete or not authorised, and Foreign the datagrams of other protocols.
	Refused, Foreign int
	// Returned counts the times that a sender was told of an output's failure,
	// and Undelivered the messages that an output never got.
	Returned, Undelivered int
}

// A Tally logs and counts what happens to messages. It is safe for concurrent use.
type Tally struct {
	log                      *slog.Logger
	findingLines, errorLines *rate.Limiter
	foreignLines             rate.Sometimes

	mu       sync.Mutex
	rows     map[rowKey]*row
	totals   Totals
	unlogged int
	// runs is nil unless like lines are folded.
	runs *runs
}

func newTally(log *slog.Logger, fold bool) *Tally {
	t := &Tally{
		log:          log,
		rows:         map[rowKey]*row{},
		foreignLines: rate.Sometimes{Interval: time.Minute},
		findingLines: rate.NewLimiter(linesPerSecond, linesAtOnce),
		errorLines:   rate.NewLimiter(linesPerSecond, linesAtOnce),
	}
	if fold {
		t.runs = newRuns(t.writeLine)
	}
	return t
}

// everyLine lifts the limits on the log, for input that has an end.
func (t *Tally) everyLine() {
	t.findingLines.SetLimit(rate.Inf)
	t.errorLines.SetLimit(rate.Inf)
	if t.runs != nil {
		t.runs.holdFirst = true
	}
}

func (t *Tally) rowOf(s integrity.Subject) *row {
	key := rowKey{output.Printable(s.Node), s.Subscription.String(), s.Publisher.String()}
	if t.rows[key] == nil && len(t.rows) >= mostRows {
		key = rowKey{node: "(others)"}
	}
	if t.rows[key] == nil {
		t.rows[key] = &row{findings: map[integrity.Kind]int{}}
	}
	return t.rows[key]
}

func (t *Tally) count(s integrity.Subject) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.rowOf(s).messages++
	t.totals.Messages++
}

func (t *Tally) report(f integrity.Finding) {
	t.mu.Lock()
	defer t.mu.Unlock()

	level := slog.LevelInfo
	attributes := []slog.Attr{}
	if f.Kind != integrity.Note {
		level = slog.LevelWarn
		t.rowOf(f.Subject).findings[f.Kind] += f.Count
		t.totals.Findings++
	}

	labels := [][2]string{
		{"node", f.Node},
		{"subscription", f.Subscription.String()},
		{"publisher", f.Publisher.String()},
	}
	for _, pair := range labels {
		if pair[1] != "" {
			attributes = append(attributes, slog.String(pair[0], pair[1]))
		}
	}

	key := runKey{kind: f.Kind, subject: f.Subject}
	mark := shorten(f.Detail)
	switch f.Kind {
	case integrity.Silent:
		mark = output.Time(f.Period)
		attributes = append(attributes, slog.String("period", mark))
	case integrity.Note:
		key.cause = mark
	default:
	}

	attributes = append(attributes, slog.String("detail", shorten(f.Detail)))
	t.fold(key, line{t.findingLines, level, string(f.Kind), attributes}, mark)
}

// Refuse counts a message that cannot be taken.
func (t *Tally) Refuse(source netip.AddrPort, cause error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if errors.Is(cause, datagram.ErrForeign) {
		t.totals.Foreign++
		t.foreignLines.Do(func() { t.log.Info("passing over datagrams", "source", source, "cause", cause) })
		return
	}
	t.totals.Refused++

	text := shorten(cause.Error())
	attributes := []slog.Attr{slog.String("source", source.String()), slog.String("cause", text)}
	key := runKey{source: source, cause: withoutDigits(text)}
	t.fold(key, line{t.errorLines, slog.LevelWarn, "refused", attributes}, text)
}

func (t *Tally) countReturn(cause error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.totals.Returned++
	t.write(t.errorLines, slog.LevelWarn, "returned to its sender", slog.String("cause", shorten(cause.Error())))
}

// Undelivered counts a message that an output will never get.
func (t *Tally) Undelivered(cause error) {
	if errors.Is(cause, context.Canceled) { // The sender has gone, or the receiver is stopping.
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.totals.Undelivered++
	t.write(t.errorLines, slog.LevelError, "undelivered", slog.String("cause", shorten(cause.Error())))
}

func (t *Tally) write(limit *rate.Limiter, level slog.Level, text string, attributes ...slog.Attr) {
	if limit.Allow() {
		t.log.LogAttrs(context.Background(), level, text, attributes...)
	} else {
		t.unlogged++
	}
}

// Totals returns the counts so far.
func (t *Tally) Totals() Totals {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.totals
}

func shorten(text string) string {
	if len(text) > longestCause {
		return text[:longestCause] + "…"
	}
	return text
}
