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
}

func newPartial(now time.Time) *partial { return &partial{began: now, pieces: map[int]piece{}} }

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
		p.pieces[s.number] = piece{bytes.Clone(s.payload), echo}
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
