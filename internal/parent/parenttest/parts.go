package parenttest

import (
	"context"
	"log/slog"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/linecast/linecast/internal/auth/secret"
	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/parent/datastore"
	"github.com/linecast/linecast/internal/parent/flow"
	"github.com/linecast/linecast/internal/parent/history"
	"github.com/linecast/linecast/internal/parent/history/eventlog"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/yang/builtin"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/store"
)

// ParentID is the publisher id of the parent in a Roster.
const ParentID = 100

// UnreadTimeout is how long Flows keep a dynamic subscription whose stream nobody reads.
const UnreadTimeout = time.Minute

// Log discards what the parts log.
var Log = slog.New(slog.DiscardHandler)

// A Base is a database with what the parts share. A part that is built again starts from what is stored.
type Base struct {
	Store   *store.Store
	Secrets *secret.Box
	Events  *eventlog.Log
	History *history.History
	Denials *rights.Denials
	Limits  limit.Limits
	// Changed is given to the parts that are built from now on.
	Changed func()

	t testing.TB
}

// NewBase opens an empty database.
func NewBase(t testing.TB) *Base {
	t.Helper()
	database, err := store.Open(t.Context(), filepath.Join(t.TempDir(), "linecast.db"))
	Check(t, err)
	t.Cleanup(func() { Check(t, database.Close()) })

	b := &Base{
		Store:   database,
		Secrets: secret.NewBox(secret.NewKey()),
		History: history.New(database, Log),
		Denials: new(rights.Denials),
		Limits:  limit.Defaults(),
		Changed: func() {},
		t:       t,
	}
	b.OpenEvents(eventlog.DefaultEvents)
	return b
}

// OpenEvents loads Events again, to keep so many.
func (b *Base) OpenEvents(most int) {
	events, err := eventlog.Open(b.t.Context(), b.Store, builtin.Schema(), most)
	Check(b.t, err)
	b.Events = events
}

// Append adds an Event by each of the users to the log.
func (b *Base) Append(usernames ...string) {
	for _, name := range usernames {
		Check(b.t, b.Events.Append(b.t.Context(), store.Edit{}, Event(name, time.Now())))
	}
}

func (b *Base) contents() store.Contents {
	contents, err := b.Store.Load(b.t.Context())
	Check(b.t, err)
	return contents
}

// Stored returns what is in the database now.
func (b *Base) Stored() datastore.Stored {
	stored, err := datastore.Decode(builtin.Schema(), b.Secrets, b.contents())
	Check(b.t, err)
	return stored
}

// Running returns the stored configuration.
func (b *Base) Running() *datastore.Running {
	return datastore.NewRunning(datastore.Config{
		Schema:  builtin.Schema(),
		Events:  b.Events,
		Secrets: b.Secrets,
		Limits:  b.Limits,
		Denials: b.Denials,
		Changed: b.Changed,
		Log:     Log,
	}, b.Stored())
}

// Roster returns a roster that has the parent alone.
func (b *Base) Roster() *roster.Roster {
	return roster.New(roster.Config{
		Schema:     builtin.Schema(),
		Store:      b.Store,
		Self:       Hello(ParentID),
		Known:      b.contents().Agents,
		Attendance: b.contents().Attendance,
		Changed:    b.Changed,
		Log:        Log,
	}, datastore.OwnClaims())
}

// Flows returns flows that are not started. Each endpoint leads to the one sender.
func (b *Base) Flows(publishers *roster.Roster, sender notif.Sender) *flow.Flows {
	return b.FlowsVia(publishers, func(*notif.Endpoint) notif.Sender { return sender })
}

// FlowsVia is Flows with a sender for each endpoint.
func (b *Base) FlowsVia(publishers *roster.Roster, sender func(*notif.Endpoint) notif.Sender) *flow.Flows {
	return flow.New(flow.Config{
		Schema:        builtin.Schema(),
		Sender:        sender,
		Roster:        publishers,
		Events:        b.Events,
		History:       b.History,
		Denials:       b.Denials,
		UnreadTimeout: UnreadTimeout,
		Changed:       b.Changed,
		Log:           Log,
	})
}

// Start runs flows. Without expire, none may expire.
func Start(t testing.TB, flows *flow.Flows, expire flow.Expire) {
	if expire == nil {
		expire = func(_ context.Context, id uint32, why string) { t.Errorf("subscription %d expired: %s", id, why) }
	}
	flows.Start(t.Context(), expire)
	t.Cleanup(flows.Wait)
}

// Go runs a task, which must return when the test's context ends.
func Go(t testing.TB, task func()) {
	var running sync.WaitGroup
	running.Go(task)
	t.Cleanup(running.Wait)
}

// Accept is the datastore.Review that finds no fault and no consequence.
func Accept(datastore.Snapshot, *data.Node, *rights.Rights) (datastore.Consequence, error) {
	return datastore.Consequence{Adopt: func(datastore.Snapshot) datastore.Settling { return nil }}, nil
}
