package flow

import (
	"cmp"
	"context"
	"log/slog"
	"slices"

	"github.com/linecast/linecast/internal/parent/flow/order"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/store"
)

func (r *runner) showPublishers(a order.List) {
	r.show(func(s *Status) {
		s.Publishers = a.Publishers
		if s.Established == nil && a.Complete {
			s.Established = roster.IDs(a.Publishers)
		}
	})
}

func (r *runner) showCondition(a order.Settle) {
	r.show(func(s *Status) {
		s.Condition = a.Condition
		s.Obstacle = a.Obstacle
	})
}

func (r *runner) showProblem(a order.Note) {
	known := r.currentStatus().Problem
	if a.Problem != nil && (known == nil || known.Error() != a.Problem.Error()) {
		r.warn("cannot deliver "+string(a.Kind), slog.Any("error", a.Problem))
	}
	r.show(func(s *Status) { s.Problem = a.Problem })
}

func (r *runner) warn(message string, more ...slog.Attr) {
	which := []slog.Attr{slog.Any("subscription", r.key.Subscription), slog.String("receiver", r.key.Receiver)}
	r.flows.config.Log.LogAttrs(context.Background(), slog.LevelWarn, message, append(which, more...)...)
}

// show changes the status, and records in the history how it differs.
func (r *runner) show(change func(*Status)) {
	before, now, ended := r.updateStatus(change)
	newList := !slices.Equal(now.Publishers, before.Publishers)
	if now.Condition != before.Condition || newList {
		r.flows.config.Changed()
	}

	var event string
	switch {
	case ended:
		return
	case now.Condition != before.Condition:
		event = string(now.Condition)
	case now.Problem != nil && before.Problem == nil:
		event = "delivery-failed"
	case newList && len(before.Publishers) > 0:
		event = "publishers-changed"
	default:
		return
	}

	entry := store.Change{
		Subscription: r.key.Subscription,
		Owner:        r.key.Receiver, // A dynamic subscription's receiver has the name of its owner.
		Receiver:     r.key.Receiver,
		Event:        event,
		Publishers:   roster.IDs(now.Publishers),
	}
	if cause := cmp.Or(now.Problem, now.Obstacle); cause != nil {
		entry.Detail = cause.Error()
	}
	r.flows.config.History.Record(entry)
}
