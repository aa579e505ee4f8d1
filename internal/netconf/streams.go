package netconf

import (
	"context"
	"sync"
)

// eventStream stands for the subscription of RFC 5277, which has no id. No dynamic subscription has this one.
const eventStream = 0

// streams are the goroutines that write a session's notifications, by subscription. The zero value is ready.
type streams struct {
	running sync.WaitGroup

	mu   sync.Mutex
	open map[uint32]*stream
}

type stream struct {
	cancel context.CancelFunc
	done   chan struct{}
}

func (all *streams) start(ctx context.Context, id uint32, serve func(context.Context)) {
	ctx, cancel := context.WithCancel(ctx)
	s := &stream{cancel: cancel, done: make(chan struct{})}

	all.mu.Lock()
	defer all.mu.Unlock()
	if all.open == nil {
		all.open = map[uint32]*stream{}
	}
	all.open[id] = s

	all.running.Go(func() {
		defer close(s.done)
		defer cancel()
		serve(ctx)

		all.mu.Lock()
		defer all.mu.Unlock()
		if all.open[id] == s {
			delete(all.open, id)
		}
	})
}

// take frees an id for another stream, and returns the one that had it, or nil.
func (all *streams) take(id uint32) *stream {
	all.mu.Lock()
	defer all.mu.Unlock()
	s := all.open[id]
	delete(all.open, id)
	return s
}

// kinds reports whether there is a subscription of RFC 5277, and whether there is one of RFC 8639.
func (all *streams) kinds() (created, established bool) {
	all.mu.Lock()
	defer all.mu.Unlock()
	created = all.open[eventStream] != nil
	return created, !created && len(all.open) > 0
}

// stop returns when nothing more of a subscription will be written.
func (all *streams) stop(id uint32) {
	if s := all.take(id); s != nil {
		s.cancel()
		<-s.done
	}
}

func (all *streams) stopAll() {
	all.mu.Lock()
	for _, s := range all.open {
		s.cancel()
	}
	all.mu.Unlock()
	all.running.Wait()
}
