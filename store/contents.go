package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"time"
)

// A Subscription is a stored subscription, configured or dynamic.
type Subscription struct {
	ID uint32
	// Document is the list entry as RFC 7951 JSON.
	Document    string
	Owner       string
	OwnerGroups []string
	// Recovery is set where the owner was in a recovery session.
	Recovery bool
	// Stream is the last segment of a dynamic subscription's uri.
	Stream string
	// Editors limit the owner's rights.
	Editors []Editor
}

// An Editor is a user who has changed a setting on which a subscription depends.
type Editor struct {
	Name   string   `json:"name"`
	Groups []string `json:"groups,omitempty"`
	// Receiver is empty where the setting bears on all.
	Receiver string `json:"receiver,omitempty"`
	Setting  string `json:"setting"`
}

// Contents is all that a database holds.
type Contents struct {
	// Config maps the name of each top-level node to its RFC 7951 document. A parent seals the secrets in it.
	Config map[string]string
	// Modified is when the configuration last changed.
	Modified      time.Time
	Subscriptions []Subscription
	Terminations  []Termination
	// LastID is the highest subscription id that was ever stored.
	LastID     uint32
	Agents     []uint32
	Attendance []Attendee
}

// An Edit is a set of changes that are stored together or not at all.
type Edit struct {
	// Config replaces top-level nodes.
	Config map[string]string
	// Modified, unless zero, is the time of a change to the configuration.
	Modified     time.Time
	Put          []Subscription
	Delete       []uint32
	AddAgents    []uint32
	RemoveAgents []uint32
	Attendance   AttendanceEdit
	Log          LogEdit

	AddTerminations    []Termination
	RemoveTerminations []int64
}

// Load reads the whole database.
func (s *Store) Load(ctx context.Context) (Contents, error) {
	c := Contents{Config: map[string]string{}}
	const subscriptions = "SELECT id, document, owner, owner_groups, recovery, stream, editors " +
		"FROM subscriptions ORDER BY id"
	err := errors.Join(
		s.each(ctx, "SELECT node, document FROM config", func(row *sql.Rows) error {
			var node, document string
			err := row.Scan(&node, &document)
			c.Config[node] = document
			return err
		}),
		s.each(ctx, subscriptions, func(row *sql.Rows) error {
			var (
				sub             Subscription
				groups, editors []byte
			)
			scanErr := row.Scan(&sub.ID, &sub.Document, &sub.Owner, &groups, &sub.Recovery, &sub.Stream, &editors)
			err := errors.Join(scanErr, json.Unmarshal(groups, &sub.OwnerGroups), json.Unmarshal(editors, &sub.Editors))
			c.Subscriptions = append(c.Subscriptions, sub)
			return err
		}),
		s.loadTerminations(ctx, &c),
		s.each(ctx, "SELECT id FROM last_subscription", func(row *sql.Rows) error { return row.Scan(&c.LastID) }),
		s.each(ctx, "SELECT time FROM last_edit", func(row *sql.Rows) error {
			var seconds int64
			err := row.Scan(&seconds)
			c.Modified = time.Unix(seconds, 0)
			return err
		}),
		s.loadAttendance(ctx, &c.Attendance),
		s.each(ctx, "SELECT id FROM agents ORDER BY id", func(row *sql.Rows) error {
			c.Agents = append(c.Agents, 0)
			return row.Scan(&c.Agents[len(c.Agents)-1])
		}),
	)
	return c, err
}

func (s *Store) each(ctx context.Context, query string, scan func(*sql.Rows) error) error {
	rows, err := s.db.QueryContext(ctx, query)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := scan(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

// Commit stores an edit. When it returns nil, the edit is on disk.
func (s *Store) Commit(ctx context.Context, edit Edit) error {
	return s.transact(ctx, func(ctx context.Context, tx *sql.Tx) error {
		for node, document := range edit.Config {
			if _, err := tx.ExecContext(ctx, "REPLACE INTO config VALUES (?, ?)", node, document); err != nil {
				return err
			}
		}
		if !edit.Modified.IsZero() {
			if _, err := tx.ExecContext(ctx, "UPDATE last_edit SET time = ?", edit.Modified.Unix()); err != nil {
				return err
			}
		}
		for _, sub := range edit.Put {
			if err := put(ctx, tx, sub); err != nil {
				return err
			}
		}
		for statement, ids := range map[string][]uint32{
			"DELETE FROM subscriptions WHERE id = ?": edit.Delete,
			"REPLACE INTO agents VALUES (?)":         edit.AddAgents,
			"DELETE FROM agents WHERE id = ?":        edit.RemoveAgents,
		} {
			for _, id := range ids {
				if _, err := tx.ExecContext(ctx, statement, id); err != nil {
					return err
				}
			}
		}
		if err := edit.applyTerminations(ctx, tx); err != nil {
			return err
		}
		if err := edit.Attendance.apply(ctx, tx); err != nil {
			return err
		}
		return edit.Log.apply(ctx, tx)
	})
}

func put(ctx context.Context, tx *sql.Tx, sub Subscription) error {
	groups, err := json.Marshal(append([]string{}, sub.OwnerGroups...))
	if err != nil {
		return err
	}
	editors, err := json.Marshal(sub.Editors)
	if err != nil {
		return err
	}

	const replace = "REPLACE INTO subscriptions (id, document, owner, owner_groups, recovery, stream, editors) " +
		"VALUES (?, ?, ?, ?, ?, ?, ?)"
	_, err = tx.ExecContext(ctx, replace,
		sub.ID, sub.Document, sub.Owner, string(groups), sub.Recovery, sub.Stream, string(editors))
	if err != nil {
		return err
	}
	_, err = tx.ExecContext(ctx, "UPDATE last_subscription SET id = max(id, ?)", sub.ID)
	return err
}
