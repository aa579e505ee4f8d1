package node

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

// Backup makes target a data directory of its own, so that a restore is a move. A parent may be running in dir.
func Backup(ctx context.Context, dir datadir.Dir, target string) error {
	if _, err := os.Lstat(target); !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s is there already; a backup needs a new name", target)
	}

	partial, err := os.MkdirTemp(filepath.Dir(target), "."+filepath.Base(target)+"-")
	if err != nil {
		return fmt.Errorf("cannot make %s: %w", target, err)
	}
	defer os.RemoveAll(partial)

	database := dir.Path(datadir.Database)
	if err := store.Backup(ctx, database, filepath.Join(partial, datadir.Database)); err != nil {
		return fmt.Errorf("%s: %w", database, err)
	}
	if err := copyCredentials(dir, datadir.Dir(partial)); err != nil {
		return err
	}
	return os.Rename(partial, target)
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
		if err != nil || !info.Mode().IsRegular() || !copiedAsIs(name) {
			continue
		}

		content, err := from.Read(name)
		if err != nil {
			return err
		}
		if err := to.Write(name, content, info.Mode().Perm()); err != nil {
			return err
		}
	}
	return nil
}

// copiedAsIs leaves out hidden files, the running parent's address, and the files of SQLite.
func copiedAsIs(name string) bool {
	return name[0] != '.' && name != datadir.URL && !strings.HasPrefix(name, datadir.Database)
}
