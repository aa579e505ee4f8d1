package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/store"
)

// runBackup makes a data directory of its own, so that a restore is a move.
func runBackup(ctx context.Context, f *flags) error {
	dir := dirFlag(f)
	if err := f.parse("dir"); err != nil {
		return err
	}
	if err := requireParentDirectory(*dir); err != nil {
		return err
	}
	target := filepath.Clean(f.operand)
	if _, err := os.Lstat(target); !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s is there already; a backup needs a new name", target)
	}
	partial, err := os.MkdirTemp(filepath.Dir(target), "."+filepath.Base(target)+"-")
	if err != nil {
		return fmt.Errorf("cannot make %s: %w", target, err)
	}
	defer os.RemoveAll(partial)
	if err := store.Backup(ctx, dir.Path(datadir.Database), filepath.Join(partial, datadir.Database)); err != nil {
		return fmt.Errorf("%s: %w", dir.Path(datadir.Database), err)
	}
	if err := copyCredentials(*dir, datadir.Dir(partial)); err != nil {
		return err
	}
	if err := os.Rename(partial, target); err != nil {
		return err
	}
	fmt.Println(target, "has the database and the keys. Keep it as secret as", *dir+".")
	return nil
}

func copyCredentials(from, to datadir.Dir) error {
	lock, err := from.Lock("pki", true) // A renewal changes a key and its certificate.
	if err != nil {
		return err
	}
	defer lock.Close()
	entries, err := os.ReadDir(string(from))
	if err != nil {
		return err
	}
	for _, entry := range entries {
		name := entry.Name()
		info, err := os.Stat(from.Path(name))
		if err != nil || !info.Mode().IsRegular() || name[0] == '.' || name == datadir.URL || strings.HasPrefix(name, datadir.Database) {
			continue
		}
		content, err := from.Read(name)
		if err == nil {
			err = to.Write(name, content, info.Mode().Perm())
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func requireParentDirectory(dir datadir.Dir) error {
	_, err := os.Stat(dir.Path(datadir.Database))
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("no parent has run in %s; give its --dir, or start it first", dir)
	}
	return err
}
