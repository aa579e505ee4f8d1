package store

import (
	"context"
	"database/sql"
	"errors"
	"time"
)

// An Event is an entry of the replay log.
type Event struct {
	Number uint64
	Time   time.Time
	// Record is the notification with its ancestors, as RFC 7951 JSON.
	Record string
}

// A Log is the replay log.
type Log struct {
	Events  []Event
	Created time.Time
	// Aged is the time of the last event that was dropped, or zero.
	Aged time.Time
}

// A LogEdit adds events at the end of the log, and drops some from its start.
type LogEdit struct {
	Add []Event
	// LastDropped, unless nil, is dropped with all before it.
	LastDropped *Event
}

// LoadLog reads the replay log.
func (s *Store) LoadLog(ctx context.Context) (Log, error) {
	var log Log
	err := errors.Join(
		s.each(ctx, "SELECT number, time, record FROM events ORDER BY number", func(row *sql.Rows) error {
			var (
				event Event
				at    int64
			)
			err := row.Scan(&event.Number, &at, &event.Record)
			event.Time = time.UnixMilli(at)
			log.Events = append(log.Events, event)
			return err
		}),
		s.each(ctx, "SELECT created, aged FROM event_log", func(row *sql.Rows) error {
			var created, aged int64
			err := row.Scan(&created, &aged)
			log.Created = time.UnixMilli(created)
			if aged != 0 {
				log.Aged = time.UnixMilli(aged)
			}
			return err
		}),
	)
	return log, err
}

func (e LogEdit) apply(ctx context.Context, tx *sql.Tx) error {
	for _, event := range e.Add {
		const insert = "INSERT INTO events VALUES (?, ?, ?)"
		if _, err := tx.ExecContext(ctx, insert, event.Number, event.Time.UnixMilli(), event.Record); err != nil {
			return err
		}
	}
	if e.LastDropped == nil {
		return nil
	}
	const drop = "DELETE FROM events WHERE number <= ?; UPDATE event_log SET aged = ?"
	_, err := tx.ExecContext(ctx, drop, e.LastDropped.Number, e.LastDropped.Time.UnixMilli())
	return err
}
