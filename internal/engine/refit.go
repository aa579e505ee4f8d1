package engine

import (
	"slices"

	"github.com/linecast/linecast/internal/notif"
)

// limitedBy returns the lower of two limits, of which 0 is none.
func limitedBy(a, b int) int {
	if a == 0 || b == 0 {
		return max(a, b)
	}
	return min(a, b)
}

// sizeLimit returns the size past which a message is split, or 0.
func (q *queue) sizeLimit(configured int) int { return limitedBy(configured, q.learnt.Load().Bytes()) }

// prepare brings the first message up to date with the splits that there have been since it was made.
func (q *queue) prepare(p *part) *part {
	if p.patch != nil {
		p.renumber()
	}
	if limit := q.sizeLimit(p.configured); limit != 0 && p.StampedSize() > limit {
		if first := q.splitFirst(p, limit); first != nil {
			return first
		}
	}
	return p
}

// shrink splits the first message, which was refused for its size. It returns the first piece, or nil.
func (q *queue) shrink(p *part) *part {
	learnt := q.learnt.Load()
	if learnt == nil || p.Size() <= notif.SmallestLimit {
		return nil
	}

	limit := max(p.Size()/2, notif.SmallestLimit)
	first := q.splitFirst(p, limit)
	if first != nil {
		learnt.Lower(limit)
		q.log.Info("the receiver refused a message as too large; splitting", "refused", p.Size(), "limit", limit)
	}
	return first
}

// splitFirst puts pieces in the place of the first message. It returns the first of them, or nil if there are none.
func (q *queue) splitFirst(p *part, limit int) *part {
	pieces := p.split(limit, nil)
	if len(pieces) < 2 {
		return nil
	}
	pieces[0].Succeed(&p.Message)
	if p.patch != nil {
		p.patch.ids.added += uint32(len(pieces) - 1)
		for i := range pieces {
			pieces[i].patch.added = p.patch.ids.added
		}
	}

	q.mu.Lock()
	defer q.mu.Unlock()
	whole := q.updates[0]
	updates := make([]update, len(pieces))
	for i := range pieces {
		whole.body.hold()
		updates[i] = update{message: &pieces[i], size: pieces[i].Size(), body: whole.body, terms: whole.terms}
		q.bytes += updates[i].size
	}
	whole.body.release()
	q.bytes -= whole.size
	q.updates = slices.Replace(q.updates, 0, 1, updates...)
	q.status.Counts.Sent += uint64(len(pieces) - 1)
	q.changed = true
	return &pieces[0]
}
