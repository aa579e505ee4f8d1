package datastore_test

import (
	"strings"
	"testing"
	"testing/synctest"

	"github.com/linecast/linecast/internal/parent/datastore"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/parenttest"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
)

const namedFilter = `"ietf-subscribed-notifications:filters": {"stream-filter": [{"name": "all"}]}`

func TestAnAnsweredEditIsOnDiskWithItsEvent(t *testing.T) {
	base := parenttest.NewBase(t)
	_, err := base.Running().Edit(t.Context(), parenttest.Merge(t, parenttest.Admin, namedFilter), parenttest.Accept)
	parenttest.Check(t, err)

	if !data.Equal(base.Stored().Tree.At(model.Filters), parenttest.Tree(t, namedFilter).At(model.Filters)) {
		t.Error("the filter is not stored")
	}
	base.OpenEvents(10)
	if events := base.Events.View().Events; len(events) != 1 || !strings.Contains(events[0].Record, `"admin"`) {
		t.Errorf("the stored events are %v", events)
	}
}

func TestARefusedEditChangesNothing(t *testing.T) {
	refuse := func(datastore.Snapshot, *data.Node, *rights.Rights) (datastore.Consequence, error) {
		return datastore.Consequence{}, fault.New(fault.InUse, "", "the review refuses")
	}
	const agentsData = `"ietf-interfaces:interfaces": {"interface": [{"name": "eth0"}]}`

	for name, c := range map[string]struct {
		user    rights.User
		members string
		review  datastore.Review
		tag     fault.Tag
		denials uint32
	}{
		"by the rules":    {parenttest.Olga, namedFilter, parenttest.Accept, fault.AccessDenied, 1},
		"by the review":   {parenttest.Admin, namedFilter, refuse, fault.InUse, 0},
		"as agents' data": {parenttest.Admin, agentsData, parenttest.Accept, fault.InvalidValue, 0},
	} {
		t.Run(name, func(t *testing.T) {
			base := parenttest.NewBase(t)
			running := base.Running()
			before := running.Snapshot()

			_, err := running.Edit(t.Context(), parenttest.Merge(t, c.user, c.members), c.review)
			parenttest.Refusal(t, err, c.tag)
			if running.Snapshot() != before || !data.Equal(base.Stored().Tree, before.Tree) {
				t.Error("the configuration has changed")
			}
			if events := base.Events.View().Events; len(events) != 0 {
				t.Errorf("there are events: %v", events)
			}
			if got := base.Denials.Writes.Load(); got != c.denials {
				t.Errorf("%d denied writes, want %d", got, c.denials)
			}
		})
	}
}

func TestAChangeWaitsToSettleButHoldsUpNoOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		running := parenttest.NewBase(t).Running()
		settled := make(chan struct{})
		answered := make(chan error, 1)
		parenttest.Go(t, func() {
			answered <- running.Exclusively(t.Context(), func(datastore.Snapshot) (datastore.Settling, error) {
				return datastore.Settling{settled}, nil
			})
		})
		synctest.Wait()

		_, err := running.Edit(t.Context(), parenttest.Merge(t, parenttest.Admin, namedFilter), parenttest.Accept)
		parenttest.Check(t, err)
		if len(answered) > 0 {
			t.Fatal("the first change was answered before it had settled")
		}
		close(settled)
		parenttest.Check(t, parenttest.Next(t, answered))
	})
}

func TestAHiddenNodeReadsLikeAMissingOne(t *testing.T) {
	running := parenttest.NewBase(t).Running()
	reader := datastore.Reader{Running: running}
	read := func(user rights.User) error {
		path := parenttest.Path(t, "/"+model.Filters+"/stream-filter=all")
		_, err := reader.Read(t.Context(), door.Query{User: user, Path: path, View: door.Running})
		return err
	}
	missing := parenttest.Refusal(t, read(parenttest.Olga), fault.InvalidValue)

	config := namedFilter + "," + parenttest.DenyOlga("/"+model.Filters)
	_, err := running.Edit(t.Context(), parenttest.Merge(t, parenttest.Admin, config), parenttest.Accept)
	parenttest.Check(t, err)
	parenttest.Check(t, read(parenttest.Piet))

	hidden := parenttest.Refusal(t, read(parenttest.Olga), missing.Tag)
	if hidden.Message != missing.Message || !hidden.NotFound || !hidden.Concealed {
		t.Errorf("hidden: %#v\nmissing: %#v", hidden, missing)
	}
}
