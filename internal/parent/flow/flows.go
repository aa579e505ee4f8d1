// Package flow runs each subscription toward each of its receivers. Package order decides what is to be done;
// this one finds the facts for it, and does it: it assigns components, and sends the state changes and events.
//
// It owns the flows, a runner each, with their goals, counts and relays. It reads the roster and the event log,
// and records in the history. It never reads the configuration. The methods of Flows are safe for concurrent use.
package flow

import (
	"context"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/parent/flow/order"
	"github.com/linecast/linecast/internal/parent/history"
	"github.com/linecast/linecast/internal/parent/history/eventlog"
	"github.com/linecast/linecast/internal/parent/history/recent"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/process/wake"
	"github.com/linecast/linecast/internal/yang/schema"
)

// Config is what flows need.
type Config struct {
	Schema *schema.Set
	// ContentID is that of the YANG library.
	ContentID string
	Hostname  string
	// Sender returns the parent's own way to a receiver.
	Sender  func(*notif.Endpoint) notif.Sender
	Roster  *roster.Roster
	Events  *eventlog.Log
	History *history.History
	Denials *rights.Denials
	// UnreadTimeout is how long a dynamic subscription lasts while nobody reads its stream.
	UnreadTimeout time.Duration
	// Outage is how long a publisher may fail to reach a receiver before that is suspended.
	Outage time.Duration
	// Changed is called when a flow's state or publishers have changed. It must not block.
	Changed func()
	Log     *slog.Logger
}

// Expire ends a dynamic subscription without a word. Its own flow calls it, so it must not wait for that.
type Expire func(ctx context.Context, id uint32, why string)

// Flows are all the flows.
type Flows struct {
	config   Config
	newTable wake.Signal
	running  sync.WaitGroup
	lanes    lanes
	recent   *recent.Recorder

	mu    sync.Mutex
	flows map[link.Key]*flow
	// speaking has the flow whose components the publishers have. It is an older one while that says its last word.
	speaking map[link.Key]*flow
	// relayed are by subscription. They outlive their subscriptions until the last message is written.
	relayed map[uint32]*flow
	// launch is nil before Start and after Wait.
	launch func(*flow)
}

// New returns no flows.
func New(config Config) *Flows {
	return &Flows{
		config:   config,
		newTable: wake.New(),
		lanes:    lanes{byDestination: map[string]*lane{}},
		recent:   recent.New(),
		flows:    map[link.Key]*flow{},
		speaking: map[link.Key]*flow{},
		relayed:  map[uint32]*flow{},
	}
}

// Start runs the flows, and those that come later, until ctx ends. Receivers are not told of that end.
func (fs *Flows) Start(ctx context.Context, expire Expire) {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	fs.running.Go(func() {
		fs.followTable(ctx)
		fs.rouseAll()
	})
	fs.launch = func(f *flow) { newRunner(fs, f, expire).start(ctx) }
	for _, last := range fs.flows {
		for f := last; f != nil; {
			predecessor := f.predecessor // The runner clears it.
			fs.launch(f)
			f = predecessor
		}
	}
}

// Drain waits, until a deadline, for the flows that have ended to deliver subscription-terminated.
func (fs *Flows) Drain(deadline time.Time) {
	timeout := time.After(time.Until(deadline))
	for _, f := range fs.all() {
		if f.relay != nil || !f.currentGoal().Ended {
			continue
		}
		select {
		case <-f.done:
		case <-timeout:
			return
		}
	}
}

// Wait returns when all flows have stopped, once the context of Start has ended.
func (fs *Flows) Wait() {
	fs.mu.Lock()
	fs.launch = nil
	fs.mu.Unlock()
	fs.running.Wait()
}

// Pursue sets the goal of a flow, which it makes if there is none.
// The channels are closed once the publishers have taken the goal, or are paused on the way to it.
func (fs *Flows) Pursue(key link.Key, wanted Goal) []<-chan struct{} {
	fs.mu.Lock()
	defer fs.mu.Unlock()

	var pending []<-chan struct{}
	f := fs.flows[key]
	if f != nil && !f.leadsTo(wanted) {
		// A receiver at another address has to hear subscription-started. So has one whose wrapper
		// changes, after subscription-terminated in the old (draft-ietf-netconf-notif-envelope-04, 4).
		pending = append(pending, f.end(Removed))
		f = nil
	}
	if f == nil {
		f = fs.add(newFlow(key, wanted))
	}
	return append(pending, f.pursue(wanted))
}

