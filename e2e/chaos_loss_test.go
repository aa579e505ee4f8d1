package e2e

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"time"
)

// wantGapsAnnounced checks rule 6: a number that never came is followed by a state change that tells of a loss.
func (m *mayhem) wantGapsAnnounced(receiver *witness, records []record) (gaps int) {
	last := map[sender]record{}
	bySequence := func(a, b record) int { return cmp.Compare(a.sequence, b.sequence) }
	for _, r := range slices.SortedFunc(slices.Values(records), bySequence) {
		before := last[r.sender]
		last[r.sender] = r
		if r.sequence == before.sequence+1 {
			continue
		}
		gaps++
		eventually(m.t, "the gap before "+r.text+" is announced or filled", func() bool {
			filled := uint32(0)
			announced := slices.ContainsFunc(records, func(c record) bool {
				if c.sender == r.sender && c.sequence > before.sequence && c.sequence < r.sequence {
					filled++
				}
				return !c.isUpdate() && !c.time.Before(before.time) && tellsOfLoss(c, r.publisher)
			})
			if announced || filled == r.sequence-before.sequence-1 {
				return true
			}
			records = m.recordOf(receiver)
			return false
		})
	}
	return gaps
}

// tellsOfLoss takes any state change for the parent, whose lost messages are state changes
// that a later one has replaced.
func tellsOfLoss(c record, publisher uint32) bool {
	gone := c.kind == modified && c.id != samsSteady && !slices.Contains(c.publishers, publisher)
	return publisher == 0 || gone || c.kind == suspended || c.kind == started || c.kind == terminated
}

// wantRefusalsAnnounced checks rule 6: a refused update comes again in pieces, or its own subscription tells of a loss.
func (m *mayhem) wantRefusalsAnnounced(receiver *witness) (refusals int) {
	for _, e := range receiver.refused() {
		refusals++
		lost := m.attribute(e)
		// An agent that dies cannot report, and the new list need not show that it was away.
		died := lost.life < len(m.publishers[lost.publisher].births)
		eventually(m.t, receiver.name+" hears of the loss of "+e.text, func() bool {
			return slices.ContainsFunc(m.recordOf(receiver), func(c record) bool {
				follows := c.id == lost.id && !c.isUpdate() && !c.time.Before(lost.time)
				announces := tellsOfLoss(c, lost.publisher) || (died && c.kind == modified)
				return c.number() == lost.number() || (follows && announces)
			})
		})
	}
	return refusals
}

// wantTerminations checks that a receiver which knew of a subscription hears of its deletion, before any new start.
func (m *mayhem) wantTerminations(receiver *witness) {
	for _, d := range m.editor.deletions {
		what := fmt.Sprintf("%s hears that subscription %d was deleted at %s", receiver.name, d.id, d.from)
		eventually(m.t, what, func() bool {
			known, told := d.follow(m.recordOf(receiver))
			if told {
				m.sums.checked.add("deletions that a receiver was told of", 1)
			}
			return told || known.IsZero() || m.gaveUp(receiver, d.id, known)
		})
	}
}

// follow returns when a receiver was last told that the subscription exists, if it was, and whether it heard the end.
func (d deletion) follow(records []record) (known time.Time, told bool) {
	changes := slices.DeleteFunc(slices.Clone(records), func(r record) bool { return r.id != d.id || r.isUpdate() })
	for _, c := range slices.SortedStableFunc(slices.Values(changes), byMaking) {
		switch {
		case c.kind == terminated && !c.time.Before(d.from):
			return known, true
		case c.kind == terminated:
			known = time.Time{}
		case c.time.Before(d.to):
			known = c.time
		case c.kind == started:
			return known, false
		}
	}
	return known, false
}

// gaveUp reports whether the parent's log says that a receiver was away for as long as a termination is tried.
func (m *mayhem) gaveUp(receiver *witness, id uint32, since time.Time) bool {
	const format = `time=(\S+) .*subscription-terminated.* subscription=%d receiver=%s`
	pattern := regexp.MustCompile(fmt.Sprintf(format, id, receiver.name))
	for _, match := range pattern.FindAllStringSubmatch(m.publishers[0].log(), -1) {
		if !must(time.Parse(time.RFC3339, match[1])).Before(since) {
			m.sums.checked.add("deletions of which the parent gave up telling a receiver", 1)
			return true
		}
	}
	return false
}
