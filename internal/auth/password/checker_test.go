package password_test

import (
	"errors"
	"net/netip"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/linecast/linecast/internal/auth"
	"github.com/linecast/linecast/internal/auth/password"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/nacm"
)

type attempt func(address, name, secret string) error

func withOlga(t *testing.T) attempt {
	t.Helper()
	users := password.UsersOf(datadir.Dir(t.TempDir()))
	if err := users.Add(nacm.User{Name: "olga"}, func() (string, error) { return "right", nil }); err != nil {
		t.Fatal(err)
	}
	checker, err := password.NewChecker(users)
	if err != nil {
		t.Fatal(err)
	}
	return func(address, name, secret string) error {
		_, err := checker.Check(t.Context(), netip.MustParseAddr(address), name, secret)
		return err
	}
}

// refusedOf makes the attempts at once, and counts those whose password was looked at.
func refusedOf(attempts int, try func(i int) error) int32 {
	var refused atomic.Int32
	var burst sync.WaitGroup
	for i := range attempts {
		burst.Go(func() {
			if _, is := errors.AsType[auth.Refusal](try(i)); is {
				refused.Add(1)
			}
		})
	}
	burst.Wait()
	return refused.Load()
}

func TestTheThrottleHoldsEvenAProvenPasswordButOnlyThereAndForAWhile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		try := withOlga(t)
		if err := try("2001:db8::1", "olga", "right"); err != nil {
			t.Fatal(err)
		}
		got := refusedOf(50, func(i int) error { return try("2001:db8::"+strconv.Itoa(i), "olga", "wrong") })
		if got != 5 {
			t.Errorf("%d guesses from one /64 were tried, want 5", got)
		}
		postponed, throttled := errors.AsType[auth.Postponement](try("2001:db8::1", "olga", "right"))
		if !throttled {
			t.Fatal("the right password passed the throttle")
		}
		if err := try("192.0.2.1", "olga", "right"); err != nil {
			t.Errorf("from another address: %v", err)
		}
		time.Sleep(postponed.Wait + time.Millisecond)
		if err := try("2001:db8::1", "olga", "right"); err != nil {
			t.Errorf("after the wait: %v", err)
		}
	})
}

func TestAnAddressCannotEscapeTheThrottleByChangingNames(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		try := withOlga(t)
		got := refusedOf(50, func(i int) error { return try("192.0.2.1", "user"+strconv.Itoa(i), "wrong") })
		if got != 20 {
			t.Errorf("%d guesses were tried, want 20", got)
		}
	})
}
