package store

import (
	"context"
	"database/sql"
)

// A NamedAgent has its id and source port from the parent.
type NamedAgent struct {
	Name       string
	ID         uint32
	SourcePort uint16
}

// NamedAgents returns all that there have ever been.
func (s *Store) NamedAgents(ctx context.Context) ([]NamedAgent, error) {
	var all []NamedAgent
	err := s.each(ctx, "SELECT name, id, source_port FROM named_agents", func(row *sql.Rows) error {
		var a NamedAgent
		err := row.Scan(&a.Name, &a.ID, &a.SourcePort)
		all = append(all, a)
		return err
	})
	return all, err
}

// PutNamedAgent replaces the one with that name. When it returns nil, that is on disk.
func (s *Store) PutNamedAgent(ctx context.Context, a NamedAgent) error {
	return s.transact(ctx, func(ctx context.Context, tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, "REPLACE INTO named_agents VALUES (?, ?, ?)", a.Name, a.ID, a.SourcePort)
		return err
	})
}
