package engine

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/process/wake"
	"github.com/linecast/linecast/internal/yang/plan"
)

// A queue delivers one component's updates in order, one at a time, and accounts for each.
// It has a goroutine only while it is not empty.
type queue struct {
	limit           int
	deliveries      *sync.WaitGroup
	urgent, notable wake.Signal
	log             *slog.Logger
	// learnt is nil unless the receiver can refuse a message for its size.
	learnt atomic.Pointer[notif.SizeLimit]

	mu      sync.Mutex
	sender  notif.Sender
	updates []update
	bytes   int
	emptied sync.Cond
	terms   *terms
	// user is the last name to which the receiver's certificate has mapped.
	user string
	// generation is acknowledged once no update on earlier terms is left.
	generation uint64
	// outage is how long an update may fail before the receiver counts as unreachable.
	outage time.Duration
	// stopProbing, unless nil, ends the inquiries after an unreachable receiver.
	stopProbing context.CancelFunc
	status      link.Status
	// flaw says why the updates are incomplete. Unlike a problem of delivery, it outlasts an acknowledgement.
	flaw    string
	changed bool
	// lost is set once an update has not arrived, and awaited while a report waits for the queue to empty.
	lost, awaited bool
	abandoned     bool
}

type update struct {
	message *part
	size    int
	body    *body
	terms   *terms
	// rest has yet to be encoded, for the messages that follow this one. It counts in size.
	rest plan.Rest
}

// terms is the lifetime of the updates that were made between two changes of a component.
type terms struct {
	ctx    context.Context //nolint:containedctx // The lifetime is all that this type is.
	cancel context.CancelFunc
}

func openTerms() *terms {
	ctx, cancel := context.WithCancel(context.Background())
	return &terms{ctx, cancel}
}

func newQueue(limit int, deliveries *sync.WaitGroup, urgent, notable wake.Signal, log *slog.Logger) *queue {
	q := &queue{limit: limit, deliveries: deliveries, urgent: urgent, notable: notable, log: log, terms: openTerms()}
	q.emptied.L = &q.mu
	return q
}

func (q *queue) route(sender notif.Sender) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.sender = sender
	q.learnt.Store(nil)
	if limited, ok := sender.(notif.LimitedSender); ok {
		q.learnt.Store(limited.SizeLimit())
	}
}

// makeFor drops the updates that were made with the rights of another user than the receiver now is.
func (q *queue) makeFor(user string) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if user == "" || user == q.user {
		return
	}
	for _, u := range q.updates {
		u.terms.cancel()
	}
	q.user = user
	q.terms = openTerms()
}

// dropQueued gives up the updates that are queued now.
func (q *queue) dropQueued() {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, u := range q.updates {
		u.terms.cancel()
	}
	q.terms = openTerms()
}

// newTerms gives the updates that are queued now a bounded time to be delivered.
func (q *queue) newTerms() {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.updates) > 0 {
		time.AfterFunc(link.DrainTime, q.terms.cancel)
		q.terms = openTerms()
	}
}

// abandon drops what is queued.
func (q *queue) abandon() {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, u := range q.updates {
		u.terms.cancel()
	}
	q.abandoned = true
	q.reached()
}

func (q *queue) acknowledge(generation uint64, outage time.Duration) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.generation = generation
	q.outage = outage
	q.settle()
}

func (q *queue) settle() {
	if q.status.Generation != q.generation && (len(q.updates) == 0 || q.updates[0].terms == q.terms) {
		q.status.Generation = q.generation
		q.changed = true
		q.urgent.Raise()
	}
}

// push queues the messages of one update, or counts them all as dropped. An empty queue takes an update of any size.
func (q *queue) push(b *body, messages []part) {
	var rest plan.Rest
	if b != nil {
		rest = b.rest
	}
	size := rest.Size()
	for i := range messages {
		size += messages[i].Size()
	}

	q.mu.Lock()
	defer q.mu.Unlock()

	q.status.Counts.Sent += uint64(len(messages))
	q.changed = true
	if len(q.updates) > 0 && q.bytes+size > q.limit {
		q.status.Counts.Dropped += uint64(len(messages))
		q.lost = true
		for i := range messages {
			messages[i].Stamp(q.sender.Sequence()) // The gap shows the loss.
		}
		q.notable.Raise()
		return
	}

	q.bytes += size
	for i := range messages {
		b.hold()
		u := update{message: &messages[i], size: messages[i].Size(), body: b, terms: q.terms}
		if i == len(messages)-1 {
			u.rest = rest
			u.size += rest.Size()
		}
		q.updates = append(q.updates, u)
		if len(q.updates) == 1 {
			first := q.updates[0]
			q.deliveries.Go(func() { q.deliverFrom(first) })
		}
	}
}

// deny counts a message that the receiver may not get.
func (q *queue) deny() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.status.Counts.Denied++
	q.changed = true
}

// pop removes the first update and returns the next.
func (q *queue) pop(outcome link.Counts) (next update, ok bool) {
	q.mu.Lock()
	defer q.mu.Unlock()

	q.updates[0].message.Stamp(q.sender.Sequence()) // If it never left, the gap shows the loss.
	q.bytes -= q.updates[0].size
	q.updates[0].body.release()
	q.updates[0] = update{}
	q.updates = q.updates[1:]
	q.status.Counts.Add(outcome)
	q.changed = true
	if outcome.Acknowledged == 0 {
		q.lost = true
		q.notable.Raise()
	}
	q.settle()
	if len(q.updates) == 0 {
		q.emptied.Broadcast()
		if q.awaited {
			q.awaited = false
			q.urgent.Raise()
		}
		return update{}, false
	}
	return q.updates[0], true
}

// takeLoss reports whether an update has been lost since the last call.
func (q *queue) takeLoss() (lost bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	lost = q.lost
	q.lost = false
	return lost
}

// tellWhenEmpty reports whether the queue has updates. If so, it brings on a report once it has none.
func (q *queue) tellWhenEmpty() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.awaited = len(q.updates) > 0
	return q.awaited
}
