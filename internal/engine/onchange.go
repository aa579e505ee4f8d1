package engine

import (
	"slices"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/patch"
)

// maxJournal bounds the changes that wait for one update. Past it the receiver gets a full one, or is told of the gap.
const maxJournal = 1 << 17

// A watch is what an on-change component has yet to tell its receiver.
type watch struct {
	journal patch.Journal
	// gap is set where the journal lacks changes.
	gap bool
	// synced is the last Sync of the component that was obeyed.
	synced uint64
	// fromNothing makes the next full update empty, because the journal creates all that there is.
	fromNothing bool
	// patchIDs is nil until the first patch after a full update.
	patchIDs *patchIDs
	// sent is when the dampening period began, and observed when the journal's last change was seen.
	sent, observed time.Time
}

// observe runs under both locks. When claims were lost, the deletions go out at once,
// so that they arrive before the data's next owner speaks of it.
func (e *Engine) observe(snapshot Snapshot, lost bool) {
	now := time.Now()
	for _, p := range e.watched {
		p.outdated = p.isOutdatedIn(snapshot)
		if snapshot.Incomplete || p.selection.Nothing || (len(snapshot.Changed) == 0 && !p.stale) {
			continue
		}
		changes, err := p.follow(snapshot, e.sampler.shared)
		for c := range p.users {
			c.record(changes, now)
			c.queue.noteFlaw(err)
			c.watch.gap = c.watch.gap || err != nil
			if lost && len(changes) > 0 {
				c.watch.sent = time.Time{}
				e.handover = now.Add(link.DrainTime)
			}
			if c.isDue(now) && !e.draining {
				c.sendChanges(now)
			} else if len(changes) > 0 {
				e.reschedule.Raise()
			}
			e.agenda.update(c, now)
		}
	}
}

func (c *component) record(changes []patch.Change, now time.Time) {
	for _, change := range changes {
		switch {
		case slices.Contains(c.spec.OnChange.Excluded, string(change.Operation)):
		case c.watch.journal.Len() >= maxJournal:
			c.watch.gap = true
		default:
			c.watch.journal.Record(change)
			c.watch.observed = now
		}
	}
}

// rebase starts the watch of a component that has a new plan.
func (c *component) rebase(old *sharedPlan, shared func(data.Path) bool) {
	comparer := patch.Comparer{Shared: shared}
	switch now := c.plan.selection; {
	case old == nil && c.spec.OnChange.Joins:
		c.watch = watch{fromNothing: true}
		comparer.Compare(nil, nil, c.plan.mirror)
	case old != nil && old.selection.OnChange && old.selection.Filter == now.Filter &&
		old.selection.Running == now.Running:
		// The rights have changed. What may no longer be read is deleted (RFC 8641, 3.9).
		comparer.Compare(nil, old.mirror, c.plan.mirror)
	default:
		c.watch = watch{}
	}
	c.record(comparer.Changes, time.Now())
}

func (c *component) needsSync() bool {
	sync := c.spec.OnChange.Sync
	return sync != 0 && !c.spec.Muted && (sync != c.watch.synced || c.watch.gap)
}

// changesDue returns when the component next has something to send.
func (c *component) changesDue() (time.Time, bool) {
	if c.needsSync() && c.spec.OnChange.Sync != c.watch.synced {
		return time.Time{}, true
	}
	return c.watch.sent.Add(c.spec.OnChange.Dampening), c.watch.journal.Len() > 0
}

func (c *component) sendChanges(now time.Time) {
	w := &c.watch
	mirror := c.plan.mirror
	encoding := c.spec.Selection.Encoding
	w.sent = now
	if c.needsSync() {
		contents := data.New(mirror.Schema)
		if !w.fromNothing || w.gap {
			contents = mirror
			w.journal = patch.Journal{}
		}
		// A full update starts the patch ids again (RFC 8641, 3.7).
		w.synced = c.spec.OnChange.Sync
		w.gap = false
		w.patchIDs = nil
		c.queue.takeLoss()
		update := notif.Update{
			Occasion:   notif.Sync,
			Made:       now,
			Observed:   now,
			Body:       codec.AppendMembers(nil, encoding, contents),
			Incomplete: c.plan.stale || c.plan.outdated,
		}
		c.sendContents(update, nil)
	}

	switch edits := w.journal.Drain(mirror); {
	case len(edits) == 0:
	case c.spec.Muted:
		c.queue.deny()
		w.synced = 0
		w.gap = true
	default:
		// RFC 8641, 3.11.1.
		update := notif.Update{
			Occasion:   notif.Change,
			Made:       now,
			Observed:   w.observed,
			Incomplete: c.queue.takeLoss() || w.gap,
		}
		c.sendEdits(update, edits)
		w.gap = false
	}
	w.fromNothing = false
}
