package subscription

import (
	"context"

	"github.com/linecast/linecast/internal/parent/datastore"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/flow"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/store"
)

// OpenInSession attaches a NETCONF session to a subscription that it has established.
func (r *Registry) OpenInSession(session *door.Session, id uint32) (door.Stream, error) {
	sub := r.find(id)
	if sub == nil || sub.session() != session.ID || !sub.relayed() {
		return nil, fault.Missing("", "the session has no such subscription")
	}
	return r.Open(session.User, sub.Stream)
}

// EndSessions ends the subscriptions of the NETCONF sessions that are over (RFC 8640, 5).
// It does not wait for the publishers, as no client does.
func (r *Registry) EndSessions(ctx context.Context, over func(session uint32) bool) {
	_ = r.config.Running.Exclusively(ctx, func(now datastore.Snapshot) (datastore.Settling, error) { // It cannot fail.
		var ids []uint32
		var owed []datastore.Termination
		for id, sub := range r.subscriptions {
			if sub.dynamic() && sub.session() != 0 && over(sub.session()) {
				ids = append(ids, id)
				owed = append(owed, r.terminations.owed(now, r.endpoints, sub, flow.Removed, nil)...)
			}
		}
		if ids == nil {
			return nil, nil
		}

		edit := store.Edit{Delete: ids, AddTerminations: r.config.Running.TerminationRows(owed)}
		if err := r.config.Running.Save(ctx, edit); err != nil {
			r.config.Log.Warn("the subscriptions of an ended session stay stored until the next start", "error", err)
		}
		r.atOnce(func() datastore.Settling {
			r.terminations.send(owed)
			for _, id := range ids {
				r.uninstall(id, ending{why: "its NETCONF session ended"})
			}
			return nil
		})
		return nil, nil
	})
}
