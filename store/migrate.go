package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
)

// migrate applies all the scripts that are due, or none.
func (s *Store) migrate(ctx context.Context, path string, scripts fs.FS) error {
	names, err := fs.Glob(scripts, "*.sql")
	if err != nil {
		return err
	}

	var version int
	switch err := s.db.QueryRowContext(ctx, "PRAGMA user_version").Scan(&version); {
	case err != nil || version == len(names):
		return err
	case version > len(names) || version < 0:
		return fmt.Errorf(
			"the database has version %d and this linecast knows only %d; run a newer linecast, or restore a backup",
			version, len(names))
	case version > 0:
		backup := fmt.Sprintf("%s.v%d.bak", path, version)
		if err := errors.Join(removePartialCopies(backup), copyTo(ctx, s.db, backup)); err != nil {
			return fmt.Errorf("cannot make the backup that comes before a migration: %w", err)
		}
	}

	return s.transact(ctx, func(ctx context.Context, tx *sql.Tx) error {
		for i := version; i < len(names); i++ {
			script, err := fs.ReadFile(scripts, names[i])
			if err != nil {
				return err
			}
			if _, err := tx.ExecContext(ctx, fmt.Sprintf("%s\nPRAGMA user_version = %d;", script, i+1)); err != nil {
				return fmt.Errorf("migration %s failed, and the database is as it was: %w", names[i], err)
			}
		}
		return nil
	})
}
