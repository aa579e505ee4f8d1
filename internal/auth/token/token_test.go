package token_test

import (
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/linecast/linecast/internal/auth/token"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/nacm"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func issue(t *testing.T, a *token.Authority, life time.Duration) (text, id string) {
	t.Helper()
	text, err := a.Issue(nacm.User{Name: "olga"}, life)
	check(t, err)
	identity, err := a.Verify(text)
	check(t, err)
	return text, identity.Credential
}

func TestRevocationsAtTheSameMomentAreAllKept(t *testing.T) {
	dir := datadir.Dir(t.TempDir())
	parent, err := token.Ensure(dir)
	check(t, err)
	var texts []string
	var commands sync.WaitGroup
	for range 16 {
		text, id := issue(t, parent, time.Hour)
		texts = append(texts, text)
		command, err := token.Open(dir)
		check(t, err)
		commands.Go(func() {
			if err := command.RevokeID(id); err != nil {
				t.Error(err)
			}
		})
	}
	commands.Wait()
	for i, text := range texts {
		if _, err := parent.Verify(text); err == nil {
			t.Errorf("token %d is still valid", i)
		}
	}
}

func TestARevocationIsForgottenOnlyOnceItsTokenIsDead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := datadir.Dir(t.TempDir())
		a, err := token.Ensure(dir)
		check(t, err)
		short, shortID := issue(t, a, time.Minute)
		_, longID := issue(t, a, time.Hour)
		_, err = a.Revoke(short)
		check(t, err)
		check(t, a.RevokeID(longID))
		wantKept := func(when string, short, long bool) {
			t.Helper()
			stored := testenv.Read(t, dir.Path("tokens.json"))
			if strings.Contains(stored, shortID) != short || strings.Contains(stored, longID) != long {
				t.Errorf("%s, want %s kept: %t, and %s kept: %t\n%s", when, shortID, short, longID, long, stored)
			}
		}
		wantKept("at first", true, true)
		time.Sleep(2 * time.Minute)
		_, err = a.Rotate(false)
		check(t, err)
		wantKept("after the expiry", false, true)
		check(t, a.Retire(1))
		wantKept("after the retirement", false, false)
	})
}
