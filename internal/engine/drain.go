package engine

import "time"

// Drain makes no more updates, and gives those that are queued a time to be delivered.
// The rest are then counted as dropped.
// Without relayed, it does not wait for those that go to event streams.
func (e *Engine) Drain(longest time.Duration, relayed bool) {
	e.config.Log.Info("stopping; delivering what is queued", "drain", longest)
	e.mu.Lock()
	e.draining = true
	var queues []*queue
	for _, c := range e.components {
		if relayed || c.spec.Endpoint != nil {
			queues = append(queues, c.queue)
		}
	}
	e.mu.Unlock()

	deadline := time.AfterFunc(longest, func() {
		for _, q := range queues {
			q.abandon()
		}
	})
	for _, q := range queues {
		q.awaitEmpty()
	}
	if !deadline.Stop() {
		e.config.Log.Warn("stopping with updates that were not delivered in time", "drain", longest)
	}
}

func (q *queue) awaitEmpty() {
	q.mu.Lock()
	defer q.mu.Unlock()
	for len(q.updates) > 0 {
		q.emptied.Wait()
	}
}
