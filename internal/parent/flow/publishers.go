package flow

import (
	"context"
	"fmt"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/parent/history/recent"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/parent/stream"
)

// TableChanged has the flows that a new table concerns decompose again. It does not block.
func (fs *Flows) TableChanged() { fs.newTable.Raise() }

// followTable wakes no other flow, and takes tables that come in a rush as one.
// Waking thousands for each would keep the parent from hearing its agents, and it would cut them off.
func (fs *Flows) followTable(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-fs.newTable:
		}
		for _, f := range fs.all() {
			if outline := f.outline.Load(); outline != nil && !outline.HoldsIn(fs.config.Roster.Table()) {
				f.rouse()
			}
		}
	}
}

// Note takes what a publisher reports of its components.
func (fs *Flows) Note(from *roster.Publisher, statuses []link.Status) {
	for _, status := range statuses {
		fs.config.Denials.Notifications.Add(uint32(status.Counts.Denied))

		// The flow first, so that it knows of a loss by the time that it sees the acknowledgement.
		f := fs.findSpeaking(status.Key)
		if f == nil {
			from.Record(status)
			continue
		}
		total := f.tally(status.Counts)
		if from.Record(status) {
			f.rouse()
		}

		share, _ := from.Progress(status.Key)
		fs.recent.Note(status.Key, total, from.ID(), share.Counts)
	}
}

// Recent returns the last minutes of a flow's counts.
func (fs *Flows) Recent(key link.Key) recent.Readings { return fs.recent.Read(key) }

// Relay returns the stream of a subscription, or nil.
func (fs *Flows) Relay(subscription uint32) *stream.Relay {
	if f := fs.findRelayed(subscription); f != nil {
		return f.relay
	}
	return nil
}

// Forward passes an agent's update to a stream.
// It takes one only from a publisher that has the component now, which one that was cut off has not.
func (fs *Flows) Forward(ctx context.Context, publisher, subscription uint32, update []byte) error {
	from := fs.config.Roster.Publisher(publisher)
	if f := fs.findRelayed(subscription); f != nil && from != nil {
		if _, assigned := from.Progress(f.key); assigned {
			return f.relay.Write(ctx, update)
		}
	}
	return fmt.Errorf("no stream of subscription %d takes this publisher's updates", subscription)
}
