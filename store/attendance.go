package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"time"
)

// An Attendee is an agent that has registered and has not said goodbye.
type Attendee struct {
	ID        uint32
	Source    string
	Simulated bool
	Claims    []string
	// MissingSince is zero, and Cause empty, for an agent that is connected.
	MissingSince time.Time
	Cause        string
}

// An AttendanceEdit replaces and deletes attendees.
type AttendanceEdit struct {
	Put    []Attendee
	Delete []uint32
}

func (s *Store) loadAttendance(ctx context.Context, into *[]Attendee) error {
	const query = "SELECT id, source, simulated, claims, missing_since, cause FROM attendance ORDER BY id"
	return s.each(ctx, query, func(row *sql.Rows) error {
		var (
			a      Attendee
			claims []byte
			since  sql.NullInt64
		)
		scanErr := row.Scan(&a.ID, &a.Source, &a.Simulated, &claims, &since, &a.Cause)
		if err := errors.Join(scanErr, json.Unmarshal(claims, &a.Claims)); err != nil {
			return err
		}

		if since.Valid {
			a.MissingSince = time.UnixMilli(since.Int64)
		}
		*into = append(*into, a)
		return nil
	})
}

func (e AttendanceEdit) apply(ctx context.Context, tx *sql.Tx) error {
	for _, a := range e.Put {
		claims, err := json.Marshal(append([]string{}, a.Claims...))
		if err != nil {
			return err
		}
		since := sql.NullInt64{Int64: a.MissingSince.UnixMilli(), Valid: !a.MissingSince.IsZero()}

		const replace = "REPLACE INTO attendance VALUES (?, ?, ?, ?, ?, ?)"
		_, err = tx.ExecContext(ctx, replace, a.ID, a.Source, a.Simulated, string(claims), since, a.Cause)
		if err != nil {
			return err
		}
	}

	for _, id := range e.Delete {
		if _, err := tx.ExecContext(ctx, "DELETE FROM attendance WHERE id = ?", id); err != nil {
			return err
		}
	}
	return nil
}
