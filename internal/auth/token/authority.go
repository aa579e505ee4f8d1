package token

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/nacm"
)

const (
	ledgerFile = "tokens.json"
	adminLife  = 365 * 24 * time.Hour
)

// Admin is the user of admin.token.
var Admin = nacm.User{Name: "admin", Groups: []string{"admin"}}

// ErrNoKey says that no parent has made a key in the directory.
var ErrNoKey = errors.New("there is no key for tokens; a start of the parent makes one")

// An Authority has the keys and revocations of one data directory. It is safe for concurrent use, also among processes.
type Authority struct {
	dir    datadir.Dir
	record *datadir.Record[ledger]
}

type ledger struct {
	// Keys are in the order of their making. The last one signs.
	Keys []key `json:"keys"`
	// Revoked is by token id.
	Revoked map[string]revocation `json:"revoked,omitempty"`
	// Generations counts, by user, how often all the user's tokens were revoked.
	Generations map[string]int `json:"generations,omitempty"`
}

// Open returns the authority of a directory in which a parent has run, or else ErrNoKey.
func Open(dir datadir.Dir) (*Authority, error) {
	a := &Authority{dir, datadir.NewRecord[ledger](dir, ledgerFile)}
	_, err := a.load()
	return a, err
}

// Ensure is Open, but makes what is missing: the first key, and an admin.token that is valid.
func Ensure(dir datadir.Dir) (*Authority, error) {
	a, err := Open(dir)
	if errors.Is(err, ErrNoKey) {
		err = a.begin()
	}
	if err != nil {
		return nil, err
	}
	_, err = a.RenewAdminToken()
	return a, err
}

func (a *Authority) begin() error {
	return a.record.Update(func(l *ledger) error {
		if len(l.Keys) == 0 {
			l.Keys = []key{newKey(firstKey)}
		}
		return nil
	})
}

func (a *Authority) load() (ledger, error) {
	l, err := a.record.Load()
	if err != nil {
		return l, err
	}
	return l, a.validate(l)
}

func (a *Authority) validate(l ledger) error {
	switch {
	case len(l.Keys) == 0:
		return ErrNoKey
	case slices.ContainsFunc(l.Keys, func(k key) bool { return len(k.Secret) < keySize }):
		return fmt.Errorf("%s has a damaged key; restore it, or remove it, which ends all tokens",
			a.dir.Path(ledgerFile))
	}
	return nil
}

// update also forgets the revocations of tokens that can no longer be valid.
func (a *Authority) update(change func(*ledger) error) error {
	return a.record.Update(func(l *ledger) error {
		if err := a.validate(*l); err != nil {
			return err
		}
		if err := change(l); err != nil {
			return err
		}
		maps.DeleteFunc(l.Revoked, func(_ string, r revocation) bool { return r.moot(*l) })
		return nil
	})
}

// RenewAdminToken replaces admin.token unless it is valid and signed by the current key.
func (a *Authority) RenewAdminToken() (renewed bool, err error) {
	lock, err := a.dir.Lock(datadir.AdminToken, true)
	if err != nil {
		return false, err
	}
	defer lock.Close()

	state, err := a.load()
	if err != nil {
		return false, err
	}

	old, _ := ReadFile(a.dir.Path(datadir.AdminToken)) // One that cannot be read is replaced.
	t, err := state.open(old)
	if err == nil && state.honour(t) == nil && t.key.ID == state.current().ID {
		return false, nil
	}

	text, err := a.Issue(Admin, adminLife)
	if err != nil {
		return false, err
	}
	return true, a.dir.Write(datadir.AdminToken, []byte(text+"\n"), datadir.Secret)
}
