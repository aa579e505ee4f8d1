package session

import (
	"maps"
	"slices"

	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/data"
)

const monitoring = "ietf-netconf-monitoring:"

type counts struct{ rpcs, badRPCs, errors, notifications uint32 }

func (c counts) plus(s *door.Session) counts {
	return counts{
		rpcs:          c.rpcs + s.RPCs.Load(),
		badRPCs:       c.badRPCs + s.BadRPCs.Load(),
		errors:        c.errors + s.Errors.Load(),
		notifications: c.notifications + s.Notifications.Load(),
	}
}

func (c counts) addTo(n *data.Node) {
	n.Set("in-rpcs", data.Uint32(c.rpcs))
	n.Set("in-bad-rpcs", data.Uint32(c.badRPCs))
	n.Set("out-rpc-errors", data.Uint32(c.errors))
	n.Set("out-notifications", data.Uint32(c.notifications))
}

// AddState puts netconf-state into a tree.
func (r *Register) AddState(root *data.Node) {
	state := root.Add(model.NETCONFState)
	state.Add("capabilities").Set("capability", data.Texts(r.Capabilities())...)

	running := state.Add("datastores/datastore", data.Text("running"))
	if lock := r.config.Running.CurrentLock(); lock != nil {
		held := running.Add("locks/global-lock")
		held.Set("locked-by-session", data.Uint32(lock.Session))
		held.Set("locked-time", data.Time(lock.Since))
	}

	schemas := state.Add("schemas")
	for _, file := range r.config.Library.Files() {
		n := schemas.Add("schema", data.Text(file.Name), data.Text(file.Revision), data.Identity(monitoring+"yang"))
		n.Set("namespace", data.Text(file.Namespace))
		n.Set("location", data.Text("NETCONF"))
	}
	r.addSessions(state)
}

func (r *Register) addSessions(state *data.Node) {
	r.mu.Lock()
	defer r.mu.Unlock()

	total := r.past
	sessions := state.Add("sessions")
	for _, id := range slices.Sorted(maps.Keys(r.open)) {
		e := r.open[id]
		n := sessions.Add("session", data.Uint32(id))
		n.Set("transport", data.Identity(monitoring+"netconf-ssh"))
		n.Set("username", data.Text(e.User.Name))
		n.Set("source-host", data.Text(e.Host.String()))
		n.Set("login-time", data.Time(e.login))
		counts{}.plus(e.Session).addTo(n)
		total = total.plus(e.Session)
	}

	statistics := state.Add("statistics")
	statistics.Set("netconf-start-time", data.Time(r.started))
	statistics.Set("in-bad-hellos", data.Uint32(r.badHellos))
	statistics.Set("in-sessions", data.Uint32(r.lastID))
	statistics.Set("dropped-sessions", data.Uint32(r.dropped))
	total.addTo(statistics)
}
