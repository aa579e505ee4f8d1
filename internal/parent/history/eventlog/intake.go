package eventlog

import (
	"context"
	"fmt"
	"sync"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/store"
)

// An Intake puts agents' events into the log, each once however often it is sent. It is safe for concurrent use.
type Intake struct {
	log *Log

	mu    sync.Mutex
	marks map[uint32]mark
}

// A mark is the last event that was taken from a publisher.
type mark struct {
	instance string
	number   uint64
}

// NewIntake returns the way into a log for agents.
func NewIntake(log *Log) *Intake { return &Intake{log: log, marks: map[uint32]mark{}} }

// Take returns nil once the batch is on disk.
func (i *Intake) Take(ctx context.Context, batch link.Events) error {
	i.mu.Lock()
	defer i.mu.Unlock()

	last := i.marks[batch.Publisher]
	if last.instance != batch.Instance {
		last = mark{instance: batch.Instance}
	}
	var fresh []store.Event
	for _, event := range batch.Events {
		if event.Number > last.number {
			fresh = append(fresh, store.Event{Time: event.Time, Record: string(event.Record)})
			last.number = event.Number
		}
	}

	if err := i.log.Append(context.WithoutCancel(ctx), store.Edit{}, fresh...); err != nil {
		return fmt.Errorf("cannot write the event log: %w", err)
	}
	i.marks[batch.Publisher] = last
	return nil
}
