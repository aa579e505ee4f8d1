package engine

import "slices"

// extend encodes the next batch of the first update's long lists, and queues it as the second message.
// So an update of any length has two batches in memory, and what is lost of it is always counted.
func (q *queue) extend(first update) {
	b := bodyFrom(first.body.pool)
	b.bytes, b.rest = first.rest.AppendNext(b.bytes[:0])
	if len(b.bytes) == 0 {
		b.release()
		return
	}

	message := first.message.withBody(b.bytes)
	next := update{message: &message, size: message.Size() + b.rest.Size(), body: b, terms: first.terms, rest: b.rest}

	q.mu.Lock()
	defer q.mu.Unlock()
	q.updates[0].size -= first.rest.Size()
	q.bytes += next.size - first.rest.Size()
	q.updates = slices.Insert(q.updates, 1, next)
	q.status.Counts.Sent++
	q.changed = true
}
