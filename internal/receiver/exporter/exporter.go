// Package exporter keeps the latest values that a receiver got, and serves them as Prometheus series.
//
// Each publisher's piece of each subscription is a copy of its own, which updates replace and changes edit.
// A sample is one leaf of one copy. Samples with the same name and labels are one series, which shows the
// newest of them whose publisher is alive.
package exporter

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/linecast/linecast/internal/process/metrics"
	"github.com/linecast/linecast/internal/receiver/message"
	"github.com/linecast/linecast/internal/yang/schema"
)

const (
	// DefaultLimit keeps the series within a few hundred megabytes.
	DefaultLimit = 1_000_000
	// mostTracked bounds the subscriptions, and the pieces of all of them.
	mostTracked = 16384
	// reviewInterval is how often memory is freed while nobody scrapes.
	reviewInterval = time.Second
)

// A Config has the modules that give the series their types, and the greatest number of series.
type Config struct {
	Schema *schema.Set
	Limit  int
	Log    *slog.Logger
}

// An Exporter is a receiver's output and an HTTP handler. It is safe for concurrent use, and has no goroutine.
type Exporter struct {
	scrapes chan struct{}

	mu            sync.Mutex
	store         *store
	subscriptions map[subscriptionKey]*subscription
	pieceCount    int
	reviewed      time.Time
}

// New returns an exporter that has no series.
func New(config Config) *Exporter {
	return &Exporter{
		scrapes:       make(chan struct{}, metrics.ScrapesAtOnce),
		subscriptions: map[subscriptionKey]*subscription{},
		store: &store{
			catalog:  newCatalog(config.Schema, config.Log),
			limit:    config.Limit,
			log:      config.Log,
			warnings: rate.Sometimes{Interval: time.Minute},
		},
	}
}

// Write applies a message. It never fails: what does not fit is counted, and a retry would not help it.
func (e *Exporter) Write(_ context.Context, m *message.Message) error {
	if !m.Subscription.Known {
		return nil
	}

	e.mu.Lock()
	defer e.mu.Unlock()
	if m.Received.Sub(e.reviewed) >= reviewInterval {
		e.review(m.Received)
	}

	key := subscriptionKey{m.Node, m.Subscription.Value}
	s := e.subscriptions[key]
	if s == nil {
		if len(e.subscriptions) >= mostTracked {
			e.store.refuse(1, "there are too many subscriptions")
			return nil
		}
		s = &subscription{exporter: e, key: key, pieces: map[publisher]*piece{}}
		e.subscriptions[key] = s
	}

	s.take(m)
	return nil
}

// A sender is one publisher of one node, over all its subscriptions.
type sender struct {
	node      string
	publisher publisher
}

// review decides which pieces are shown, and frees what will not be shown again.
func (e *Exporter) review(now time.Time) {
	e.reviewed = now

	// On-change has no heartbeat, and no message says that its source has failed.
	// So it borrows both from the publisher's periodic subscriptions.
	beating := map[sender]bool{}
	failing := map[sender]bool{}
	for key, s := range e.subscriptions {
		for id, p := range s.pieces {
			p.review(now)
			if from := (sender{key.node, id}); p.isPeriodic() && !s.suspended && !p.left {
				beating[from] = beating[from] || !p.silent
				failing[from] = failing[from] || p.incomplete
			}
		}
	}

	for key, s := range e.subscriptions {
		for id, p := range s.pieces {
			from := sender{key.node, id}
			if beats, known := beating[from]; known && !p.isPeriodic() {
				p.silent = !beats
			}
			p.doubted = failing[from] && !p.isPeriodic()
			if p.isForgotten(now) {
				s.forget(id)
			}
		}
		if len(s.pieces) == 0 && (!s.announced || now.Sub(s.heard) > idleTime) {
			delete(e.subscriptions, key)
		}
	}
}
