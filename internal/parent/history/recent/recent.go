// Package recent keeps the last minutes of the delivery counters, so that a chart need not start empty.
//
// It has no timer: it takes a reading when a publisher reports. Its memory has one bound for all subscriptions.
package recent

import (
	"cmp"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/linecast/linecast/internal/link"
)

const (
	// Span is how far back the readings go.
	Span = 5 * time.Minute
	// spacing is the least time between two readings, but for the last two.
	spacing = 10 * time.Second
	// burst covers the reports that all publishers make at one instant. A sum taken among them would lack some.
	burst        = 200 * time.Millisecond
	mostReadings = int(Span/spacing) + 2
	// mostSeries keeps all readings at about a megabyte.
	mostSeries = 1024
)

// A Reading is what the counters were at one time.
type Reading struct {
	Age          time.Duration
	Acknowledged uint64
	Waited       time.Duration
}

// Readings are those of one subscription toward one receiver, the oldest first.
type Readings struct {
	Total      []Reading
	Publishers map[uint32][]Reading
}

// A Recorder is safe for concurrent use.
// When it is full, a flow that someone reads takes the place of the one that has gone unread the longest.
type Recorder struct {
	start time.Time

	mu     sync.Mutex
	flows  map[link.Key]*record
	series int
	reads  uint64
}

type record struct {
	total      series
	publishers map[uint32]series
	// lastRead is the number of the last read, or zero.
	lastRead uint64
}

// New returns a recorder without readings.
func New() *Recorder {
	return &Recorder{start: time.Now(), flows: map[link.Key]*record{}}
}

// Note takes a flow's counts as they are now: those of all its publishers, and those of the one that has reported.
func (r *Recorder) Note(key link.Key, total link.Counts, publisher uint32, share link.Counts) {
	r.mu.Lock()
	defer r.mu.Unlock()

	flow := r.open(key, 0)
	if flow == nil {
		return
	}
	now := time.Since(r.start)
	flow.total = flow.total.with(now, total)
	if known := flow.publishers[publisher]; known != nil || r.reserve(flow.lastRead) {
		flow.publishers[publisher] = known.with(now, share)
	}
}

// Read returns a flow's readings. If there was no room for them, there is from now on.
func (r *Recorder) Read(key link.Key) Readings {
	r.mu.Lock()
	defer r.mu.Unlock()

	r.reads++
	flow := r.open(key, r.reads)
	flow.lastRead = r.reads

	now := time.Since(r.start)
	readings := Readings{Total: flow.total.readAt(now), Publishers: map[uint32][]Reading{}}
	for id, share := range flow.publishers {
		readings.Publishers[id] = share.readAt(now)
	}
	return readings
}

// Forget drops the readings of a flow that has ended.
func (r *Recorder) Forget(key link.Key) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.drop(key)
}

// open returns nil if the flow has no record and there is no room for one.
func (r *Recorder) open(key link.Key, lastRead uint64) *record {
	if r.flows[key] == nil && r.reserve(lastRead) {
		r.flows[key] = &record{publishers: map[uint32]series{}}
	}
	return r.flows[key]
}

// reserve finds room for one series, if need be at the cost of a flow that was read before lastRead or never.
func (r *Recorder) reserve(lastRead uint64) bool {
	if r.series == mostSeries {
		if lastRead == 0 {
			return false
		}
		stalest := slices.MinFunc(slices.Collect(maps.Keys(r.flows)), func(a, b link.Key) int {
			return cmp.Compare(r.flows[a].lastRead, r.flows[b].lastRead)
		})
		if r.flows[stalest].lastRead >= lastRead {
			return false
		}
		r.drop(stalest)
	}
	r.series++
	return true
}

func (r *Recorder) drop(key link.Key) {
	if flow := r.flows[key]; flow != nil {
		r.series -= 1 + len(flow.publishers)
		delete(r.flows, key)
	}
}

// A series has the readings of one counter pair. The last is overwritten until it is far enough from the one before.
type series []point

type point struct {
	// at counts from the recorder's start.
	at           time.Duration
	acknowledged uint64
	waited       time.Duration
}

// isFinal waits for the end of a burst, unless there seems to be none.
func (p point) isFinal(previous point, now time.Duration) bool {
	gap := p.at - previous.at
	return gap >= spacing && (now-p.at >= burst || gap >= 2*spacing)
}

func (s series) with(now time.Duration, counts link.Counts) series {
	switch n := len(s); {
	case n >= 2 && !s[n-1].isFinal(s[n-2], now):
		s = s[:n-1]
	case n == mostReadings:
		s = slices.Delete(s, 0, 1)
	}
	return append(s, point{now, counts.Acknowledged, counts.Waited})
}

func (s series) readAt(now time.Duration) (readings []Reading) {
	for _, p := range s {
		if age := now - p.at; age <= Span {
			readings = append(readings, Reading{age, p.acknowledged, p.waited})
		}
	}
	return readings
}
