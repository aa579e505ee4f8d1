package datagram

import (
	"bytes"
	"fmt"
	"hash/maphash"
	"net/netip"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/linecast/linecast/internal/receiver/message"
)

const (
	mostPartial = 16384
	// mostRemembered is the number of whole messages whose late segments are still known as duplicates.
	mostRemembered = 1024
	// These bound the room that is set aside for segments that have yet to come.
	mostReserving, mostReserved = 64, 64 << 10
)

// Limits bound reassembly (sections 5.2 and 5.3).
type Limits struct {
	Bytes, Segments int
	Time            time.Duration
}

// DefaultLimits suit a few hundred nodes.
var DefaultLimits = Limits{Bytes: 64 << 20, Segments: 4096, Time: 5 * time.Second}

type messageKey struct {
	source        netip.AddrPort
	publisher, id uint32
}

// An Assembler joins segments (section 4.1). It is safe for concurrent use.
type Assembler struct {
	limits Limits
	refuse func(netip.AddrPort, error)
	seed   maphash.Seed

	mu      sync.Mutex
	partial *simplelru.LRU[messageKey, *partial]
	whole   *simplelru.LRU[messageKey, []uint64]
	bytes   int
	// lastLength is that of the last whole message, and the guess for the next.
	lastLength int
}

// NewAssembler returns one that tells refuse of each datagram and message that it gives up.
func NewAssembler(limits Limits, refuse func(netip.AddrPort, error)) *Assembler {
	a := &Assembler{limits: limits, refuse: refuse, seed: maphash.MakeSeed()}
	release := func(_ messageKey, p *partial) { a.bytes -= p.bytes }
	a.partial, _ = simplelru.NewLRU(mostPartial+1, release) // The sizes are positive.
	a.whole, _ = simplelru.NewLRU[messageKey, []uint64](mostRemembered, nil)
	return a
}

// Add returns the message that the datagram completes, if any. The body is the caller's to keep.
func (a *Assembler) Add(d Datagram) (origin message.Origin, body []byte, complete bool) {
	s, err := parseSegment(d.Bytes)
	if err != nil {
		a.refuse(d.Source, err)
		return origin, nil, false
	}

	origin = message.Origin{
		Source: d.Source, Transport: d.Transport, Encoding: s.encoding, Received: d.Received,
		Process: message.Some(s.publisher), MessageID: message.Some(s.id),
	}
	if s.number == 0 && s.last {
		return origin, bytes.Clone(s.payload), true
	}

	a.mu.Lock()
	defer a.mu.Unlock()
	body, complete = a.join(messageKey{d.Source, s.publisher, s.id}, s, d.Received)
	return origin, body, complete
}

func (a *Assembler) join(key messageKey, s segment, now time.Time) (body []byte, complete bool) {
	earlier, _ := a.whole.Peek(key)
	echo := s.number < len(earlier) && earlier[s.number] == maphash.Bytes(a.seed, s.payload)
	p, open := a.partial.Peek(key)
	if open && p.contradicts(s) {
		if echo {
			return nil, false
		}
		// Routers reuse an id across subscriptions. Two messages must never be mixed.
		a.giveUp(key, p, "another message came with its id")
		open = false
	}

	if !open {
		p = newPartial(now, a.room())
		a.partial.Add(key, p)
	}
	if s.number >= a.limits.Segments {
		p.oversized = true
	} else {
		a.bytes += p.add(s, echo)
	}

	if p.complete() {
		return a.finish(key, p), true
	}
	for a.bytes > a.limits.Bytes || a.partial.Len() > mostPartial {
		key, oldest, _ := a.partial.GetOldest()
		a.giveUp(key, oldest, "the memory for reassembly is full")
	}
	return nil, false
}

// room returns what to set aside for a new message. It allows for counters that gain digits.
func (a *Assembler) room() int {
	if a.partial.Len() >= mostReserving {
		return 0
	}
	return min(a.lastLength+a.lastLength/32, mostReserved)
}

func (a *Assembler) finish(key messageKey, p *partial) []byte {
	hashes := make([]uint64, p.count)
	for number := range hashes {
		hashes[number] = maphash.Bytes(a.seed, p.pieces[number].payload)
	}
	body := p.body()
	a.lastLength = len(body)
	a.partial.Remove(key)
	a.whole.Add(key, hashes)
	return body
}

// Expire gives up the messages that have waited too long.
func (a *Assembler) Expire(now time.Time) {
	overdue := func(p *partial) bool { return now.Sub(p.began) > a.limits.Time }
	a.giveUpWhile(overdue, "the rest did not come within "+a.limits.Time.String())
}

// Close gives up all that is left.
func (a *Assembler) Close() {
	a.giveUpWhile(func(*partial) bool { return true }, "the input ended")
}

func (a *Assembler) giveUpWhile(holds func(*partial) bool, cause string) {
	a.mu.Lock()
	defer a.mu.Unlock()
	for key, p, found := a.partial.GetOldest(); found && holds(p); key, p, found = a.partial.GetOldest() {
		a.giveUp(key, p, cause)
	}
}

func (a *Assembler) giveUp(key messageKey, p *partial, cause string) {
	a.partial.Remove(key)
	if p.oversized {
		cause = fmt.Sprintf("it has more than %d", a.limits.Segments)
	} else if len(p.pieces) == p.echoes {
		return
	}
	a.refuse(key.source, fmt.Errorf("gave up message %d of publisher %d after %d segments: %s",
		key.id, key.publisher, len(p.pieces), cause))
}
