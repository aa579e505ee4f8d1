// Package datastore has the node's two datastores. Running is the configuration: it authorises, validates and
// commits edits. Reader puts that together with state data, the parent's and the agents'.
//
// It owns the configuration, the lock that lets one change happen at a time, and the form in which configuration and
// subscriptions are stored. It reaches subscriptions and agents only through the functions that it is given.
package datastore

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/linecast/linecast/internal/auth/secret"
	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/history/eventlog"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// Config is what the running datastore needs.
type Config struct {
	Schema *schema.Set
	// Events commits each change, together with the event that tells of it.
	Events *eventlog.Log
	// Secrets encrypts what the database must not hold in clear.
	Secrets *secret.Box
	Limits  limit.Limits
	Denials *rights.Denials
	// Changed is called after the configuration has changed. It must not block.
	Changed func()
	Log     *slog.Logger
}

// Running is the configuration. It is safe for concurrent use.
type Running struct {
	config Config
	// editing is held from the validation of a change until it has been acted on.
	editing sync.Mutex
	now     atomic.Pointer[Snapshot]
	// lock is nil unless a session has locked the configuration. It is taken under editing.
	lock atomic.Pointer[Lock]
}

// A Snapshot is the configuration at one moment. It never changes.
type Snapshot struct {
	Tree     *data.Node
	Rules    *rights.Rules
	Modified time.Time
}

// NewRunning starts from a stored configuration.
func NewRunning(config Config, stored Stored) *Running {
	rights.WarnOfIdleRules(config.Log, nil, stored.Tree)

	for _, problem := range stored.Tolerated {
		config.Log.Warn("keeping a stored value that an edit could not write", "cause", problem)
	}

	r := &Running{config: config}
	r.now.Store(&Snapshot{Tree: stored.Tree, Rules: rights.Load(stored.Tree), Modified: stored.Modified})
	return r
}

// Snapshot returns the configuration as it is now.
func (r *Running) Snapshot() Snapshot { return *r.now.Load() }

// RightsOf returns a user's rights as they are now.
func (r *Running) RightsOf(user rights.User) *rights.Rights { return r.Snapshot().Rules.Of(user) }

// A Settling has a channel for each effect of a change, which is closed when no publisher is left on the old terms.
type Settling []<-chan struct{}

// Exclusively runs one change at a time, but lets the next begin while this one settles.
// It stops waiting with ctx. The change has been made either way.
func (r *Running) Exclusively(ctx context.Context, change func(Snapshot) (Settling, error)) error {
	pending, err := r.locked(change)
	for _, settled := range pending {
		select {
		case <-settled:
		case <-ctx.Done():
			return err
		}
	}
	return err
}

func (r *Running) locked(change func(Snapshot) (Settling, error)) (Settling, error) {
	r.editing.Lock()
	defer r.editing.Unlock()
	return change(r.Snapshot())
}

// version returns the version of the configuration at a path.
func (s Snapshot) version(user rights.User, path data.Path) door.Version {
	const tagBytes = 12

	var content []byte
	if holder := visibleTarget(s.Tree, s.Rules.Of(user), path); holder != nil {
		content = codec.AppendMembers(nil, codec.JSON, holder)
	}
	sum := sha256.Sum256(content)
	return door.Version{Exists: s.Tree.Holds(path), Tag: hex.EncodeToString(sum[:tagBytes]), Modified: s.Modified}
}
