package eventlog

import (
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/eval"
)

// A Cursor is one reader's position in the log. It is for one goroutine.
type Cursor struct {
	next uint64
	// replayEnd is the number of the first event that is not replayed. It is 0 once no replay is under way.
	replayEnd uint64
	// from is the time before which replayed events are passed over.
	from  time.Time
	grown <-chan struct{}
}

// NewCursor starts at the end of a view, or with a time replays from that.
func NewCursor(log View, replayFrom time.Time) *Cursor {
	if replayFrom.IsZero() {
		return &Cursor{next: log.End()}
	}
	return &Cursor{next: log.First, replayEnd: log.End(), from: replayFrom}
}

// ReplaySinceBoot returns a cursor that replays what is left of the events since the log was opened.
func (l *Log) ReplaySinceBoot() *Cursor {
	now := l.View()
	return &Cursor{next: max(l.boot.End(), now.First), replayEnd: now.End()}
}

// A Selection is the events that a reader wants.
type Selection struct {
	// Visible returns a record as the reader may see it, or nil.
	Visible func(*data.Node) *data.Node
	// Filter is nil where all events are wanted.
	Filter *eval.Expr
	// Stop, unless zero, is the time of the last.
	Stop time.Time
}

// A Record is an event as one reader may see it.
type Record struct {
	Number uint64
	Time   time.Time
	Tree   *data.Node
}

// Seek moves to the next event that the reader gets, and counts those that it passes over.
// At the end of the log, and at the end of a replay, the record has no tree.
func (c *Cursor) Seek(log View, wanted Selection) (found Record, passed link.Counts) {
	c.grown = log.Grown
	if c.next < log.First {
		tooOldAnyway := c.Replaying() && log.Aged.Before(c.from)
		if !tooOldAnyway {
			passed.Dropped = log.First - c.next
		}
		c.next = log.First
	}

	for ; c.next < log.End() && !c.Replayed(); c.next++ {
		event := log.Events[c.next-log.First]
		early := c.Replaying() && event.Time.Before(c.from)
		late := !wanted.Stop.IsZero() && event.Time.After(wanted.Stop)
		if early || late || event.Tree() == nil {
			continue
		}

		switch tree := wanted.Visible(event.Tree()); {
		case tree == nil:
			passed.Denied++
		case wanted.Filter != nil && !passes(wanted.Filter, tree):
			passed.Filtered++
		default:
			return Record{event.Number, event.Time, tree}, passed
		}
	}
	return Record{}, passed
}

// Pass moves past a record that is done with.
func (c *Cursor) Pass(r Record) { c.next = max(c.next, r.Number+1) }

// Replaying reports whether a replay is under way. It is until EndReplay.
func (c *Cursor) Replaying() bool { return c.replayEnd != 0 }

// Replayed reports whether a replay has reached the present.
func (c *Cursor) Replayed() bool { return c.Replaying() && c.next >= c.replayEnd }

// EndReplay goes on to the events that came after the replay began.
func (c *Cursor) EndReplay() { c.replayEnd = 0 }

// Grown is closed when the log has more than the last Seek saw.
func (c *Cursor) Grown() <-chan struct{} { return c.grown }

// passes takes a filter that is too costly for an event as true, since a filter may cut noise but must not lose events.
func passes(test *eval.Expr, tree *data.Node) bool {
	holds, err := test.Bool(eval.Tree{Root: tree}, nil)
	return holds || err != nil
}
