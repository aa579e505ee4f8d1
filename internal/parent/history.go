package parent

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/linecast/linecast/internal/process/wake"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/store"
)

const (
	// historyPause gathers changes into one commit, so that edits seldom find the database busy.
	historyPause = 500 * time.Millisecond
	// mostUnwritten bounds the changes that wait for a commit.
	mostUnwritten = 50_000
	// historyBatch bounds how long one commit can hold up an edit.
	historyBatch = 500
)

var historyLimits = store.HistoryLimits{ChangesEach: 50, Changes: 100_000, Endings: 1000}

// A chronicle holds what has happened to subscriptions until keepHistory writes it. Adding to it never waits for the disk.
type chronicle struct {
	news wake.Signal

	mu      sync.Mutex
	changes []store.Change
	endings []store.Ending
	lost    int
}

func (c *chronicle) add(change store.Change, endings ...store.Ending) {
	change.Time = time.Now()
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.changes) >= mostUnwritten {
		c.lost++
		return
	}
	c.changes, c.endings = append(c.changes, change), append(c.endings, endings...)
	c.news.Raise()
}

// noteTerms records that a subscription is new, or differs from old.
func (c *chronicle) noteTerms(old, sub *subscription) {
	if old == nil {
		c.add(store.Change{Subscription: sub.id, Owner: sub.owner.Name, Event: "created"})
	} else if old.entry != sub.entry && !data.Equal(old.entry, sub.entry) {
		c.add(store.Change{Subscription: sub.id, Owner: sub.owner.Name, Event: "edited"})
	}
}

func (c *chronicle) noteEnd(sub *subscription, why string) {
	if sub == nil {
		return
	}
	change := store.Change{Subscription: sub.id, Owner: sub.owner.Name, Event: "ended", Detail: why}
	if !sub.dynamic() {
		c.add(change)
		return
	}
	c.add(change, store.Ending{
		Subscription: sub.id, Time: time.Now(), Owner: sub.owner.Name, Reason: why,
		Filter: sub.entry.Get(xpathFilterLeaf).String(), Stream: sub.entry.Get("stream").String(),
	})
}

// noteStatus records how the status of a flow differs from before. The caller holds the flow's mu.
func (c *chronicle) noteStatus(f *flow, before *flowStatus) {
	now := &f.status
	var event string
	switch {
	case f.goal.ended:
		return
	case now.state != before.state:
		event = now.state
	case now.problem != "" && before.problem == "":
		event = "delivery-failed"
	case before.publishers != nil && !slices.Equal(now.publishers, before.publishers):
		event = "publishers-changed"
	default:
		return
	}
	// A dynamic subscription's receiver has the name of its owner.
	c.add(store.Change{
		Subscription: f.key.Subscription, Owner: f.key.Receiver, Receiver: f.key.Receiver,
		Event: event, Detail: cmp.Or(now.problem, now.obstacle), Publishers: idsOf(now.publishers),
	})
}

// keepHistory writes the chronicle until ctx ends, and then what is left of it.
func (p *Parent) keepHistory(ctx context.Context) error {
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case <-p.history.news:
		}
		select {
		case <-ctx.Done():
		case <-time.After(historyPause):
		}
		p.writeHistory(context.WithoutCancel(ctx))
	}
	return nil
}

func (p *Parent) writeHistory(ctx context.Context) {
	c := &p.history
	c.mu.Lock()
	changes, endings, lost := c.changes, c.endings, c.lost
	c.changes, c.endings, c.lost = nil, nil, 0
	c.mu.Unlock()
	if lost > 0 {
		p.config.Log.Warn("the history of subscriptions has a gap, as they changed faster than it could be written", "changes", lost)
	}
	endings = endings[max(0, len(endings)-historyLimits.Endings):]
	for batch := range slices.Chunk(changes, historyBatch) {
		if err := p.config.Store.AppendHistory(ctx, batch, endings, historyLimits); err != nil {
			p.config.Log.Error("cannot write the history of subscriptions", "error", err)
			return
		}
		endings = nil
	}
}
