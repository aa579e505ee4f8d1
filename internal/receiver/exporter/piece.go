package exporter

import (
	"cmp"
	"strconv"
	"time"

	"github.com/linecast/linecast/internal/receiver/message"
)

const (
	// silentPeriods is how long values outlive their update.
	silentPeriods = 3
	// assumedPeriod stands in until the second update of a subscription whose terms are not known.
	assumedPeriod = time.Minute
	// splitTime is how long the next part of a split update is waited for.
	splitTime = time.Second
	// stragglerTime is how long the updates of a publisher that has left are taken for late ones.
	stragglerTime = 5 * time.Second
	// missingTime is how long a publisher that is not listed is named as missing.
	missingTime = time.Hour
)

// A piece is what one publisher has sent for one subscription.
type piece struct {
	subscription *subscription
	data         *replica
	heard        time.Time

	// listed says that the node names the publisher, and left that it has ceased to.
	listed, left     bool
	hasSent, hadData bool
	// silent says that updates are overdue, and incomplete that the last had incomplete-update.
	silent, incomplete bool
	// doubted says that the piece is on-change, and that a periodic one of its publisher is incomplete.
	doubted bool

	// observed is the time in the first part of the latest push-update.
	observed time.Time
	// unswept says that the copy may still have values that this update lacks.
	unswept bool
	// parts and partsBefore count the messages of this update and of the one before.
	parts, partsBefore int
	// intervals are the last two between push-updates, and began is when the latest was observed.
	began     time.Time
	intervals [2]time.Duration

	// changes says that a push-change-update has come.
	changes bool
	// synchronized says that the copy began with a push-update, and has missed no change.
	synchronized bool
	// numbered says that the publisher counts its patches from 0 (RFC 8641, 3.7).
	numbered  bool
	nextPatch uint64
}

func newPiece(s *subscription) *piece {
	p := &piece{subscription: s}
	p.data = newReplica(s.exporter.store, p, s.key.node)
	return p
}

func (p *piece) isUp() bool {
	return !p.silent && !p.incomplete && !p.doubted && !p.left && !p.subscription.suspended
}

func (p *piece) isPeriodic() bool {
	if p.subscription.announced {
		return p.subscription.period > 0
	}
	return !p.changes
}

// period takes the shorter interval, since the other may span a loss.
func (p *piece) period() time.Duration {
	latest, before := p.intervals[0], p.intervals[1]
	return cmp.Or(p.subscription.period, min(latest, before), latest, assumedPeriod)
}

func (p *piece) take(m *message.Message) {
	if p.left && m.Received.Sub(p.heard) < stragglerTime {
		return
	}
	p.left = false // The state change that lists it again may have been lost.

	if m.Kind == message.Change {
		p.change(m)
	} else if !p.replace(m) {
		return
	}

	p.heard = m.Received
	p.silent = false
	p.hasSent = true
	p.hadData = !p.data.root.isEmpty()
}

// replace applies a push-update, unless a later one has overtaken it.
func (p *piece) replace(m *message.Message) (applied bool) {
	first := p.observed.IsZero()
	since := m.Observed.Sub(p.observed)
	if !first && p.isPeriodic() && since < -p.period()/2 {
		return false // If the node's clock was set back, silence clears the time.
	}

	start := p.data.store.writes
	repeats := p.data.update(m.Contents, m.Observed)
	if first || !p.isFurtherPart(since.Abs(), repeats) {
		p.beginUpdate(m.Observed, start)
	}

	p.parts++
	p.unswept = true
	p.incomplete = p.incomplete || m.Incomplete
	p.synchronized = !p.incomplete
	p.nextPatch = 0
	return true
}

// isFurtherPart reports whether a message belongs to the latest update. Routers' parts may be seconds apart.
func (p *piece) isFurtherPart(since time.Duration, repeatsValues bool) bool {
	if p.subscription.announced {
		return since <= p.subscription.period/2
	}
	return since == 0 || (!repeatsValues && since < p.period()*3/4)
}

func (p *piece) beginUpdate(observed time.Time, start uint64) {
	if !p.began.IsZero() {
		p.intervals = [2]time.Duration{observed.Sub(p.began).Abs(), p.intervals[0]}
	}
	p.began = observed
	p.observed = observed

	p.sweep()
	p.data.updateStart = start
	p.partsBefore = p.parts
	p.parts = 0
	p.incomplete = false
}

// hasAllParts guesses, because nothing marks the last part of an update.
func (p *piece) hasAllParts(quiet time.Duration) bool {
	switch {
	case p.parts <= 1 && p.partsBefore <= 1:
		return true
	case p.parts < p.partsBefore && p.isPeriodic():
		return quiet >= max(splitTime, p.period())
	}
	return quiet >= splitTime
}

func (p *piece) change(m *message.Message) {
	p.changes = true
	if p.incomplete {
		p.discard() // A change to one value does not make the others fresh.
		p.incomplete = false
	}
	p.sweep()

	patch := message.Member(m.Contents, "yang-patch")
	id, err := strconv.ParseUint(message.Text(message.Member(patch, "patch-id")), 10, 32)
	counted := err == nil && (p.numbered || id == 0)
	switch {
	case counted && id > 0 && id < p.nextPatch:
		return // A later one has overtaken it.
	case m.Incomplete, counted && id != p.nextPatch:
		p.discard() // Any value may be the one whose change was lost.
	}
	p.numbered = counted
	p.nextPatch = id + 1

	for edit := range message.Items(message.Member(patch, "edit")) {
		if !p.data.edit(edit) {
			p.discard()
		}
	}
}

func (p *piece) sweep() {
	if p.unswept {
		p.unswept = false
		p.data.sweep()
	}
}

func (p *piece) discard() {
	p.data.clear()
	p.observed = time.Time{}
	p.unswept = false
	p.synchronized = false
}

func (p *piece) list(now time.Time) {
	if !p.listed && (p.left || !p.hasSent) {
		p.heard = now
		p.silent = false
	}
	p.listed = true
	p.left = false
}

func (p *piece) leave(now time.Time) {
	p.discard()
	p.listed = false
	p.left = true
	p.heard = now
}

func (p *piece) review(now time.Time) {
	quiet := now.Sub(p.heard)
	if p.hasAllParts(quiet) {
		p.sweep()
	}

	if p.isPeriodic() {
		p.silent = quiet > silentPeriods*p.period()
		if p.silent {
			p.discard()
		}
	}
}

func (p *piece) isForgotten(now time.Time) bool {
	gone := p.left || (p.silent && p.isPeriodic())
	return gone && !p.listed && now.Sub(p.heard) > missingTime
}
