package parent

import (
	"slices"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/parent/history/eventlog"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/eval"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A cursor is one reader's position in the event log.
type cursor struct {
	next uint64
	// replayEnd is the number of the first event that is not replayed. It is 0 once no replay is under way.
	replayEnd uint64
	// from is the time before which replayed events are passed over.
	from time.Time
	// grown is closed when the log has more than the cursor has seen.
	grown <-chan struct{}
}

// newCursor starts at the end of the log, or with a time at its start.
func newCursor(log eventlog.View, replayFrom time.Time) *cursor {
	if replayFrom.IsZero() {
		return &cursor{next: log.End()}
	}
	return &cursor{next: log.First, replayEnd: log.End(), from: replayFrom}
}

// A record is an event as one user may see it.
type record struct {
	number uint64
	time   time.Time
	tree   *data.Node
}

// seek moves to the next event that the reader gets, and counts those that it passes over. It finds none
// at the end of the log, and at the end of a replay. The caller moves past the event once it is sent.
func (c *cursor) seek(log eventlog.View, test *eval.Expr, stop time.Time, r *rights) (found record, passed link.Counts) {
	if c.grown = log.Grown; c.next < log.First {
		if c.replayEnd == 0 || !log.Aged.Before(c.from) { // Else they were too old for the replay anyway.
			passed.Dropped = log.First - c.next
		}
		c.next = log.First
	}
	for ; c.next < log.End() && !c.replayed(); c.next++ {
		event := log.Events[c.next-log.First]
		if (c.replayEnd != 0 && event.Time.Before(c.from)) || (!stop.IsZero() && event.Time.After(stop)) || event.Tree() == nil {
			continue
		}
		switch tree := r.viewOf(event.Tree()); {
		case tree == nil:
			passed.Denied++
		case test != nil && !passes(test, tree):
			passed.Filtered++
		default:
			return record{event.Number, event.Time, tree}, passed
		}
	}
	return record{}, passed
}

func (c *cursor) replayed() bool { return c.replayEnd != 0 && c.next >= c.replayEnd }

// passes takes a filter that is too costly for an event as true, since a filter may cut noise but must not lose events.
func passes(test *eval.Expr, tree *data.Node) bool {
	holds, err := test.Bool(eval.Tree{Root: tree}, nil)
	return holds || err != nil
}

// viewOf returns an event record, or nil if the user may not have it (RFC 8341, 3.4.6).
func (r *rights) viewOf(tree *data.Node) *data.Node {
	path := notificationPath(r.access.set.Root, tree)
	switch {
	case path == nil || !r.access.MayReceive(r.user, path):
		return nil
	case path[0].Node.Qualified() != configChange:
		return tree
	}
	// The targets of an edit would show the keys of what the user may not read.
	view := tree.Copy()
	event := view.Put(tree.At(configChange).Copy())
	event.Clear(event.Schema.At("edit"))
	for _, edit := range tree.List(configChange + "/edit") {
		if target, err := filter.ParsePath(r.access.set, edit.Get("target").String()); err == nil && r.mask.Shows(target) {
			event.Put(edit)
		}
	}
	if event.List("edit") == nil {
		return nil
	}
	return view
}

// notificationPath returns the path of a record's notification, from holder on and in holder's schema.
func notificationPath(holder *schema.Node, n *data.Node) data.Path {
	for _, member := range n.Schema.Members {
		for _, child := range n.Nodes(member) {
			step := data.Step{Node: holder.At(member.Qualified()), Keys: child.Keys()}
			if member.IsEvent {
				return data.Path{step}
			}
			if rest := notificationPath(step.Node, child); rest != nil {
				return slices.Concat(data.Path{step}, rest)
			}
		}
	}
	return nil
}
