package history_test

import (
	"context"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/linecast/linecast/internal/parent/history"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/parenttest"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/store"
)

// flush runs a history that has been told to stop, which writes what is left.
func flush(t *testing.T, h *history.History) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	h.Run(ctx)
}

func shown(t *testing.T, h *history.History, user rights.User, config string) (events []string) {
	reader := parenttest.Rights(t, user, config)
	root := parenttest.Tree(t, "")
	h.AddChanges(root, parenttest.Path(t, "/"+model.History), reader, func(uint32) (string, bool) { return "", false })
	for _, entry := range root.List(model.History + "/subscription") {
		for _, change := range entry.List("change") {
			events = append(events, change.Get("event").String())
		}
	}
	return events
}

func TestChangesAreWrittenInOrderWithinASecond(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := parenttest.NewBase(t).History
		parenttest.Go(t, func() { h.Run(t.Context()) })
		h.Record(store.Change{Subscription: 1, Event: "created"})
		h.Record(store.Change{Subscription: 1, Event: "edited"})

		time.Sleep(time.Second)
		synctest.Wait()
		if got := shown(t, h, parenttest.Admin, ""); !slices.Equal(got, []string{"created", "edited"}) {
			t.Errorf("the history is %v", got)
		}
	})
}

func TestEachReaderSeesOnlyTheChangesOfWhatTheyMayRead(t *testing.T) {
	h := parenttest.NewBase(t).History
	h.Record(store.Change{Subscription: 1, Event: "created"})
	h.Record(store.Change{Subscription: 1, Event: "active", Receiver: "collector"})
	h.Record(store.Change{Subscription: model.FirstDynamicID, Owner: "olga", Event: "ended"})
	flush(t, h)

	config := parenttest.DenyOlga("/" + model.SubscriptionList + "/receivers")
	if got := shown(t, h, parenttest.Olga, config); !slices.Equal(got, []string{"created", "ended"}) {
		t.Errorf("olga, who may not read receivers, sees %v", got)
	}
	if got := shown(t, h, parenttest.Piet, config); !slices.Equal(got, []string{"created", "active"}) {
		t.Errorf("piet, who has no dynamic subscription, sees %v", got)
	}
}

func TestAnEndedSubscriptionIsShownToItsOwnerForAnHour(t *testing.T) {
	h := parenttest.NewBase(t).History
	for i, age := range []time.Duration{61 * time.Minute, 59 * time.Minute} {
		id := model.FirstDynamicID + uint32(i)
		ending := store.Ending{Subscription: id, Owner: "olga", Time: time.Now().Add(-age), Reason: age.String()}
		h.Record(store.Change{Subscription: id, Owner: "olga", Event: "ended"}, ending)
	}
	flush(t, h)

	ended := func(user rights.User) []*data.Node {
		root := parenttest.Tree(t, "")
		h.AddEnded(root, parenttest.Rights(t, user, ""))
		return root.List(model.Ended + "/subscription")
	}
	if got := ended(parenttest.Olga); len(got) != 1 || got[0].Get("reason").String() != "59m0s" {
		t.Errorf("olga sees %d, want the later one alone", len(got))
	}
	if got := ended(parenttest.Piet); len(got) != 0 {
		t.Errorf("piet sees %d of olga's", len(got))
	}
}