// Restore makes a flow of which the last parent may have told the receiver. It must come before Start.
func (fs *Flows) Restore(key link.Key, wanted Goal) {
	f := newFlow(key, wanted)
	f.restored = true

	fs.mu.Lock()
	defer fs.mu.Unlock()
	fs.add(f)
}

// The reasons in subscription-terminated (RFC 8639, 2.7.3).
const (
	Removed           = model.SN + "no-such-subscription"
	FilterUnavailable = model.SN + "filter-unavailable"
)

// End ends a flow. Without a reason its receiver is not told. The channels are as for Pursue.
func (fs *Flows) End(key link.Key, reason string) []<-chan struct{} {
	return fs.change(key, func(f *flow) <-chan struct{} { return f.end(reason) })
}

// Terminate is End, and calls done when subscription-terminated has been delivered or given up.
// It is not called if the parent stops first.
func (fs *Flows) Terminate(key link.Key, reason string, done func()) []<-chan struct{} {
	taken := false
	pending := fs.change(key, func(f *flow) <-chan struct{} {
		return f.revise(func(g *goal) {
			taken = !g.Ended
			if taken {
				g.Ended = true
				g.Reason = reason
				g.terminated = done
			}
		})
	})
	if !taken {
		done()
	}
	return pending
}

// Reset takes a receiver back to connecting (RFC 8639, 2.5.5).
func (fs *Flows) Reset(key link.Key) []<-chan struct{} {
	return fs.change(key, func(f *flow) <-chan struct{} { return f.revise(func(g *goal) { g.Resets++ }) })
}

// Resync asks each on-change publisher for a full update.
func (fs *Flows) Resync(key link.Key) []<-chan struct{} {
	return fs.change(key, func(f *flow) <-chan struct{} { return f.revise(func(g *goal) { g.Resyncs++ }) })
}

func (fs *Flows) change(key link.Key, change func(*flow) <-chan struct{}) []<-chan struct{} {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	if f := fs.flows[key]; f != nil {
		return []<-chan struct{}{change(f)}
	}
	return nil
}

// Status returns that of a flow. One that is not there is connecting.
func (fs *Flows) Status(key link.Key) Status {
	if f := fs.find(key); f != nil {
		return f.currentStatus()
	}
	return Status{Condition: order.Connecting}
}

// Census counts the flows by their condition.
func (fs *Flows) Census() map[order.Condition]int {
	counts := map[order.Condition]int{order.Connecting: 0, order.Active: 0, order.Suspended: 0, order.Disconnected: 0}
	for _, f := range fs.all() {
		counts[f.currentStatus().Condition]++
	}
	return counts
}

// Suspended returns the keys of the flows that are.
func (fs *Flows) Suspended() (keys []link.Key) {
	for _, f := range fs.all() {
		if f.currentStatus().Condition == order.Suspended {
			keys = append(keys, f.key)
		}
	}
	return keys
}

func (fs *Flows) find(key link.Key) *flow {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	return fs.flows[key]
}

func (fs *Flows) findSpeaking(key link.Key) *flow {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	return fs.speaking[key]
}

func (fs *Flows) giveTurn(f *flow) {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	fs.speaking[f.key] = f
}

func (fs *Flows) findRelayed(subscription uint32) *flow {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	return fs.relayed[subscription]
}

func (fs *Flows) all() []*flow {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	return slices.Collect(maps.Values(fs.flows))
}

// add runs under mu.
func (fs *Flows) add(f *flow) *flow {
	f.predecessor = fs.flows[f.key]
	fs.flows[f.key] = f
	if f.relay != nil {
		fs.relayed[f.key.Subscription] = f
	}
	if fs.launch != nil {
		fs.launch(f)
	}
	return f
}

func (fs *Flows) remove(f *flow) {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	delete(fs.speaking, f.key)
	fs.recent.Forget(f.key)
	if fs.flows[f.key] == f {
		delete(fs.flows, f.key)
	}
	if f.relay != nil {
		delete(fs.relayed, f.key.Subscription)
		f.relay.End()
	}
}
