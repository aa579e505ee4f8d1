package datagram

import (
	"bytes"
	"time"
)

// pieceOverhead keeps empty segments from being free.
const pieceOverhead = 64

type piece struct {
	payload []byte
	// echo says that the last whole message with this id had the same segment.
	echo bool
}

// A partial is a message that lacks segments.
type partial struct {
	began  time.Time
	pieces map[int]piece
	// count is the number of segments, once the last has come. highest is the greatest number that is no echo.
	count, highest int
	echoes, bytes  int
	oversized      bool
	// joined has the payloads of the first inOrder pieces. If all come in order and fit, it is the message.
	joined  []byte
	inOrder int
}

func newPartial(now time.Time, room int) *partial {
	return &partial{began: now, pieces: map[int]piece{}, joined: make([]byte, 0, room)}
}

func (p *partial) complete() bool { return p.count > 0 && len(p.pieces) == p.count && !p.oversized }

// contradicts reports whether the segment must be of another message.
func (p *partial) contradicts(s segment) bool {
	if held, found := p.pieces[s.number]; found && !held.echo {
		return !bytes.Equal(held.payload, s.payload)
	}
	ended := p.count > 0 && !p.pieces[p.count-1].echo
	return (ended && (s.last || s.number >= p.count)) || (s.last && s.number < p.highest)
}

// add returns the change in memory.
func (p *partial) add(s segment, echo bool) int {
	before := p.bytes
	if !echo {
		p.highest = max(p.highest, s.number)
		p.dropEchoes(s.number)
	} else if s.last {
		p.dropEchoes(s.number + 1)
	}
	if _, found := p.pieces[s.number]; !found {
		p.pieces[s.number] = piece{p.keep(s, echo), echo}
		p.bytes += len(s.payload) + pieceOverhead
		if echo {
			p.echoes++
		}
		if s.last {
			p.count = s.number + 1
		}
	}
	return p.bytes - before
}

// keep copies a payload, to its place in the message if it can. An echo gets none, since it may be dropped.
func (p *partial) keep(s segment, echo bool) []byte {
	start := len(p.joined)
	if echo || s.number != p.inOrder || start+len(s.payload) > cap(p.joined) {
		return bytes.Clone(s.payload)
	}
	p.inOrder++
	p.joined = append(p.joined, s.payload...)
	return p.joined[start:]
}

// body returns a complete message, in a buffer that it at least half fills.
func (p *partial) body() []byte {
	length := p.bytes - len(p.pieces)*pieceOverhead
	body := p.joined
	if length > cap(body) || length < cap(body)/2 {
		body = append(make([]byte, 0, length), body...)
	}
	for number := p.inOrder; number < p.count; number++ {
		body = append(body, p.pieces[number].payload...)
	}
	return body
}

// dropEchoes keeps a late duplicate from standing in for a segment that has yet to come.
func (p *partial) dropEchoes(from int) {
	if p.echoes == 0 {
		return
	}
	for number, held := range p.pieces {
		if held.echo && number >= from {
			delete(p.pieces, number)
			p.echoes--
			p.bytes = p.bytes - len(held.payload) - pieceOverhead
			if number == p.count-1 {
				p.count = 0
			}
		}
	}
}
