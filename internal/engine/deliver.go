package engine

import (
	"context"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
)

func (q *queue) deliverFrom(u update) {
	for more := true; more; {
		u, more = q.pop(q.deliver(u))
	}
}

// deliver retries until the receiver has answered for good or the update's terms have ended.
func (q *queue) deliver(u update) link.Counts {
	ctx := u.terms.ctx
	began := time.Now()
	if u.rest.Size() > 0 && ctx.Err() == nil {
		q.extend(u)
	}
	message := q.prepare(u.message)
	for failures := 0; ctx.Err() == nil; failures++ {
		err := q.attempt(failures).Send(ctx, &message.Message)
		if notif.IsTooLarge(err) {
			if first := q.shrink(message); first != nil {
				message = first
				continue
			}
		}

		if err == nil || ctx.Err() == nil {
			q.complain(err)
		}
		if err == nil {
			return link.Counts{Acknowledged: 1, Waited: time.Since(began)}
		}
		if notif.IsRejection(err) {
			return link.Counts{Rejected: 1}
		}
		q.noteOutage(time.Since(began))
		sleep(ctx, notif.Backoff(err, failures))
	}
	return link.Counts{Dropped: 1}
}

func (q *queue) attempt(failures int) notif.Sender {
	q.mu.Lock()
	defer q.mu.Unlock()
	if failures > 0 {
		q.status.Counts.Retried++
		q.notable.Raise()
	}
	return q.sender
}

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

// noteOutage tells the parent of a receiver that has been failing for long. The parent
// then pauses the component, so it takes inquiries to learn that the receiver is back.
func (q *queue) noteOutage(length time.Duration) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.outage == 0 || length < q.outage || q.stopProbing != nil || q.abandoned {
		return
	}
	ctx, cancel := context.WithCancel(context.Background())
	q.status.Unreachable = true
	q.changed = true
	q.stopProbing = cancel
	q.notable.Raise()
	q.deliveries.Go(func() { q.probe(ctx) })
}

func (q *queue) probe(ctx context.Context) {
	sleep(ctx, link.DrainTime)
	for failures := 1; ctx.Err() == nil; failures++ {
		if _, err := q.attempt(0).Inquire(ctx); err == nil {
			q.complain(nil)
		} else {
			sleep(ctx, notif.Backoff(err, failures))
		}
	}
}

// reached ends an outage. The caller holds mu.
func (q *queue) reached() {
	if q.stopProbing != nil {
		q.stopProbing()
		q.status.Unreachable = false
		q.stopProbing = nil
		q.notable.Raise()
	}
}
