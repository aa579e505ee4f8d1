package rights_test

import (
	"testing"
	"time"

	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/parenttest"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/yang/builtin"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
)

func TestARuleHidesANodeFromItsGroupAlone(t *testing.T) {
	config := parenttest.DenyOlga(parenttest.Interface("eth1"))
	tree := parenttest.Tree(t, `"ietf-interfaces:interfaces": {"interface": [{"name": "eth0"}, {"name": "eth1"}]}`)
	const list = "ietf-interfaces:interfaces/interface"

	seen := parenttest.Rights(t, parenttest.Olga, config).Prune(tree).List(list)
	if len(seen) != 1 || seen[0].Get("name").String() != "eth0" {
		t.Errorf("olga sees %d interfaces, want eth0 alone", len(seen))
	}
	if !data.Equal(parenttest.Rights(t, parenttest.Piet, config).Prune(tree), tree) {
		t.Error("olga's rule hides something from piet")
	}
}

func TestNarrowerRightsLeaveTheUsersOwnAlone(t *testing.T) {
	olga := parenttest.Rights(t, parenttest.Olga, "")
	narrower := olga.Without([]string{parenttest.Interfaces})

	path := parenttest.Path(t, parenttest.Interfaces)
	if narrower.MayRead(path) || !olga.MayRead(path) {
		t.Errorf("readable without it: %t, and before: %t", narrower.MayRead(path), olga.MayRead(path))
	}
}

func TestADynamicSubscriptionIsHiddenFromOtherUsers(t *testing.T) {
	for _, c := range []struct {
		reader  rights.User
		id      uint32
		visible bool
	}{
		{parenttest.Olga, model.FirstDynamicID, true},
		{parenttest.Piet, model.FirstDynamicID, false},
		{parenttest.Admin, model.FirstDynamicID, true},
		{parenttest.Piet, 1, true},
	} {
		if got := parenttest.Rights(t, c.reader, "").Past(c.id, "olga").Visible(); got != c.visible {
			t.Errorf("%s sees olga's subscription %d: %t", c.reader.Name, c.id, got)
		}
	}
}

func TestPublisherIDsAreHiddenByDefault(t *testing.T) {
	started := builtin.Schema().Root.At(model.SN + "subscription-started")
	for _, user := range []rights.User{parenttest.Olga, parenttest.Admin} {
		reader := parenttest.Rights(t, user, "")
		if got := reader.ShowsPublishers(started); got != user.Recovery {
			t.Errorf("%s sees the ids in subscription-started: %t", user.Name, got)
		}
		if got := reader.MayReadPublisher(1); got != user.Recovery {
			t.Errorf("%s sees publisher 1: %t", user.Name, got)
		}
	}
}

func TestAReceiversUserOnlyTakesRightsAwayAndOnlyFromAConfiguredSubscription(t *testing.T) {
	admin := parenttest.Rights(t, parenttest.Admin, "")
	if admin.ForReceiver(1, "collector").MayReadPublisher(1) {
		t.Error("a configured subscription has more rights than its receiver")
	}
	if !admin.ForReceiver(model.FirstDynamicID, "collector").MayReadPublisher(1) {
		t.Error("a dynamic subscription has lost its subscriber's rights")
	}

	const permitPiet = `"ietf-netconf-acm:nacm": {"groups": {"group": [{"name": "g", "user-name": ["piet"]}]},
		"rule-list": [{"name": "g", "group": ["g"], "rule": [{"name": "all", "action": "permit"}]}]}`
	if parenttest.Rights(t, parenttest.Olga, permitPiet).ForReceiver(1, "piet").MayReadPublisher(1) {
		t.Error("a subscription has borrowed the rights of its receiver")
	}
}

func TestAnEditOfHiddenConfigurationIsNoEventForThatUser(t *testing.T) {
	document := []byte(parenttest.Event("admin", time.Now()).Record)
	record, err := codec.Decoder{Set: builtin.Schema().Events()}.Unmarshal(document, codec.JSON)
	parenttest.Check(t, err)

	config := parenttest.DenyOlga("/" + model.Filters)
	if parenttest.Rights(t, parenttest.Olga, config).Event(record) != nil {
		t.Error("olga is told of an edit of what she may not read")
	}
	if !data.Equal(parenttest.Rights(t, parenttest.Piet, config).Event(record), record) {
		t.Error("piet does not get the whole event")
	}
}
