package integrity

import (
	"slices"
	"time"

	"github.com/linecast/linecast/internal/receiver/message"
)

const (
	mostOpenPeriods = 8192
	mostParts       = 4096
	// An update may be early by a tenth of its period.
	leadDivisor = 10
)

type state int

const (
	flowing state = iota
	paused
	over
)

// An epoch is the time between two state changes. It sorts updates into periods.
//
// With an anchor time the periods lie on its grid. Without one they begin with the first update, and follow the
// node's drift: some routers wait a whole period after each update.
type epoch struct {
	subscription *subscription
	state        state
	terms        message.Terms
	from, until  time.Time
	// excused says that a suspension has announced the loss of what is still missing.
	excused bool
	accused []Publisher

	// next is the start of the first period that is not closed. It is zero while the grid is not known.
	next time.Time
	open []*period
	// habits has each publisher that was heard in a closed period.
	habits map[Publisher]habit
	// roster is the publishers of the last period in which most were heard.
	roster []Publisher
}

type habit struct {
	lastObserved time.Time
	splits       bool
}

type period struct {
	start, opened time.Time
	pieces        map[Publisher]*piece
	updates       []*message.Message
}

// A piece is one publisher's updates in a period.
type piece struct {
	stream      *stream
	first, last time.Time
	numbers     []uint32
	incomplete  bool
}

func newEpoch(s *subscription, state state, terms message.Terms, from time.Time) *epoch {
	e := &epoch{subscription: s, state: state, terms: terms, from: from, habits: map[Publisher]habit{}}
	if e.periodic() && !terms.Anchor.IsZero() {
		// Truncate gives the phases without a difference that could overflow.
		phase := terms.Anchor.Sub(terms.Anchor.Truncate(terms.Period))
		e.next = from.Add(-phase).Truncate(terms.Period).Add(phase)
	}
	return e
}

func (e *epoch) periodic() bool      { return e.state == flowing && e.terms.Period > 0 }
func (e *epoch) lead() time.Duration { return e.terms.Period / leadDivisor }

func (e *epoch) admits(p Publisher) bool {
	return e.state != over &&
		(e.terms.Publishers == nil || !p.ID.Known || slices.Contains(e.terms.Publishers, p.ID.Value))
}

// add reports false for an update whose period is closed.
func (e *epoch) add(m *message.Message, publisher Publisher, from *stream) bool {
	p := e.periodAt(m.Observed, m.Received)
	if p == nil {
		e.subscription.note("an update came after its period was judged; a longer grace time would wait for it")
		return false
	}

	own := p.pieces[publisher]
	if len(p.pieces) >= message.MostPublishers && own == nil {
		return false
	} else if own == nil {
		own = &piece{stream: from, first: m.Observed}
		p.pieces[publisher] = own
	}

	own.last = m.Observed
	own.incomplete = own.incomplete || m.Incomplete
	if m.Number.Known && len(own.numbers) < mostParts {
		own.numbers = append(own.numbers, m.Number.Value)
	}

	c := e.subscription.checker
	if c.config.Periods != nil {
		p.updates = append(p.updates, m)
		c.heldBytes += heldSize(m)
	}

	for len(e.open) > mostOpenPeriods || (c.heldBytes > mostHeldBytes && len(e.open) > 0) {
		e.subscription.note("there is no room to wait for more periods, so the oldest is given out unjudged")
		e.close(e.open[0], false)
	}
	return true
}

func heldSize(m *message.Message) int {
	const overhead = 512
	return len(m.JSON) + m.EventSize() + overhead
}

// precedesFirst reports whether an update was made shortly before the one that fixed the grid, which has no anchor.
func (e *epoch) precedesFirst(observed time.Time) bool {
	provisional := e.terms.Anchor.IsZero() && len(e.habits) == 0 && len(e.open) > 0
	early := e.next.Sub(observed)
	return provisional && early > 0 && early < e.terms.Period/2
}

func (e *epoch) periodAt(observed, now time.Time) *period {
	if e.next.IsZero() {
		e.next = observed
	} else if e.precedesFirst(observed) {
		e.next = observed
		e.open[0].start = observed // The first update to arrive was not the first to be made.
	}

	latestStart := observed.Add(e.lead())
	base := e.next
	byStart := func(p *period, at time.Time) int { return p.start.Compare(at) }
	i, _ := slices.BinarySearchFunc(e.open, latestStart.Add(1), byStart)
	if i > 0 {
		base = e.open[i-1].start
	}
	if latestStart.Before(base) {
		return nil
	}

	start := base.Add(latestStart.Sub(base).Truncate(e.terms.Period))
	switch {
	case i > 0 && start.Equal(base):
		return e.open[i-1]
	case i < len(e.open) && e.open[i].start.Sub(start) < e.terms.Period/2: // The grid has drifted.
		return e.open[i]
	case e.terms.Anchor.IsZero() && observed.Sub(start) < e.lead():
		start = observed
	}
	e.open = slices.Insert(e.open, i, &period{start: start, opened: now, pieces: map[Publisher]*piece{}})
	return e.open[i]
}

// spent reports whether nothing more can come for an epoch that has ended.
func (e *epoch) spent(now time.Time) bool {
	patience := 2 * (e.subscription.checker.config.Grace + e.terms.Period)
	return len(e.open) == 0 && e.subscription.clock(now).Sub(e.until) > patience
}

func (e *epoch) abandon() {
	for len(e.open) > 0 {
		e.close(e.open[0], false)
	}
}
