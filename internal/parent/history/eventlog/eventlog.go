// Package eventlog is the node's event stream: one order for all events, and a bounded log of them in SQLite.
// Each reader has a position in the log, so nothing queues up behind a slow one.
//
// It owns the log and its tables. An edit passes through it, so that the edit and its event are one commit.
package eventlog

import (
	"context"
	"sync"
	"time"

	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/store"
)

const (
	// DefaultEvents is the usual number of events to keep.
	DefaultEvents = 10_000
	maxBytes      = 32 << 20
)

// An Event is an entry of the log.
type Event struct {
	store.Event
	// Tree returns the record in the schema of events, or nil if its module is no longer there.
	Tree func() *data.Node
}

// A Log is safe for concurrent use.
type Log struct {
	store *store.Store
	set   *schema.Set
	limit int
	// boot is the log as it was when it was opened.
	boot     View
	bootTime time.Time
	// appending is held over a commit. The fields of now are written under both it and mu.
	appending sync.Mutex
	mu        sync.Mutex
	now       View
	bytes     int
	grown     chan struct{}
}

// A View is the log at one moment. It never changes.
type View struct {
	Events []Event
	// First is the number of the first event, or of the next if there is none.
	First uint64
	// Created is when the log began. Aged is the time of the last event that it has dropped, or zero.
	Created, Aged time.Time
	// Grown is closed when there is a newer view.
	Grown <-chan struct{}
}

// End returns the number that the next event will have.
func (v View) End() uint64 { return v.First + uint64(len(v.Events)) }

// Open loads the log, which keeps at most limit events.
func Open(ctx context.Context, database *store.Store, set *schema.Set, limit int) (*Log, error) {
	stored, err := database.LoadLog(ctx)
	if err != nil {
		return nil, err
	}
	l := &Log{store: database, set: set, limit: limit, grown: make(chan struct{})}
	l.now = View{First: 1, Created: stored.Created, Aged: stored.Aged, Grown: l.grown}
	for _, event := range stored.Events {
		l.now.Events = append(l.now.Events, l.lazily(event))
		l.now.First = stored.Events[0].Number
		l.bytes += len(event.Record)
	}

	l.boot = l.now
	l.bootTime = time.Now()
	return l, nil
}

func (l *Log) lazily(event store.Event) Event {
	return Event{event, sync.OnceValue(func() *data.Node {
		tree, err := codec.UnmarshalOwn(l.set.Events(), []byte(event.Record))
		if err != nil {
			return nil
		}
		return tree
	})}
}

// View returns the log as it is now.
func (l *Log) View() View {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.now
}

// Boot returns the log as it was when it was opened.
func (l *Log) Boot() View { return l.boot }

// Append numbers the events, and commits them together with an edit.
// Readers see them only once that has succeeded.
func (l *Log) Append(ctx context.Context, edit store.Edit, events ...store.Event) error {
	l.appending.Lock()
	defer l.appending.Unlock()
	next := l.now
	bytes := l.bytes
	for _, event := range events {
		event.Number = next.End()
		event.Time = event.Time.Truncate(time.Millisecond)
		next.Events = append(next.Events, l.lazily(event))
		bytes += len(event.Record)
		edit.Log.Add = append(edit.Log.Add, event)
	}
	// The last event always stays, so that numbers go on after a restart.
	for len(next.Events) > 1 && (len(next.Events) > l.limit || bytes > maxBytes) {
		oldest := next.Events[0].Event
		next.Events = next.Events[1:]
		next.First++
		next.Aged = oldest.Time
		bytes -= len(oldest.Record)
		edit.Log.LastDropped = &oldest
	}
	if err := l.store.Commit(ctx, edit); err != nil || len(events) == 0 {
		return err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	close(l.grown)
	l.grown = make(chan struct{})
	next.Grown = l.grown
	l.now = next
	l.bytes = bytes
	return nil
}
