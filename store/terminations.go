package store

import (
	"context"
	"database/sql"
)

// A Termination is a subscription-terminated that is yet to be delivered.
type Termination struct {
	Number int64
	// Sealed is encrypted, as it has the receiver's credentials.
	Sealed string
}

func (s *Store) loadTerminations(ctx context.Context, c *Contents) error {
	return s.each(ctx, "SELECT number, sealed FROM terminations ORDER BY number", func(row *sql.Rows) error {
		var t Termination
		err := row.Scan(&t.Number, &t.Sealed)
		c.Terminations = append(c.Terminations, t)
		return err
	})
}

func (e Edit) applyTerminations(ctx context.Context, tx *sql.Tx) error {
	for _, t := range e.AddTerminations {
		if _, err := tx.ExecContext(ctx, "REPLACE INTO terminations VALUES (?, ?)", t.Number, t.Sealed); err != nil {
			return err
		}
	}
	for _, number := range e.RemoveTerminations {
		if _, err := tx.ExecContext(ctx, "DELETE FROM terminations WHERE number = ?", number); err != nil {
			return err
		}
	}
	return nil
}
