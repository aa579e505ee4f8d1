package roster

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/linecast/linecast/store"
)

// rejoinTime is how long a starting parent waits for the agents that it had before.
const rejoinTime = 2 * time.Second

// knownAgents are the agents in the database. The lock is held over a commit, which keeps the two alike.
type knownAgents struct {
	mu  sync.Mutex
	ids []uint32
}

func (k *knownAgents) list() []uint32 {
	k.mu.Lock()
	defer k.mu.Unlock()
	return slices.Clone(k.ids)
}

// remember stores an agent's id for AwaitKnown.
func (r *Roster) remember(ctx context.Context, id uint32) {
	r.known.mu.Lock()
	defer r.known.mu.Unlock()
	if slices.Contains(r.known.ids, id) {
		return
	}

	r.known.ids = append(r.known.ids, id)
	if err := r.config.Store.Commit(ctx, store.Edit{AddAgents: []uint32{id}}); err != nil {
		r.config.Log.Warn("cannot store the agent's id", "publisher", id, "error", err)
	}
}

// AwaitKnown lets the first subscription-started after a restart have the whole list.
// Who stays away is not waited for again, and is missing unless it had said goodbye.
func (r *Roster) AwaitKnown(ctx context.Context) {
	patience, cancel := context.WithTimeout(ctx, rejoinTime)
	defer cancel()
	err := r.await(patience, r.known.list)
	if ctx.Err() != nil {
		return
	}

	r.missAbsent()
	r.config.Changed()
	if err == nil {
		return
	}
	r.config.Log.Warn("starting without agents that were here before", "publishers", r.absent(r.known.list()))
	r.forgetUnregistered(ctx)
}

// Await returns once these agents have stated their claims. It is for one caller, after AwaitKnown.
func (r *Roster) Await(ctx context.Context, ids []uint32) error {
	return r.await(ctx, func() []uint32 { return ids })
}

func (r *Roster) await(ctx context.Context, wanted func() []uint32) error {
	for len(r.absent(wanted())) > 0 {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-r.arrival:
		}
	}
	return nil
}

// absent returns those of the agents that have not stated their claims.
func (r *Roster) absent(ids []uint32) []uint32 {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(ids), func(id uint32) bool {
		_, stated := r.claims[r.publishers[id]]
		return stated
	})
}

func (r *Roster) forgetUnregistered(ctx context.Context) {
	r.known.mu.Lock()
	defer r.known.mu.Unlock()

	var present, away []uint32
	for _, id := range r.known.ids {
		if r.Publisher(id) == nil {
			away = append(away, id)
		} else {
			present = append(present, id)
		}
	}
	r.known.ids = present
	if err := r.config.Store.Commit(ctx, store.Edit{RemoveAgents: away}); err != nil {
		r.config.Log.Warn("cannot forget absent agents", "error", err)
	}
}
