package admission

import (
	"context"

	"golang.org/x/sync/semaphore"

	"github.com/linecast/linecast/internal/limit"
)

const (
	// SmallBody is the size up to which a body needs nothing that users share, so that no flood keeps it out.
	SmallBody = 64 << 10
	// decodingBytes is how much of one user's small bodies is decoded and acted on at once.
	decodingBytes = 4 * SmallBody
)

// A Ticket is one request's share of the parent. It is for one goroutine.
type Ticket struct {
	gate    *Gate
	account *account
	user    string
	count   *int
	reading bool
	// bodyBytes and turns are what the request's body holds.
	bodyBytes int
	turns     []func()
}

// Leave gives back all that the ticket holds.
func (t *Ticket) Leave() {
	t.EndTurns()
	if t.reading {
		t.account.reading.Release(1)
	}

	t.gate.mu.Lock()
	defer t.gate.mu.Unlock()
	t.gate.bodyBytes -= t.bodyBytes
	t.account.bodyBytes -= t.bodyBytes
	*t.count--
	if t.account.requests+t.account.streams == 0 {
		delete(t.gate.accounts, t.user)
	}
}

// AwaitRead waits until the user has room for one more reply in memory.
func (t *Ticket) AwaitRead(ctx context.Context) error {
	err := t.account.reading.Acquire(ctx, 1)
	t.reading = err == nil
	return err
}

// Reserve sets memory aside for a body. It never waits: an unread body would use up
// the window of its connection, and stall the very request that it waits for.
func (t *Ticket) Reserve(size int) error {
	if size <= SmallBody {
		return nil
	}
	g := t.gate
	g.mu.Lock()
	defer g.mu.Unlock()

	// A body that is alone is let in, so that raising the limit on one body is enough.
	switch most := g.limits.Bodies; {
	case t.account.bodyBytes > 0 && t.account.bodyBytes+size > most/2:
		const problem = "you are sending too many large bodies at once"
		return overload(limit.Bodies, problem, most, "bytes, and half of that for each user")
	case g.bodyBytes > 0 && g.bodyBytes+size > most:
		refusal := overload(limit.Bodies, "too many large bodies are arriving at once", most, "bytes")
		refusal.Shared = true
		return refusal
	}
	t.bodyBytes = size
	t.account.bodyBytes += size
	g.bodyBytes += size
	return nil
}

// AwaitTurns waits until a body may be decoded and acted on.
// It queues behind its user's others first, so that users take turns with large ones.
func (t *Ticket) AwaitTurns(ctx context.Context, size int) error {
	if size <= SmallBody {
		return t.await(ctx, t.account.decoding, int64(size))
	}
	if err := t.await(ctx, t.account.decoding, decodingBytes); err != nil {
		return err
	}
	return t.await(ctx, t.gate.largeTurn, 1)
}

func (t *Ticket) await(ctx context.Context, queue *semaphore.Weighted, weight int64) error {
	err := queue.Acquire(ctx, weight)
	if err == nil {
		t.turns = append(t.turns, func() { queue.Release(weight) })
	}
	return err
}

// EndTurns lets the next body be decoded. It comes before the reply, so that nobody waits for a slow reader.
func (t *Ticket) EndTurns() {
	for _, end := range t.turns {
		end()
	}
	t.turns = nil
}
