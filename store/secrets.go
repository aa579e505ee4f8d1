package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
)

// KeyProof returns what Encrypt was given, or "" if the database at path is not encrypted or not there.
// It migrates nothing and writes nothing. No other process may be writing to the database.
func KeyProof(ctx context.Context, path string) (string, error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return "", nil
	}

	db, err := sql.Open("sqlite3", "file:"+url.PathEscape(path)+untouched(path))
	if err != nil {
		return "", err
	}
	defer db.Close()

	proof, err := (&Store{db}).keyProof(ctx)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return proof, nil
}

// untouched returns the options of a reader that leaves no trace. A plain one would make a WAL and its index.
func untouched(path string) string {
	if _, err := os.Stat(path + "-wal"); err != nil {
		return "?mode=ro&immutable=1"
	}
	if _, err := os.Stat(path + "-shm"); err != nil {
		return "?mode=ro&_busy_timeout=5000" // SQLite cannot read a WAL without an index.
	}
	return "?mode=ro&_busy_timeout=5000&readonly_shm=1"
}

func (s *Store) keyProof(ctx context.Context) (string, error) {
	var proof string
	err := s.db.QueryRowContext(ctx, "SELECT name FROM sqlite_schema WHERE name = 'secret_key'").Scan(new(string))
	if err == nil {
		err = s.db.QueryRowContext(ctx, "SELECT proof FROM secret_key").Scan(&proof)
	}
	if errors.Is(err, sql.ErrNoRows) {
		return "", nil
	}
	return proof, err
}

// Encrypt replaces each document of the configuration with what seal makes of it, and stores the proof of the key,
// in one transaction. It does nothing to a database that has a proof. Scrub must follow.
func (s *Store) Encrypt(ctx context.Context, proof string, seal func(node, document string) string) error {
	if known, err := s.keyProof(ctx); err != nil || known != "" {
		return err
	}
	contents, err := s.Load(ctx)
	if err != nil {
		return err
	}

	return s.transact(ctx, func(ctx context.Context, tx *sql.Tx) error {
		for node, document := range contents.Config {
			const update = "UPDATE config SET document = ? WHERE node = ?"
			if _, err := tx.ExecContext(ctx, update, seal(node, document), node); err != nil {
				return err
			}
		}
		_, err := tx.ExecContext(ctx, "INSERT INTO secret_key VALUES (?, 0)", proof)
		return err
	})
}

// Scrub rewrites the file and empties the WAL, where all that was replaced or deleted before Encrypt may linger.
// Once that has succeeded, it does nothing.
func (s *Store) Scrub(ctx context.Context) error {
	var due bool
	err := s.db.QueryRowContext(ctx, "SELECT count(*) > 0 FROM secret_key WHERE NOT scrubbed").Scan(&due)
	if err != nil || !due {
		return err
	}

	// A confined service may have no directory for temporary files.
	if _, err := s.db.ExecContext(ctx, "PRAGMA temp_store = MEMORY; VACUUM; PRAGMA temp_store = DEFAULT"); err != nil {
		return err
	}

	var busy bool
	if err := s.db.QueryRowContext(ctx, "PRAGMA wal_checkpoint(TRUNCATE)").Scan(&busy, new(int), new(int)); err != nil {
		return err
	}
	if busy {
		return errors.New("another process is reading the database")
	}

	_, err = s.db.ExecContext(ctx, "UPDATE secret_key SET scrubbed = 1")
	return err
}
