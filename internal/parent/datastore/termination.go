package datastore

import (
	"encoding/json"
	"fmt"

	"github.com/linecast/linecast/internal/auth/secret"
	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/store"
)

// terminationPurpose ties a sealed endpoint to its table.
const terminationPurpose = "termination"

// A Termination is a subscription-terminated that is yet to be delivered.
// It has all that is needed for that, since the subscription and its receiver instance may both be gone.
type Termination struct {
	Number    int64           `json:"-"`
	Key       link.Key        `json:"key"`
	Reason    string          `json:"reason"`
	Endpoint  *notif.Endpoint `json:"endpoint"`
	Encoding  codec.Encoding  `json:"encoding,omitempty"`
	Enveloped bool            `json:"enveloped,omitempty"`
}

// TerminationRows returns terminations as the database has them: sealed, for the credentials in their endpoints.
func (r *Running) TerminationRows(all []Termination) []store.Termination {
	rows := make([]store.Termination, len(all))
	for i, t := range all {
		document, _ := json.Marshal(t) // These types have a JSON form.
		rows[i] = store.Termination{Number: t.Number, Sealed: r.config.Secrets.Seal(terminationPurpose, document)}
	}
	return rows
}

// DecodeTerminations opens the stored terminations.
func DecodeTerminations(secrets *secret.Box, rows []store.Termination) ([]Termination, error) {
	all := make([]Termination, len(rows))
	for i, row := range rows {
		document, err := secrets.Open(terminationPurpose, row.Sealed)
		if err == nil {
			err = json.Unmarshal(document, &all[i])
		}
		if err != nil {
			return nil, fmt.Errorf("the stored termination %d: %w", row.Number, err)
		}
		all[i].Number = row.Number
	}
	return all, nil
}
