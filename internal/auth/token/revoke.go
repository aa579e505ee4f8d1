package token

import (
	"errors"
	"regexp"
	"time"

	"github.com/linecast/linecast/internal/auth"
	"github.com/linecast/linecast/nacm"
)

// A revocation is kept for as long as its token could be valid.
type revocation struct {
	// Expiry is zero if only the token's id was given.
	Expiry time.Time `json:"expiry,omitzero"`
	// NewestKey is the last key that may have signed the token.
	NewestKey int `json:"newest-key"`
}

func (r revocation) moot(l ledger) bool {
	return r.NewestKey < l.Keys[0].ID || (!r.Expiry.IsZero() && time.Now().After(r.Expiry))
}

// idForm is that of rand.Text.
var idForm = regexp.MustCompile(`^[A-Z2-7]{26,}$`)

// Revoke ends one token, and returns its user's name.
func (a *Authority) Revoke(text string) (user string, err error) {
	err = a.update(func(l *ledger) error {
		t, err := l.open(text)
		if err != nil {
			return err
		}
		user = t.Subject
		l.revoke(t.ID, revocation{t.ExpiresAt.UTC(), t.key.ID})
		return nil
	})
	return user, err
}

// RevokeID ends the token with that jti claim, if there is one.
func (a *Authority) RevokeID(id string) error {
	if !idForm.MatchString(id) {
		return errors.New(`a token's id has 26 capitals and digits; the audit log shows it as "credential"`)
	}
	return a.update(func(l *ledger) error {
		l.revoke(id, revocation{NewestKey: l.current().ID})
		return nil
	})
}

func (l *ledger) revoke(id string, r revocation) {
	if l.Revoked == nil {
		l.Revoked = map[string]revocation{}
	}
	l.Revoked[id] = r
}

// RevokeUser ends every token that has been issued for the name. Later ones are valid.
func (a *Authority) RevokeUser(name string) error {
	if err := auth.CheckNames(nacm.User{Name: name}); err != nil {
		return err
	}
	return a.update(func(l *ledger) error {
		if l.Generations == nil {
			l.Generations = map[string]int{}
		}
		l.Generations[name]++
		return nil
	})
}
