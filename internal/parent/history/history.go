// Package history records what has happened to subscriptions, and shows it to those who may read them.
//
// It owns the changes that are not written yet, and touches only the history's own tables.
// Its methods are safe for concurrent use, and recording never waits for the disk.
package history

import (
	"context"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/linecast/linecast/internal/process/wake"
	"github.com/linecast/linecast/store"
)

const (
	// pause gathers changes into one commit, so that edits seldom find the database busy.
	pause = 500 * time.Millisecond
	// mostUnwritten bounds the changes that wait for a commit.
	mostUnwritten = 50_000
	// batchSize bounds how long one commit can hold up an edit.
	batchSize = 500
)

var kept = store.HistoryLimits{ChangesEach: 50, Changes: 100_000, Endings: 1000}

// A History holds changes until Run writes them.
type History struct {
	store *store.Store
	log   *slog.Logger
	news  wake.Signal

	mu        sync.Mutex
	unwritten unwritten
}

type unwritten struct {
	changes []store.Change
	endings []store.Ending
	lost    int
}

// New returns the history in a database.
func New(database *store.Store, log *slog.Logger) *History {
	return &History{store: database, log: log, news: wake.New()}
}

// Record notes a change that happens now, and with the end of a dynamic subscription what is kept of that.
func (h *History) Record(change store.Change, endings ...store.Ending) {
	change.Time = time.Now()

	h.mu.Lock()
	defer h.mu.Unlock()
	if len(h.unwritten.changes) >= mostUnwritten {
		h.unwritten.lost++
		return
	}
	h.unwritten.changes = append(h.unwritten.changes, change)
	h.unwritten.endings = append(h.unwritten.endings, endings...)
	h.news.Raise()
}

// Run writes the changes until ctx ends, and then what is left of them.
func (h *History) Run(ctx context.Context) {
	for running := true; running; {
		select {
		case <-ctx.Done():
		case <-h.news:
		}
		select {
		case <-ctx.Done():
			running = false
		case <-time.After(pause):
		}
		h.write(context.WithoutCancel(ctx))
	}
}

func (h *History) write(ctx context.Context) {
	h.mu.Lock()
	due := h.unwritten
	h.unwritten = unwritten{}
	h.mu.Unlock()

	if due.lost > 0 {
		h.log.Warn("the history of subscriptions has a gap, as they changed faster than it could be written",
			"changes", due.lost)
	}
	endings := due.endings[max(0, len(due.endings)-kept.Endings):]
	for batch := range slices.Chunk(due.changes, batchSize) {
		if err := h.store.AppendHistory(ctx, batch, endings, kept); err != nil {
			h.log.Error("cannot write the history of subscriptions", "error", err)
			return
		}
		endings = nil
	}
}
