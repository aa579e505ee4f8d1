// Package session is the register of NETCONF's sessions. It numbers them, ends what they hold when they end, tells of
// them in the event stream (RFC 6470), and shows them in netconf-state (RFC 6022).
//
// It owns the list of sessions and the totals of their counts. It knows no socket and no message.
package session

import (
	"context"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/linecast/linecast/internal/parent/datastore"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/history/eventlog"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/subscription"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/library"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/store"
)

// Config is what a register needs.
type Config struct {
	Schema        *schema.Set
	Library       *library.Library
	Running       *datastore.Running
	Subscriptions *subscription.Registry
	Events        *eventlog.Log
	// Changed is called when the list of sessions has changed. It must not block.
	Changed func()
	Log     *slog.Logger
}

// A Register is a door.Sessions.
type Register struct {
	config       Config
	started      time.Time
	capabilities func() []string

	mu     sync.Mutex
	open   map[uint32]*entry
	lastID uint32
	// past has the counts of the sessions that have ended.
	past               counts
	badHellos, dropped uint32
}

type entry struct {
	*door.Session
	login time.Time
	// killedBy is guarded by the register's mutex.
	killedBy uint32
	ended    chan struct{}
}

// NewRegister returns a register without sessions.
func NewRegister(config Config) *Register {
	return &Register{
		config:       config,
		started:      time.Now(),
		capabilities: sync.OnceValue(func() []string { return capabilitiesOf(config.Schema, config.Library) }),
		open:         map[uint32]*entry{},
	}
}

// Capabilities is that of door.Sessions.
func (r *Register) Capabilities() []string { return r.capabilities() }

// Lock is that of door.Sessions.
func (r *Register) Lock(s *door.Session) error { return r.config.Running.Lock(s.ID) }

// Unlock is that of door.Sessions.
func (r *Register) Unlock(s *door.Session) error { return r.config.Running.Unlock(s.ID) }

// Begin is that of door.Sessions.
func (r *Register) Begin(ctx context.Context, s *door.Session) {
	r.mu.Lock()
	r.lastID++
	s.ID = r.lastID
	r.open[s.ID] = &entry{Session: s, login: time.Now(), ended: make(chan struct{})}
	r.mu.Unlock()

	record, _ := r.newEvent("netconf-session-start", s)
	r.raise(ctx, record)
}

// End is that of door.Sessions.
func (r *Register) End(ctx context.Context, s *door.Session, why door.Ending) {
	_ = r.Unlock(s) // It may have held no lock.
	r.config.Subscriptions.EndSessions(ctx, func(id uint32) bool { return id == s.ID })
	e := r.remove(s, why)
	defer close(e.ended)

	record, event := r.newEvent("netconf-session-end", s)
	event.Set("termination-reason", data.Text(string(why)))
	if why == door.Killed && e.killedBy != 0 {
		event.Set("killed-by", data.Uint32(e.killedBy))
	}
	r.raise(ctx, record)
}

func (r *Register) remove(s *door.Session, why door.Ending) *entry {
	r.mu.Lock()
	defer r.mu.Unlock()
	e := r.open[s.ID]
	delete(r.open, s.ID)

	r.past = r.past.plus(s)
	switch why {
	case door.Closed, door.Killed:
	case door.BadHello:
		r.badHellos++
	default:
		r.dropped++
	}
	return e
}

// Kill is kill-session. It returns once the session's lock and subscriptions are gone (RFC 6241, 7.9).
func (r *Register) Kill(ctx context.Context, call door.Call, input *data.Node) (*data.Node, error) {
	id := uint32(input.Get("session-id").Uint())
	where := model.Place(data.PathOf(input.Schema))
	if id == call.Session.Number() {
		return nil, where.Invalid("session-id", "that is this session; use close-session")
	}
	victim := r.condemn(id, call.Session.Number())
	if victim == nil {
		return nil, where.Invalid("session-id", fmt.Sprintf("there is no session %d", id))
	}

	victim.Kill()
	select {
	case <-victim.ended:
		return nil, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (r *Register) condemn(id, killer uint32) *entry {
	r.mu.Lock()
	defer r.mu.Unlock()
	victim := r.open[id]
	if victim != nil {
		victim.killedBy = killer
	}
	return victim
}

func (r *Register) newEvent(name string, s *door.Session) (record, event *data.Node) {
	record = data.New(r.config.Schema.Events().Root)
	event = record.Add(model.NCN + name)
	datastore.DescribeUser(event, s.User, s)
	return record, event
}

// raise lets the session go on if the disk is full, so that an operator can still look at the node.
func (r *Register) raise(ctx context.Context, record *data.Node) {
	defer r.config.Changed()
	event := store.Event{Time: time.Now(), Record: string(codec.AppendMembers(nil, codec.JSON, record))}
	if err := r.config.Events.Append(context.WithoutCancel(ctx), store.Edit{}, event); err != nil {
		r.config.Log.Error("cannot write the event log", "error", err, "event", event.Record)
	}
}
