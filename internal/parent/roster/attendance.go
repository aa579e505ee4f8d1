package roster

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/process/wake"
	"github.com/linecast/linecast/store"
)

const (
	// saveInterval is the least time between two writes in the background, however fast claims change.
	saveInterval = 100 * time.Millisecond
	// saveRetry is the time after a write that has failed.
	saveRetry = 5 * time.Second
)

// attendance has the agents that have registered and have not said goodbye. The roster's mu guards it.
type attendance struct {
	agents map[uint32]store.Attendee
	// unsaved has the ids for which the database is behind, and due is raised with each.
	unsaved map[uint32]bool
	due     wake.Signal
	// Nobody goes missing while the parent is starting or stopping.
	starting, stopping bool

	// saving is taken before mu, and held over a commit, so that no write overtakes another.
	saving sync.Mutex
}

func newAttendance(stored []store.Attendee) *attendance {
	a := &attendance{agents: map[uint32]store.Attendee{}, unsaved: map[uint32]bool{}, due: wake.New(), starting: true}
	for _, agent := range stored {
		a.agents[agent.ID] = agent
	}
	return a
}

func isMissing(agent store.Attendee) bool { return !agent.MissingSince.IsZero() }

func (a *attendance) put(agent store.Attendee) {
	a.agents[agent.ID] = agent
	a.unsaved[agent.ID] = true
	a.due.Raise()
}

func (a *attendance) drop(id uint32) {
	delete(a.agents, id)
	a.unsaved[id] = true
	a.due.Raise()
}

// arrive reports whether the agent was missing. It keeps its last claims until it states others.
func (a *attendance) arrive(hello link.Hello) (wasMissing bool) {
	last := a.agents[hello.ID]
	a.put(store.Attendee{ID: hello.ID, Source: hello.Source, Simulated: hello.Simulated, Claims: last.Claims})
	return isMissing(last)
}

func (a *attendance) noteClaims(id uint32, granted []string) {
	if agent, known := a.agents[id]; known && !slices.Equal(agent.Claims, granted) {
		agent.Claims = granted
		a.put(agent)
	}
}

// missing is in order of id.
func (a *attendance) missing() []store.Attendee {
	var missing []store.Attendee
	for _, id := range slices.Sorted(maps.Keys(a.agents)) {
		if isMissing(a.agents[id]) {
			missing = append(missing, a.agents[id])
		}
	}
	return missing
}

func (a *attendance) takeUnsaved() (edit store.AttendanceEdit, ids map[uint32]bool) {
	ids = a.unsaved
	a.unsaved = map[uint32]bool{}
	for id := range ids {
		if agent, known := a.agents[id]; known {
			edit.Put = append(edit.Put, agent)
		} else {
			edit.Delete = append(edit.Delete, id)
		}
	}
	return edit, ids
}

// Run keeps the attendance in the database until ctx ends. Sessions that end after that leave nobody missing.
func (r *Roster) Run(ctx context.Context) {
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case <-r.attendance.due:
		}

		pause := saveInterval
		if !r.save(ctx) {
			pause = saveRetry
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}

	r.mu.Lock()
	r.attendance.stopping = true
	r.mu.Unlock()
	r.save(ctx)
}

// save reports whether the database is up to date. What it cannot write, Run tries again.
func (r *Roster) save(ctx context.Context) bool {
	a := r.attendance
	a.saving.Lock()
	defer a.saving.Unlock()

	r.mu.Lock()
	edit, ids := a.takeUnsaved()
	r.mu.Unlock()
	if len(ids) == 0 {
		return true
	}

	err := r.config.Store.Commit(context.WithoutCancel(ctx), store.Edit{Attendance: edit})
	if err != nil {
		r.config.Log.Warn("cannot store which agents are here", "error", err)
		r.mu.Lock()
		defer r.mu.Unlock()
		maps.Copy(a.unsaved, ids)
		a.due.Raise()
	}
	return err == nil
}
