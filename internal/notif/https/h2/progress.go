package h2

import "time"

const (
	// looks is how often in Timeouts.Answer the watcher looks for progress.
	looks = 10
	// leastAdvance, in bytes between two looks, is more than pings and their like account for.
	leastAdvance = 256
)

// A Position counts the bytes that were handed to the other side, and those of them that it has taken.
type Position struct{ Offered, Taken int64 }

// Passes reports whether more has been taken than at an earlier look.
func (p Position) Passes(earlier Position) bool { return p.Taken-earlier.Taken >= leastAdvance }

// A Gauge is a wire that knows how far the other side has read. The end of a write shows little of that:
// the kernel's buffer may hold a minute of a slow path.
type Gauge interface{ Position() Position }

// The levels at which an upload can be seen to advance.
const (
	inTransport = iota
	// inWindow is by the connection's flow-control window, which a server opens as it reads its own buffer.
	inWindow
	levels
)

// noteProgress gives more time to each stream that the server has come closer to having. The caller holds mu.
// A stream that it has whole gains nothing from the progress of others.
func (c *Conn) noteProgress(now time.Time) {
	var current [levels]Position
	if gauge, ok := c.wire.(Gauge); ok {
		current[inTransport] = gauge.Position()
	}
	current[inWindow] = Position{Offered: c.dataSent, Taken: c.dataSent - (c.widestWindow - c.window)}

	earlier := c.positions
	c.positions = current
	if was := earlier[inTransport]; was.Taken < was.Offered && current[inTransport].Passes(was) {
		c.lastHeard = now // The answer to a PING would be behind the upload.
	}

	for _, s := range c.underWay() {
		awaitsTurn := s.id == 0 || (s.left > 0 && s.window > 0)
		if !s.marked {
			s.marks[inTransport] = current[inTransport].Offered
			s.marked = true
		}
		for level, position := range current {
			if position.Passes(earlier[level]) && (awaitsTurn || earlier[level].Taken < s.marks[level]) {
				s.progressed = now
			}
		}
	}
}
