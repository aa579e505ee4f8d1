package own_test

import (
	"net/netip"
	"testing"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif/transport"
	"github.com/linecast/linecast/internal/parent/datastore"
	"github.com/linecast/linecast/internal/parent/flow"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/own"
	"github.com/linecast/linecast/internal/parent/parenttest"
	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/builtin"
)

// subscribe runs the parent's publisher over a configuration, and returns the stream of one subscription to it.
func subscribe(t *testing.T, members string) (*datastore.Running, parenttest.Messages) {
	port, err := transport.Reserve(parenttest.ParentID, netip.MustParseAddr("127.0.0.1"), testenv.Port(t))
	parenttest.Check(t, err)
	t.Cleanup(func() { port.Close() })

	changes := own.NewChanges()
	base := parenttest.NewBase(t)
	base.Changed = changes.Note
	running := base.Running()
	addFilter(t, running, "first")

	publishers := base.Roster()
	flows := base.Flows(publishers, nil)
	publisher := own.New(own.Config{
		Schema:     builtin.Schema(),
		Port:       port,
		Changes:    changes,
		Reader:     &datastore.Reader{Running: running},
		Roster:     publishers,
		Flows:      flows,
		QueueBytes: base.Limits.QueueBytes,
		Log:        parenttest.Log,
	})
	parenttest.Go(t, func() {
		if err := publisher.Run(t.Context()); err != nil {
			t.Error(err)
		}
	})
	parenttest.Start(t, flows, nil)

	key := link.Key{Subscription: model.FirstDynamicID, Receiver: "admin"}
	wanted := parenttest.Terms(t, members+`, "encoding": "ietf-subscribed-notifications:encode-json"`)
	flows.Pursue(key, flow.Goal{Terms: wanted, Rights: running.RightsOf(parenttest.Admin)})
	relay := flows.Relay(key.Subscription)
	parenttest.Check(t, relay.Attach())
	return running, parenttest.Read(t, relay)
}

func addFilter(t *testing.T, running *datastore.Running, name string) {
	config := `"ietf-subscribed-notifications:filters": {"stream-filter": [{"name": "` + name + `"}]}`
	_, err := running.Edit(t.Context(), parenttest.Merge(t, parenttest.Admin, config), parenttest.Accept)
	parenttest.Check(t, err)
}

func TestTheParentPublishesItsOwnDataEachPeriod(t *testing.T) {
	_, messages := subscribe(t, parenttest.Periodic("/"+model.Filters, 10))
	for range 2 {
		messages.Expect(t, "push-update", `"name":"first"`)
	}
}

func TestTheParentSendsEmptyUpdatesForDataThatNobodyHas(t *testing.T) {
	_, messages := subscribe(t, parenttest.Periodic(parenttest.Interfaces, 10))
	messages.Expect(t, "push-update", `"datastore-contents":{}`)
}

func TestAnEditReachesAnOnChangeSubscription(t *testing.T) {
	running, messages := subscribe(t, `"ietf-yang-push:datastore": "ietf-datastores:running",
		"ietf-yang-push:on-change": {"sync-on-start": true}`)
	messages.Expect(t, "push-update", `"name":"first"`)

	addFilter(t, running, "second")
	messages.Expect(t, "push-change-update", `"operation":"create"`, "stream-filter=second")
}
