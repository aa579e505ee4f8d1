package roster

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/store"
)

// A Departure is how an agent's session has ended.
type Departure struct {
	// Goodbye is set for an agent that was asked to stop. Any other is missing.
	Goodbye bool
	Cause   string
}

// miss runs under mu.
func (r *Roster) miss(id uint32, cause string) {
	a := r.attendance
	agent, known := a.agents[id]
	if !known || isMissing(agent) || a.starting || a.stopping {
		return
	}

	agent.MissingSince = time.Now()
	agent.Cause = cause
	a.put(agent)
	warnOfMissing(r.config.Log, agent)
}

func warnOfMissing(log *slog.Logger, agent store.Attendee) {
	log.Warn("an agent is missing",
		"publisher", agent.ID, "since", agent.MissingSince, "claims", len(agent.Claims), "cause", agent.Cause)
}

// missAbsent ends the start, in which the last parent's agents may come and go to change their schema.
func (r *Roster) missAbsent() {
	r.mu.Lock()
	defer r.mu.Unlock()

	r.attendance.starting = false
	for id, agent := range r.attendance.agents {
		if isMissing(agent) {
			warnOfMissing(r.config.Log, agent)
		} else if r.publishers[id] == nil {
			r.miss(id, "it did not come back when the parent started")
		}
	}
}

// Forget is the action that takes an agent out of the list of missing publishers.
func (r *Roster) Forget(ctx context.Context, call door.Call, _ *data.Node) (*data.Node, error) {
	entry := call.Path.Parent()
	id := model.ID(entry.Last().Keys)
	a := r.attendance
	a.saving.Lock()
	defer a.saving.Unlock()

	r.mu.Lock()
	missing := isMissing(a.agents[id])
	r.mu.Unlock()
	if !missing {
		return nil, fault.Missing(entry.String(), fmt.Sprintf("publisher %d is not missing", id))
	}

	edit := store.Edit{Attendance: store.AttendanceEdit{Delete: []uint32{id}}}
	if err := r.config.Store.Commit(ctx, edit); err != nil {
		return nil, fault.New(fault.OperationFailed, entry.String(), "cannot write to the database: "+err.Error())
	}
	r.config.Log.Info("forgot a missing agent", "publisher", id, "user", call.User.Name)

	defer r.config.Changed()
	r.mu.Lock()
	defer r.mu.Unlock()
	if isMissing(a.agents[id]) { // One that has just returned is saved anew.
		a.drop(id)
	}
	return nil, nil
}

func (r *Roster) addMissing(container *data.Node) {
	r.mu.Lock()
	missing := r.attendance.missing()
	r.mu.Unlock()

	for _, agent := range missing {
		n := container.Add("missing-publisher", data.Uint32(agent.ID))
		n.Set("since", data.Time(agent.MissingSince))
		n.Set("cause", data.Text(agent.Cause))
		n.Set("source", data.Text(agent.Source))
		n.Set("simulated", data.Bool(agent.Simulated))
		n.Set("claim", data.Texts(agent.Claims)...)
	}
}
