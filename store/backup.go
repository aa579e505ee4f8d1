package store

import (
	"context"
	"database/sql"
	"errors"
	"net/url"
	"os"
	"path/filepath"
	"strings"
)

// Backup copies the database at path as it is at one moment, also while another process writes to it.
func Backup(ctx context.Context, path, target string) error {
	db, err := sql.Open("sqlite3", "file:"+url.PathEscape(path)+"?mode=ro&_busy_timeout=5000")
	if err != nil {
		return err
	}
	return errors.Join(copyTo(ctx, db, target), db.Close())
}

func partialPrefix(target string) string { return "." + filepath.Base(target) + ".partial-" }

// removePartialCopies removes what a crash has left of copies to target. They may have secrets in clear.
func removePartialCopies(target string) error {
	dir := filepath.Dir(target)
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), partialPrefix(target)) {
			err = errors.Join(err, os.Remove(filepath.Join(dir, entry.Name())))
		}
	}
	return err
}

// copyTo replaces target only with a whole copy that is on disk.
func copyTo(ctx context.Context, db *sql.DB, target string) error {
	file, err := os.CreateTemp(filepath.Dir(target), partialPrefix(target))
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	absolute, err := filepath.Abs(file.Name()) // SQLite would take a name that starts with file: for a URI.
	if err == nil {
		_, err = db.ExecContext(ctx, "VACUUM INTO ?", absolute)
	}
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	if err := os.Rename(file.Name(), target); err != nil {
		return err
	}

	dir, err := os.Open(filepath.Dir(target))
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}
