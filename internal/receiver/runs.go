package receiver

import (
	"log/slog"
	"net/netip"
	"slices"
	"strings"
	"time"
	"unicode"

	"golang.org/x/time/rate"

	"github.com/linecast/linecast/internal/receiver/integrity"
)

// runPause is the time without a like report that ends a run. It is longer than the usual periods.
const runPause = 2 * time.Minute

// A line is a report that waits for the log.
type line struct {
	limit      *rate.Limiter
	level      slog.Level
	text       string
	attributes []slog.Attr
}

// A runKey is the same for like findings, or like refusals.
type runKey struct {
	kind    integrity.Kind
	subject integrity.Subject
	source  netip.AddrPort
	cause   string
}

// A run is the reports of one key that have not been logged.
type run struct {
	key   runKey
	first line
	times int
	// last tells the latest report from the others.
	last string
	// grown is when the latest came, by the receiver's clock. It is zero until the next tick.
	grown time.Time
}

// runs folds like reports.
type runs struct {
	write func(line)
	// holdFirst is for input that has an end. Otherwise someone is watching, and gets the first of a run at once.
	holdFirst bool
	byKey     map[runKey]*run
	inOrder   []*run
}

func newRuns(write func(line)) *runs { return &runs{write: write, byKey: map[runKey]*run{}} }

func (all *runs) add(key runKey, report line, mark string) {
	r := all.byKey[key]
	if r == nil {
		if len(all.byKey) >= mostRows {
			all.write(report)
			return
		}

		r = &run{key: key}
		all.byKey[key] = r
		all.inOrder = append(all.inOrder, r)
		if !all.holdFirst {
			all.write(report)
			return
		}
	}

	if r.times == 0 {
		r.first = report
	}
	r.times++
	r.last = mark
	r.grown = time.Time{}
}

func (all *runs) end(isOver func(*run) bool) {
	all.inOrder = slices.DeleteFunc(all.inOrder, func(r *run) bool {
		if !isOver(r) {
			return false
		}

		if r.times > 1 {
			r.first.attributes = append(r.first.attributes, slog.Int("times", r.times), slog.String("last", r.last))
		}
		if r.times > 0 {
			all.write(r.first)
		}
		delete(all.byKey, r.key)
		return true
	})
}

// fold logs a report, or adds it to its run. The caller has the lock.
func (t *Tally) fold(key runKey, report line, mark string) {
	if t.runs == nil {
		t.writeLine(report)
	} else {
		t.runs.add(key, report, mark)
	}
}

func (t *Tally) writeLine(l line) { t.write(l.limit, l.level, l.text, l.attributes...) }

// endRuns logs those that have stopped growing.
func (t *Tally) endRuns(now time.Time) {
	t.endRunsIf(func(r *run) bool {
		if r.grown.IsZero() {
			r.grown = now
		}
		return now.Sub(r.grown) > runPause
	})
}

func (t *Tally) endAllRuns() { t.endRunsIf(func(*run) bool { return true }) }

func (t *Tally) endRunsIf(isOver func(*run) bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.runs != nil {
		t.runs.end(isOver)
	}
}

func withoutDigits(text string) string {
	return strings.Join(strings.FieldsFunc(text, unicode.IsDigit), "")
}
