package testenv

import (
	"os"
	"path/filepath"
	"testing"
)

// Published returns the path of the published file of a module or submodule, or "" if there is none.
func Published(t testing.TB, name, revision string) string {
	t.Helper()
	for _, folder := range []string{"yang", "more-yang", "more-yang/later"} {
		for _, file := range []string{name + "@" + revision + ".yang", name + ".yang"} {
			path := filepath.Join(Shared(t, folder), file)
			if _, err := os.Stat(path); err == nil {
				return path
			}
		}
	}
	return ""
}

// Folder returns a new directory with links to the files.
func Folder(t testing.TB, paths ...string) string {
	t.Helper()
	dir := t.TempDir()
	for _, path := range paths {
		if err := os.Symlink(path, filepath.Join(dir, filepath.Base(path))); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}
