package tree

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/yang/data"
)

// retryPause is the time after which a function that has failed is called unasked, so that its fault can clear.
const retryPause = 5 * time.Second

// A dueFunction brings the data at a handle up to date.
type dueFunction struct {
	handle *Handle
	// path is nil while the schema lacks the node.
	path data.Path
	call func(context.Context) error
	// interval, unless 0, is the time from one call to the next while the data is subscribed to on change.
	interval time.Duration
	next     time.Time
	// failure is that of the last call, and retry is then the latest time for the next. They belong to Sample.
	failure error
	retry   time.Time
}

// OnDue has a function called whenever someone asks for data at or below the handle. It replaces the one
// that the same path had, and nil removes that.
func (h *Handle) OnDue(ctx context.Context, call func(context.Context) error) error {
	return h.Poll(ctx, 0, call)
}

// Poll is OnDue, and also calls the function at an interval while an on-change subscription has its data.
func (h *Handle) Poll(ctx context.Context, interval time.Duration, call func(context.Context) error) error {
	t := h.tree
	return t.write(ctx, func() (change, error) {
		t.mu.Lock()
		defer t.mu.Unlock()
		if err := h.check(); err != nil {
			return nil, err
		}

		path := h.path()
		t.due = slices.DeleteFunc(t.due, func(f *dueFunction) bool { return path.Equal(f.path) })
		if call != nil {
			t.due = append(t.due, &dueFunction{handle: h, path: path, call: call, interval: interval})
		}
		if interval > 0 {
			t.nextPoll.Reset(0) // A subscription may be there already.
		}
		return nil, nil //nolint:nilnil // The data stays as it is.
	})
}

// PollNow brings forward the next call of the function that Poll has given the handle's path.
func (h *Handle) PollNow() {
	t := h.tree
	t.mu.Lock()
	defer t.mu.Unlock()
	if h.bind() != nil {
		return
	}

	for i, f := range t.due {
		if h.path().Equal(f.path) {
			t.due[i].next = time.Time{}
			t.nextPoll.Reset(0)
		}
	}
}

// rebindDue follows a change of the schema or the claims. It forgets the functions for what is no longer owned.
func (t *Tree) rebindDue() {
	for i, f := range t.due {
		t.due[i].path = nil
		if f.handle.check() == nil {
			t.due[i].path = f.handle.path()
		}
	}
	t.due = slices.DeleteFunc(t.due, func(f *dueFunction) bool { return f.path == nil && f.handle.bind() == nil })
}

// functionsFor returns those whose data is wanted, and sets the time of the next poll.
// The result is valid until the next call.
func (t *Tree) functionsFor(demand engine.Demand) []*dueFunction {
	if !demand.Counters && demand.Watched == nil && !t.mayHaveFailures {
		return nil
	}
	t.mu.Lock()
	defer t.mu.Unlock()

	now := time.Now()
	var soonest time.Time
	t.wanted = t.wanted[:0]
	for _, f := range t.due {
		if f.path == nil {
			continue
		}
		polled := f.interval > 0 && demand.Watches(f.path)
		retried := f.failure != nil && !now.Before(f.retry)
		if (polled && !now.Before(f.next)) || retried || demand.Sends(f.path) {
			f.next = now.Add(f.interval)
			t.wanted = append(t.wanted, f)
		}
		if polled && (soonest.IsZero() || f.next.Before(soonest)) {
			soonest = f.next
		}
	}

	if !soonest.IsZero() {
		t.nextPoll.Reset(soonest.Sub(now))
	}
	return t.wanted
}

// run calls the function, and notes whether it fails.
func (f *dueFunction) run() {
	t := f.handle.tree
	path := f.path // The function may give up its own claim.
	f.failure = nil
	if err := t.callBack(f.call); err != nil {
		f.failure = fmt.Errorf("reading %s: %w", path, err)
		f.retry = time.Now().Add(retryPause)
		t.mayHaveFailures = true
	}
}

// snapshotFor adds the failures of the functions' last calls. Their data is the last that was known,
// and the rest is sound, so the engine can still follow its changes and answer reads.
func (t *Tree) snapshotFor(demand engine.Demand) engine.Snapshot {
	snapshot := t.editor.Snapshot
	if !t.mayHaveFailures {
		return snapshot
	}
	t.mu.Lock()
	defer t.mu.Unlock()

	t.mayHaveFailures = false
	soonest := retryPause
	for _, f := range t.due {
		if f.failure == nil || f.path == nil {
			continue
		}
		if !t.mayHaveFailures {
			snapshot.Problem = f.failure
		}
		t.mayHaveFailures = true
		snapshot.Outdated = snapshot.Outdated || demand.Sends(f.path) || demand.Watches(f.path)
		soonest = min(soonest, time.Until(f.retry))
	}

	if t.mayHaveFailures {
		t.nextRetry.Reset(soonest)
	}
	return snapshot
}
