package store

import (
	"io/fs"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"

	"github.com/linecast/linecast/migrations"
)

// later returns the migrations of a release that has some more.
func later(t *testing.T, more ...string) fs.FS {
	t.Helper()
	scripts := fstest.MapFS{}
	names, _ := fs.Glob(migrations.Files, "*.sql")
	for _, name := range names {
		text, err := migrations.Files.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		scripts[name] = &fstest.MapFile{Data: text}
	}
	for i, text := range more {
		scripts["9999_"+string(rune('a'+i))+".sql"] = &fstest.MapFile{Data: []byte(text)}
	}
	return scripts
}

func TestMigrationsFollowABackupAndApplyWholeOrNotAtAll(t *testing.T) {
	path := filepath.Join(t.TempDir(), "db")
	s := open(t, path)
	if err := s.Commit(t.Context(), Edit{Put: []Subscription{{ID: 7, Document: "{}"}}}); err != nil {
		t.Fatal(err)
	}
	want := load(t, s)
	const loss = "DELETE FROM subscriptions;"

	if _, err := openWith(t.Context(), path, later(t, loss, "NOT SQL;")); err == nil ||
		!strings.Contains(err.Error(), "9999_b.sql") {
		t.Fatalf("got %v", err)
	}
	if difference := cmp.Diff(want, load(t, open(t, path))); difference != "" {
		t.Error("after a migration that failed:", difference)
	}

	migrated, err := openWith(t.Context(), path, later(t, loss))
	if err != nil {
		t.Fatal(err)
	}
	defer migrated.Close()
	backups, _ := filepath.Glob(path + ".v*.bak")
	if len(load(t, migrated).Subscriptions) != 0 || len(backups) != 1 {
		t.Fatalf("the migration did not run, or left the backups %v", backups)
	}
	if difference := cmp.Diff(want, load(t, open(t, backups[0]))); difference != "" {
		t.Error("in the backup:", difference)
	}
}
