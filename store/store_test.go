package store

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func open(t *testing.T, path string) *Store {
	t.Helper()
	s, err := Open(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func load(t *testing.T, s *Store) Contents {
	t.Helper()
	contents, err := s.Load(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return contents
}

func TestACommitIsThereForTheNextOpen(t *testing.T) {
	path := filepath.Join(t.TempDir(), "what? #1 100%.db")
	s := open(t, path)
	want := load(t, s)
	kept := Subscription{ID: 7, Document: "{}", Owner: "o'; --", OwnerGroups: []string{"a,b"}, Stream: "s"}
	for _, edit := range []Edit{
		{Config: map[string]string{"m:c": "{}"}, Put: []Subscription{kept, {ID: 1<<32 - 1}}, AddAgents: []uint32{1, 2}},
		{Delete: []uint32{1<<32 - 1}, RemoveAgents: []uint32{1}},
	} {
		if err := s.Commit(t.Context(), edit); err != nil {
			t.Fatal(err)
		}
	}
	want.Config["m:c"] = "{}"
	want.Subscriptions = []Subscription{kept}
	want.LastID = 1<<32 - 1
	want.Agents = []uint32{2}
	if difference := cmp.Diff(want, load(t, open(t, path))); difference != "" {
		t.Error(difference)
	}
}

func TestACommitThatFailsStoresNothing(t *testing.T) {
	s := open(t, filepath.Join(t.TempDir(), "db"))
	want := load(t, s)
	_, err := s.db.ExecContext(t.Context(),
		"CREATE TRIGGER fail BEFORE INSERT ON subscriptions BEGIN SELECT RAISE(FAIL, 'no'); END")
	if err != nil {
		t.Fatal(err)
	}
	if s.Commit(t.Context(), Edit{Config: map[string]string{"m:c": "{}"}, Put: []Subscription{{ID: 1}}}) == nil {
		t.Error("the commit succeeded")
	}
	if difference := cmp.Diff(want, load(t, s)); difference != "" {
		t.Error(difference)
	}
}

func TestADatabaseFromALaterVersionIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "db")
	if _, err := open(t, path).db.ExecContext(t.Context(), "PRAGMA user_version = 999"); err != nil {
		t.Fatal(err)
	}
	if _, err := Open(t.Context(), path); err == nil || !strings.Contains(err.Error(), "run a newer linecast") {
		t.Errorf("got %v", err)
	}
}
