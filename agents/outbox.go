package agents

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/process/wake"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
)

const (
	outboxBytes = 16 << 20
	// largestBatch is a number of events.
	largestBatch = 256
	// lastAttempt is how long an agent that stops tries to deliver what is left.
	lastAttempt = time.Second
)

// An outbox takes events to the parent, in order. When it is full, the newest are lost.
type outbox struct {
	send  func(context.Context, []link.Event) error
	log   *slog.Logger
	added wake.Signal

	mu     sync.Mutex
	events []link.Event
	bytes  int
	// raised counts the lost events too, so that a loss leaves a gap in the numbers.
	raised uint64
	// overflowed counts the events that found no room since the last report of a loss.
	overflowed, lost int
}

func newOutbox(log *slog.Logger, send func(context.Context, []link.Event) error) *outbox {
	return &outbox{send: send, log: log, added: wake.New()}
}

func (o *outbox) add(record *data.Node) {
	encoded := codec.AppendMembers(nil, codec.JSON, record)
	o.mu.Lock()
	defer o.mu.Unlock()

	o.raised++
	if len(o.events) > 0 && o.bytes+len(encoded) > outboxBytes {
		o.overflowed++
		if o.overflowed == 1 {
			o.log.Warn("losing notifications until the parent takes those that wait", "waiting", len(o.events))
		}
		return
	}

	o.events = append(o.events, link.Event{Number: o.raised, Time: time.Now(), Record: encoded})
	o.bytes += len(encoded)
	o.added.Raise()
}

func (o *outbox) run(ctx context.Context) {
	for ctx.Err() == nil {
		if o.flush(ctx) != nil {
			pause(ctx)
			continue
		}
		select {
		case <-o.added:
		case <-ctx.Done():
		}
	}

	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), lastAttempt)
	defer cancel()

	if err := o.flush(ctx); err != nil {
		o.mu.Lock()
		defer o.mu.Unlock()
		o.reportLoss(len(o.events)+o.overflowed, "the agent stops, and "+err.Error())
	}
}

// flush sends until nothing is left, or something must be tried again.
func (o *outbox) flush(ctx context.Context) error {
	for batch := o.next(); len(batch) > 0; batch = o.next() {
		err := o.send(ctx, batch)
		if _, hopeless := errors.AsType[rejection](err); err != nil && !hopeless {
			return err
		}
		o.settle(batch, err)
	}
	return nil
}

func (o *outbox) next() []link.Event {
	o.mu.Lock()
	defer o.mu.Unlock()
	return slices.Clone(o.events[:min(len(o.events), largestBatch)])
}

func (o *outbox) settle(batch []link.Event, rejected error) {
	o.mu.Lock()
	defer o.mu.Unlock()

	for _, event := range batch {
		o.bytes -= len(event.Record)
	}
	clear(o.events[:len(batch)])
	o.events = o.events[len(batch):]
	if rejected != nil {
		o.reportLoss(len(batch), rejected.Error())
	}
	if o.overflowed > 0 {
		o.reportLoss(o.overflowed, "too many were waiting for the parent")
		o.overflowed = 0
	}
}

// reportLoss runs under mu.
func (o *outbox) reportLoss(count int, cause string) {
	o.lost += count
	o.log.Warn("lost notifications", "count", count, "total", o.lost, "cause", cause)
}
