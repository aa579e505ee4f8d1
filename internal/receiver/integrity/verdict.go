package integrity

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/linecast/linecast/internal/receiver/message"
)

const (
	// settling is how long the publishers have to follow a state change.
	settling = time.Second
	// longRun is the number of empty periods from which they are reported as one.
	longRun = 100
)

// judge closes the periods that have had their grace, also those in which nothing came.
func (e *epoch) judge(now time.Time, final bool) {
	if !e.periodic() {
		return
	}
	length := e.terms.Period
	grace := e.subscription.checker.config.Grace
	clock := e.subscription.clock(now)
	// A period that starts by due is over.
	due := clock.Add(-length - grace)
	if final {
		due = clock.Add(-max(length-e.lead(), min(grace, settling)))
	} else if e.terms.Anchor.IsZero() {
		due = due.Add(-length / 2) // keepsRhythm looks that far ahead.
	}

	if e.next.IsZero() && e.from.Add(2*length).Before(due) {
		e.next = e.from.Add(length)
	}
	for !e.next.IsZero() {
		switch {
		case len(e.open) > 0 && e.open[0].start.Sub(e.next) < length/2:
			p := e.open[0]
			if waits := p.start.After(due) || now.Sub(p.opened) < grace; waits && !final {
				return
			}
			e.close(p, !p.start.After(due) || e.allHaveMovedOn(p))
		case !e.next.After(due) && e.spans(e.next):
			e.closeEmpty(due)
		case len(e.open) > 0 && (final || !e.spans(e.next)):
			e.next = e.open[0].start
		default:
			return
		}
	}
}

// spans reports whether the period ends within the epoch. One that a state change cuts is not judged.
func (e *epoch) spans(start time.Time) bool {
	return e.until.IsZero() || !start.Add(e.terms.Period).After(e.until)
}

// closeEmpty takes a long run of periods in one step.
func (e *epoch) closeEmpty(due time.Time) {
	p := &period{start: e.next}
	length := e.terms.Period
	if len(e.open) > 0 && e.open[0].start.Before(due) {
		due = e.open[0].start
	}
	if !e.until.IsZero() && e.until.Before(due) {
		due = e.until
	}
	if run := int(due.Sub(p.start)/length) - 1; run >= longRun {
		e.reportSilence(p, run)
		e.next = p.start.Add(time.Duration(run) * length)
	} else {
		e.close(p, true)
	}
}

func (e *epoch) close(p *period, judged bool) {
	if len(e.open) > 0 && e.open[0] == p {
		e.open = e.open[1:]
	}
	e.next = p.start.Add(e.terms.Period)
	silent := judged && e.spans(p.start) && e.reportSilence(p, 1)
	s := e.subscription
	heard := slices.SortedFunc(maps.Keys(p.pieces), comparePublishers)
	missing := e.missing(p)
	complete := len(missing) == 0
	for publisher, own := range p.pieces {
		h, known := e.habits[publisher]
		// A message that is lost beside a split update may have been a part of it.
		h = habit{own.last, h.splits || len(own.numbers) > 1}
		besideGap := func(n uint32) bool { return own.stream.lacksBeside(s.subject.Subscription, n) }
		holed := h.splits && slices.ContainsFunc(own.numbers, besideGap)
		complete = complete && !own.incomplete && !holed
		if known || len(e.habits) < message.MostPublishers {
			e.habits[publisher] = h
		}
	}

	if len(heard) >= len(e.roster) {
		e.roster = heard
	}
	for _, m := range p.updates {
		s.checker.heldBytes -= heldSize(m)
	}
	if give := s.checker.config.Periods; give != nil && (silent || len(heard) > 0) {
		give(Period{
			Node:         s.subject.Node,
			Subscription: s.subject.Subscription.Value,
			Start:        p.start,
			Heard:        heard,
			Missing:      missing,
			Updates:      p.updates,
			Announced:    e.terms.Publishers != nil,
			Complete:     complete,
		})
	}
}

// missing goes by the list. Where there is none, or the updates have no ids, it goes by how many were heard.
func (e *epoch) missing(p *period) (missing []Publisher) {
	nameless := func(p Publisher) bool { return !p.ID.Known }
	if e.terms.Publishers != nil &&
		!slices.ContainsFunc(slices.AppendSeq(slices.Clone(e.roster), maps.Keys(p.pieces)), nameless) {
		for _, id := range slices.Sorted(slices.Values(e.terms.Publishers)) {
			if publisher := (Publisher{ID: message.Some(id)}); p.pieces[publisher] == nil {
				missing = append(missing, publisher)
			}
		}
		return missing
	}

	short := max(len(e.terms.Publishers), len(e.roster), 1) - len(p.pieces)
	if short <= 0 {
		return nil
	}

	heard := func(publisher Publisher) bool { return p.pieces[publisher] != nil }
	missing = slices.DeleteFunc(slices.Clone(e.roster), heard)
	return append(missing, make([]Publisher, max(short-len(missing), 0))...)
}

func (e *epoch) reportSilence(p *period, run int) (found bool) {
	s := e.subscription
	if stray, _ := s.checker.strays.Peek(s.subject.Node); !s.hasData && stray.After(e.from) {
		s.note("no update has this id, while the node sends some under an id that it did not announce; " +
			"the periods are not judged")
		return false
	}

	detail := "no update in this period"
	if run > 1 {
		detail = fmt.Sprintf("no update in %d periods from this one", run)
	}

	settled := run > 1 || p.start.Sub(e.from) >= min(settling, s.checker.config.Grace)
	for _, publisher := range e.missing(p) {
		if _, heard := e.habits[publisher]; (heard || settled) && !e.excused && !e.keepsRhythm(publisher) {
			s.report(Finding{Kind: Silent, Period: p.start, Count: run, Detail: detail}, publisher)
			found = true
		}
	}
	return found
}

// keepsRhythm excuses a publisher that has no anchor, and whose updates fell just before and just after a period.
func (e *epoch) keepsRhythm(publisher Publisher) bool {
	h, heard := e.habits[publisher]
	next := e.nextPiece(publisher)
	return e.terms.Anchor.IsZero() && heard && next != nil && next.first.Sub(h.lastObserved) < e.terms.Period*3/2
}

func (e *epoch) nextPiece(publisher Publisher) *piece {
	for _, p := range e.open {
		if own := p.pieces[publisher]; own != nil {
			return own
		}
	}
	return nil
}

// allHaveMovedOn reports whether each publisher that the period lacks has been heard in a later one.
func (e *epoch) allHaveMovedOn(p *period) bool {
	return !slices.ContainsFunc(e.missing(p), func(publisher Publisher) bool { return e.nextPiece(publisher) == nil })
}
