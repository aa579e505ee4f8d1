package exporter

import (
	"hash/maphash"
	"slices"
	"time"

	"github.com/linecast/linecast/internal/receiver/integrity"
	"github.com/linecast/linecast/internal/receiver/message"
)

// idleTime is how long the terms of a subscription without any publisher are kept.
const idleTime = 24 * time.Hour

type publisher = integrity.Publisher

type subscriptionKey struct {
	node string
	id   uint32
}

// A subscription is the terms that a node has announced, and each publisher's piece.
type subscription struct {
	exporter *Exporter
	key      subscriptionKey
	pieces   map[publisher]*piece
	heard    time.Time

	// announced is unset if the receiver has joined mid-stream.
	announced, suspended bool
	// period is 0 for on-change.
	period time.Duration
	// selection is a digest of the datastore and the filter.
	selection uint64
}

func (s *subscription) take(m *message.Message) {
	s.heard = m.Received
	switch m.Kind {
	case message.Update, message.Change:
		s.update(m)
	case message.Started, message.Modified:
		s.announce(m)
	case message.Suspended:
		s.suspended = true
		for _, p := range s.pieces {
			p.discard()
		}
	case message.Resumed:
		s.resume(m.Received)
	case message.Terminated, message.Completed:
		s.forgetAll()
		s.announced = false
	}
}

func (s *subscription) update(m *message.Message) {
	id := publisher{ID: m.Publisher}
	if !id.ID.Known {
		id.Source = m.Source
	}

	if s.pieces[id] == nil && !id.ID.Known {
		// The listed ids cannot be matched with updates that have none.
		for other, p := range s.pieces {
			if other.ID.Known && !p.hasSent {
				s.forget(other)
			}
		}
	}

	if p := s.pieceOf(id); p != nil {
		s.suspended = false // subscription-resumed may have been lost.
		p.take(m)
	}
}

// pieceOf returns nil if there is no room for another.
func (s *subscription) pieceOf(id publisher) *piece {
	if s.pieces[id] == nil {
		if s.exporter.pieceCount >= mostTracked {
			s.exporter.store.refuse(1, "there are too many publishers")
			return nil
		}
		s.exporter.pieceCount++
		s.pieces[id] = newPiece(s)
	}
	return s.pieces[id]
}

func (s *subscription) announce(m *message.Message) {
	selection := selectionOf(m)
	changesTrigger := (s.period == 0) != (m.Terms.Period == 0)
	if m.Kind == message.Started || (s.announced && (selection != s.selection || changesTrigger)) {
		s.forgetAll()
	}

	s.announced = true
	s.selection = selection
	s.period = m.Terms.Period
	if m.Field("stream") != nil {
		return
	}

	for id, p := range s.pieces {
		switch {
		case id.ID.Known && m.Terms.Publishers != nil:
			if !slices.Contains(m.Terms.Publishers, id.ID.Value) {
				s.unlist(id, m.Received)
			}
		case s.period == 0:
			s.forget(id) // It may be the one that has gone. Those that remain send all their data again.
		default:
			p.listed = false
		}
	}

	for _, id := range m.Terms.Publishers {
		if p := s.pieceOf(publisher{ID: message.Some(id)}); p != nil {
			p.list(m.Received)
		}
	}
	if s.suspended {
		s.resume(m.Received)
	}
}

// unlist goes on naming a publisher that took data with it: the selection is the same, so that data is missing.
func (s *subscription) unlist(id publisher, now time.Time) {
	switch p := s.pieces[id]; {
	case p.left:
	case p.hadData:
		p.leave(now)
	default:
		s.forget(id)
	}
}

func (s *subscription) resume(now time.Time) {
	s.suspended = false
	for _, p := range s.pieces {
		if !p.left {
			p.heard = now
		}
	}
}

func (s *subscription) forget(id publisher) {
	s.pieces[id].discard()
	delete(s.pieces, id)
	s.exporter.pieceCount--
}

func (s *subscription) forgetAll() {
	for id := range s.pieces {
		s.forget(id)
	}
}

var selectionSeed = maphash.MakeSeed()

func selectionOf(m *message.Message) uint64 {
	return maphash.Bytes(selectionSeed, slices.Concat(
		m.Field("datastore"),
		m.Field("datastore-xpath-filter"),
		m.Field("datastore-subtree-filter"),
		m.Field("selection-filter-ref"),
	))
}
