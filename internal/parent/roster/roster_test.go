package roster_test

import (
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/parenttest"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/store"
)

var (
	eth0 = parenttest.Interface("eth0")
	eth1 = parenttest.Interface("eth1")
)

func decompose(t *testing.T, r *roster.Roster, filter string, reader *rights.Rights) roster.Split {
	t.Helper()
	return r.Table().Decompose(parenttest.Terms(t, parenttest.Periodic(filter, 100)), reader)
}

func TestClaimsOverlapWhenOneContainsTheOther(t *testing.T) {
	base := parenttest.NewBase(t)
	for _, c := range []struct {
		a, b    string
		overlap bool
	}{
		{eth0, eth0, true},
		{eth0, eth0 + "/statistics", true},
		{parenttest.Interfaces + "/interface", eth0, true},
		{parenttest.Interfaces, parenttest.Interface(""), true},
		{eth0, parenttest.Interface("eth00"), false},
		{parenttest.Interface(""), eth0, false},
		{eth0 + "/speed", eth0 + "/statistics", false},
	} {
		for _, claims := range [][]string{{c.a, c.b}, {c.b, c.a}} {
			r := base.Roster()
			first := parenttest.Join(t, r, 1, claims[0])
			second := parenttest.Join(t, r, 2, claims[1])

			table := r.Table()
			if len(table.Carried(first)) != 1 || (len(table.Carried(second)) == 0) != c.overlap {
				t.Errorf("%v: granted %v and %v", claims, table.Carried(first), table.Carried(second))
			}
		}
	}
}

func TestAnOwnerKeepsItsClaimUntilItLeaves(t *testing.T) {
	r := parenttest.NewBase(t).Roster()
	owner := parenttest.Join(t, r, 2, eth0)
	rival := parenttest.Join(t, r, 1, eth0)
	if granted := r.Table().Carried(rival); len(granted) != 0 {
		t.Fatalf("the lower id took %v", granted)
	}

	r.Dismiss(t.Context(), owner, roster.Departure{Goodbye: true})
	if granted := r.Table().Carried(rival); len(granted) != 1 {
		t.Errorf("after the owner left, the other has %v", granted)
	}
}

func TestASubscriptionGoesToTheOwnersOfWhatItMayRead(t *testing.T) {
	r := parenttest.NewBase(t).Roster()
	parenttest.Join(t, r, 1, eth0)
	parenttest.Join(t, r, 2, eth1)

	for _, c := range []struct {
		user   rights.User
		filter string
		want   []uint32
	}{
		{parenttest.Piet, parenttest.Interfaces, []uint32{1, 2}},
		{parenttest.Piet, eth1, []uint32{2}},
		{parenttest.Olga, parenttest.Interfaces, []uint32{1}},
		{parenttest.Olga, eth1, []uint32{parenttest.ParentID}},
	} {
		split := decompose(t, r, c.filter, parenttest.Rights(t, c.user, parenttest.DenyOlga(eth1)))
		if got := roster.IDs(split.Publishers); !slices.Equal(got, c.want) {
			t.Errorf("%s, %s: got %v, want %v", c.user.Name, c.filter, got, c.want)
		}
	}
}

func TestAPeriodThatAnOwnerCannotMeetIsRefusedWithAHint(t *testing.T) {
	r := parenttest.NewBase(t).Roster()
	parenttest.Join(t, r, 1, eth0)
	admit := func(period int) error {
		wanted := parenttest.Terms(t, parenttest.Periodic(eth0, period))
		split := r.Table().Decompose(wanted, parenttest.Rights(t, parenttest.Admin, ""))
		return split.Admit(model.Place(data.PathTo(wanted.Entry)))
	}

	parenttest.Check(t, admit(10))
	refusal := parenttest.Refusal(t, admit(9), fault.InvalidValue)
	if refusal.AppTag != model.YP+"period-unsupported" || refusal.Hints.Period != 10 {
		t.Errorf("%#v with %+v", refusal, refusal.Hints)
	}
}

func TestAReadNamesTheAgentThatDoesNotAnswer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := parenttest.NewBase(t).Roster()
		parenttest.Join(t, r, 7, eth0)

		path := parenttest.Path(t, parenttest.Interfaces)
		told := map[string]rights.User{"publisher 7": parenttest.Admin, "a publisher": parenttest.Olga}
		for name, user := range told {
			reader := parenttest.Rights(t, user, "")
			_, _, err := r.Gather(t.Context(), parenttest.Tree(t, ""), path, reader)
			if refusal := parenttest.Refusal(t, err, fault.OperationFailed); !strings.Contains(refusal.Message, name) {
				t.Errorf("%s is told %q", user.Name, refusal.Message)
			}
		}
	})
}

// A database of the first release knows its agents, but has no attendance.
func TestAnAgentThatLeavesWhileTheParentStartsIsMissingOnlyIfItStaysAway(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		base := parenttest.NewBase(t)
		parenttest.Check(t, base.Store.Commit(t.Context(), store.Edit{AddAgents: []uint32{1, 2}}))
		r := base.Roster()

		r.CutOff(parenttest.Join(t, r, 1, eth0))
		r.CutOff(parenttest.Join(t, r, 2, eth1))
		if missing := r.Census().MissingAgents; missing != 0 {
			t.Errorf("%d agents are missing before the parent has waited for them", missing)
		}

		parenttest.Join(t, r, 1, eth0)
		r.AwaitKnown(t.Context())
		if missing := r.Census().MissingAgents; missing != 1 {
			t.Errorf("%d agents are missing, want the one that stayed away", missing)
		}
	})
}

func TestAnAgentThatCannotBindIsGivenNoSubscriptionWithADevice(t *testing.T) {
	r := parenttest.NewBase(t).Roster()
	parenttest.Join(t, r, 1, eth0)
	released := parenttest.Hello(2)
	released.BindsDevices = false
	agent, err := r.Register(t.Context(), released)
	parenttest.Check(t, err)
	r.Claim(agent, []string{eth1})

	bound := func(filter string) roster.Split {
		wanted := parenttest.Terms(t, parenttest.Periodic(filter, 100)+`, "source-vrf": "red"`)
		return r.Table().Decompose(wanted, parenttest.Rights(t, parenttest.Admin, ""))
	}
	if obstacle := bound(eth0).Obstacle(); obstacle.Reason != "" {
		t.Errorf("without that agent: %v", obstacle)
	}

	where := model.Place(parenttest.Path(t, model.SubscriptionList+"=1"))
	refusal := parenttest.Refusal(t, bound(eth1).Admit(where), fault.InvalidValue)
	if !strings.HasSuffix(refusal.Path, "/source-vrf") || !strings.Contains(refusal.Message, "upgrade") {
		t.Errorf("with it: %+v", refusal)
	}
}
