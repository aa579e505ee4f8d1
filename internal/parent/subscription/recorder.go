package subscription

import (
	"fmt"
	"log/slog"
	"time"

	"github.com/linecast/linecast/internal/parent/history"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/store"
)

// A recorder writes what happens to subscriptions in their history.
type recorder struct {
	history *history.History
	log     *slog.Logger
}

// recordTerms notes in the history that a subscription is new, or differs from old.
func (r recorder) recordTerms(old, sub *subscription) {
	change := store.Change{Subscription: sub.ID, Owner: sub.Owner.Name}
	switch {
	case old == nil:
		change.Event = "created"
	case old.Entry != sub.Entry && !data.Equal(old.Entry, sub.Entry):
		change.Event = "edited"
	default:
		return
	}
	r.history.Record(change)
}

// recordEditors tells of each new limit, in the history and the log.
func (r recorder) recordEditors(old, sub *subscription) {
	for _, e := range sub.Editors {
		if old != nil && old.Editors.Has(e) {
			continue
		}
		r.log.Warn("a subscription now sends only what the user who changed one of its settings may read",
			"subscription", sub.ID, "receiver", e.Receiver, "user", e.User.Name, "setting", e.Setting)
		r.history.Record(store.Change{
			Subscription: sub.ID,
			Owner:        sub.Owner.Name,
			Receiver:     e.Receiver,
			Event:        "limited",
			Detail: fmt.Sprintf("user %s changed the %s, so it sends only what they may read",
				e.User.Name, e.Setting),
		})
	}
}

func (r recorder) recordEnd(sub *subscription, why string) {
	change := store.Change{Subscription: sub.ID, Owner: sub.Owner.Name, Event: "ended", Detail: why}
	if !sub.dynamic() {
		r.history.Record(change)
		return
	}
	r.history.Record(change, store.Ending{
		Subscription: sub.ID,
		Time:         time.Now(),
		Owner:        sub.Owner.Name,
		Reason:       why,
		Filter:       sub.Entry.Get(model.XPathFilterLeaf).String(),
		Stream:       sub.Entry.Get("stream").String(),
	})
}
