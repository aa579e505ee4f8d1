package integrity

import (
	"fmt"
	"slices"
	"time"

	"github.com/linecast/linecast/internal/receiver/message"
)

// mostFaults bounds what a counter remembers. Past it, the oldest is judged at once.
const mostFaults = 64

// longestJump is the furthest that a number can be from the last one of its numbering.
// A publisher of udp-notif-26 starts again at a random number, which is almost always further.
const longestJump = 1 << 20

// A fault is a break in a numbering. A gap spans first to last; for the others they are the numbers before and after.
type fault struct {
	kind        Kind
	first, last uint32
	seen        time.Time
	judged      bool
	// excused marks a gap whose messages may have gone to this receiver's predecessor.
	excused bool
}

func (f fault) covers(n uint32) bool { return f.kind == Gap && n-f.first <= f.last-f.first }

func (f fault) finding(subject Subject) Finding {
	found := Finding{Kind: f.kind, Subject: subject, Count: 1}
	switch {
	case f.kind == Restart:
		found.Detail = fmt.Sprintf("the numbers start again: %d follows %d", f.last, f.first)
	case f.kind == Duplicate:
		found.Detail = fmt.Sprintf("the number %d comes again after %d", f.last, f.first)
	case f.first == f.last:
		found.Detail = fmt.Sprintf("message %d is missing", f.first)
	default:
		found.Count = int(f.last-f.first) + 1
		found.Detail = fmt.Sprintf("messages %d to %d are missing", f.first, f.last)
	}
	return found
}

// A counter follows one numbering. Numbers wrap around (draft-ietf-netconf-udp-notif-22, 3.2).
type counter struct {
	running        bool
	first, highest uint32
	// began is when the first number arrived, and latest the greatest event time.
	began, latest time.Time
	faults        []fault
	// digest is that of the last message, which a retry repeats however late it comes.
	digest uint64
}

// count returns the change in the number of faults.
func (c *counter) count(m *message.Message, grace time.Duration) int {
	n := m.Number.Value
	before := len(c.faults)
	young := m.Received.Sub(c.began) < grace
	switch ahead := int32(n - c.highest); {
	case !c.running:
		c.begin(m)
	case ahead > longestJump || ahead < -longestJump:
		c.restart(m)
	case ahead > 0:
		if ahead > 1 {
			excused := young && c.first > 1 && m.Transport == message.HTTPS
			gap := fault{kind: Gap, first: c.highest + 1, last: n - 1, seen: m.Received, excused: excused}
			c.faults = append(c.faults, gap)
		}
		c.highest = n
	case c.fill(n):
	case young && int32(n-c.first) < 0: // The first to arrive had overtaken it.
	case n > 1 && m.Time.Before(c.latest):
		c.faults = append(c.faults, fault{kind: Duplicate, first: c.highest, last: n, seen: m.Received})
	default:
		c.restart(m)
	}

	if m.Time.After(c.latest) {
		c.latest = m.Time
	}
	return len(c.faults) - before
}

func (c *counter) restart(m *message.Message) {
	c.faults = append(c.faults, fault{kind: Restart, first: c.highest, last: m.Number.Value, seen: m.Received})
	c.begin(m)
}

func (c *counter) begin(m *message.Message) {
	c.running = true
	c.first = m.Number.Value
	c.highest = m.Number.Value
	c.began = m.Received
	c.latest = m.Time
}

// gapAt returns the index of the gap that has n, or -1. Those before a restart are of other numbers.
func (c *counter) gapAt(n uint32) int {
	for i, f := range slices.Backward(c.faults) {
		if f.kind == Restart {
			break
		} else if f.covers(n) {
			return i
		}
	}
	return -1
}

func (c *counter) fill(n uint32) bool {
	i := c.gapAt(n)
	if i < 0 {
		return false
	}

	var rest []fault
	if below := c.faults[i]; n != below.first {
		below.last = n - 1
		rest = append(rest, below)
	}
	if above := c.faults[i]; n != above.last {
		above.first = n + 1
		rest = append(rest, above)
	}
	c.faults = slices.Replace(c.faults, i, i+1, rest...)
	return true
}

// judge reports each fault once: those seen by the deadline, and those that there is no room for.
func (c *counter) judge(deadline time.Time, report func(fault)) {
	excess := max(len(c.faults)-mostFaults, 0)
	for i := range c.faults {
		if f := &c.faults[i]; !f.judged && (i < excess || !f.seen.After(deadline)) {
			f.judged = true
			if !f.excused {
				report(*f)
			}
		}
	}
	c.faults = slices.Delete(c.faults, 0, excess)
}
