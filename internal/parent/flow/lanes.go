package flow

import (
	"context"
	"sync"
	"time"
)

const (
	// laneWidth is as many requests as one connection carries at once.
	laneWidth = 256
	// lanePatience keeps the attempts that a dead receiver holds from putting off the failure of the others for long.
	lanePatience = 10 * time.Second
)

// lanes limit the attempts that are under way toward each receiver. When thousands of subscriptions start together,
// one that waits here takes a fraction of the memory that it would in the transport.
type lanes struct {
	mu            sync.Mutex
	byDestination map[string]*lane
}

type lane struct {
	places chan struct{}
	users  int
}

// enter waits for a place, for lanePatience at most, or until ctx ends.
func (ls *lanes) enter(ctx context.Context, destination string) (leave func()) {
	l := ls.join(destination)
	select {
	case l.places <- struct{}{}:
		return func() {
			<-l.places
			ls.quit(destination)
		}
	case <-ctx.Done():
	case <-time.After(lanePatience):
	}
	return func() { ls.quit(destination) }
}

func (ls *lanes) join(destination string) *lane {
	ls.mu.Lock()
	defer ls.mu.Unlock()
	l := ls.byDestination[destination]
	if l == nil {
		l = &lane{places: make(chan struct{}, laneWidth)}
		ls.byDestination[destination] = l
	}
	l.users++
	return l
}

func (ls *lanes) quit(destination string) {
	ls.mu.Lock()
	defer ls.mu.Unlock()
	l := ls.byDestination[destination]
	l.users--
	if l.users == 0 {
		delete(ls.byDestination, destination)
	}
}
