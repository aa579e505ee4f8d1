package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"time"
)

// A Change is an entry of a subscription's history.
type Change struct {
	// Number is given by the store, and grows with each change.
	Number       uint64
	Subscription uint32
	Time         time.Time
	// Owner is the subscriber of a dynamic subscription.
	Owner                   string
	Event, Receiver, Detail string
	Publishers              []uint32
}

// An Ending is what is remembered of a dynamic subscription that is over.
type Ending struct {
	Subscription                  uint32
	Time                          time.Time
	Owner, Filter, Stream, Reason string
}

// HistoryLimits say how many of the latest rows are kept.
type HistoryLimits struct{ ChangesEach, Changes, Endings int }

// AppendHistory adds changes and endings in one transaction, and drops the oldest beyond the limits.
func (s *Store) AppendHistory(ctx context.Context, changes []Change, endings []Ending, limits HistoryLimits) error {
	return s.transact(ctx, func(ctx context.Context, tx *sql.Tx) error {
		if err := insertChanges(ctx, tx, changes, limits.ChangesEach); err != nil {
			return err
		}
		for _, e := range endings {
			if _, err := tx.ExecContext(ctx, "INSERT INTO endings VALUES (NULL, ?, ?, ?, ?, ?, ?)",
				e.Subscription, e.Time.UnixMilli(), e.Owner, e.Filter, e.Stream, e.Reason); err != nil {
				return err
			}
		}
		_, err := tx.ExecContext(ctx, `DELETE FROM history WHERE number <= (SELECT max(number) FROM history) - ?;
			DELETE FROM endings WHERE number <= (SELECT max(number) FROM endings) - ?`, limits.Changes, limits.Endings)
		return err
	})
}

func insertChanges(ctx context.Context, tx *sql.Tx, changes []Change, keep int) error {
	insert, err := tx.PrepareContext(ctx, "INSERT INTO history VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)")
	if err != nil {
		return err
	}
	defer insert.Close()

	trim, err := tx.PrepareContext(ctx, `DELETE FROM history WHERE subscription = ?1 AND number <=
		(SELECT number FROM history WHERE subscription = ?1 ORDER BY number DESC LIMIT 1 OFFSET ?2)`)
	if err != nil {
		return err
	}
	defer trim.Close()

	touched := map[uint32]bool{}
	for _, c := range changes {
		publishers, _ := json.Marshal(c.Publishers) // Numbers always encode.
		_, err := insert.ExecContext(ctx,
			c.Subscription, c.Time.UnixMilli(), c.Owner, c.Event, c.Receiver, c.Detail, string(publishers))
		if err != nil {
			return err
		}
		touched[c.Subscription] = true
	}

	for id := range touched {
		if _, err := trim.ExecContext(ctx, id, keep); err != nil {
			return err
		}
	}
	return nil
}

// History returns the changes of the subscriptions with ids from first to last, oldest first.
func (s *Store) History(ctx context.Context, first, last uint32) ([]Change, error) {
	rows, err := s.db.QueryContext(ctx, `SELECT number, subscription, time, owner, event, receiver, detail, publishers
		FROM history WHERE subscription BETWEEN ? AND ? ORDER BY subscription, number`, first, last)
	if err != nil {
		return nil, err
	}
	defer rows.Close()

	var changes []Change
	for rows.Next() {
		var (
			c          Change
			at         int64
			publishers []byte
		)
		err := rows.Scan(&c.Number, &c.Subscription, &at, &c.Owner, &c.Event, &c.Receiver, &c.Detail, &publishers)
		if err := errors.Join(err, json.Unmarshal(publishers, &c.Publishers)); err != nil {
			return nil, err
		}
		c.Time = time.UnixMilli(at)
		changes = append(changes, c)
	}
	return changes, rows.Err()
}

// Endings returns the endings that are kept, oldest first.
func (s *Store) Endings(ctx context.Context) ([]Ending, error) {
	var endings []Ending
	const query = "SELECT subscription, time, owner, filter, stream, reason FROM endings ORDER BY number"
	err := s.each(ctx, query, func(row *sql.Rows) error {
		var (
			e  Ending
			at int64
		)
		err := row.Scan(&e.Subscription, &at, &e.Owner, &e.Filter, &e.Stream, &e.Reason)
		e.Time = time.UnixMilli(at)
		endings = append(endings, e)
		return err
	})
	return endings, err
}
