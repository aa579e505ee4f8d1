package admission

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/limit"
)

func enter(t *testing.T, g *Gate, user string) *Ticket {
	t.Helper()
	admitted, err := g.Enter(user, false)
	if err != nil {
		t.Fatal(err)
	}
	return admitted
}

func wantOverload(t *testing.T, err error, part string) {
	t.Helper()
	if _, ok := errors.AsType[*Overload](err); !ok || !strings.Contains(err.Error(), part) {
		t.Errorf("got %v, want an overload with %q", err, part)
	}
}

func TestRequestsUnderWayAreCountedForEachUser(t *testing.T) {
	limits := limit.Defaults()
	limits.Requests = 1
	g := NewGate(limits)
	first := enter(t, g, "a")
	_, err := g.Enter("a", false)
	wantOverload(t, err, "1 for each user (--max-requests)")
	enter(t, g, "b")
	first.Leave()
	enter(t, g, "a")
}

func TestLargeBodiesLeaveRoomForOtherUsersAndForSmallOnes(t *testing.T) {
	limits := limit.Defaults()
	g := NewGate(limits)
	half := limits.Bodies / 2
	first := enter(t, g, "a")
	if err := errors.Join(first.Reserve(half), enter(t, g, "b").Reserve(half),
		enter(t, g, "c").Reserve(SmallBody)); err != nil {
		t.Fatal(err)
	}
	wantOverload(t, enter(t, g, "a").Reserve(SmallBody+1), "you are sending too many")
	wantOverload(t, enter(t, g, "c").Reserve(SmallBody+1), "are arriving at once")
	first.Leave()
	if err := enter(t, g, "c").Reserve(half); err != nil {
		t.Error(err)
	}
}

func TestTheGateKeepsLittleOfUsersWhoHaveLeft(t *testing.T) {
	g := NewGate(limit.Defaults())
	for user := range 2 * ratedUsers {
		enter(t, g, fmt.Sprint(user)).Leave()
	}
	if len(g.accounts) > 0 || g.rates.Len() > ratedUsers {
		t.Errorf("%d accounts and %d rates are left", len(g.accounts), g.rates.Len())
	}
}
