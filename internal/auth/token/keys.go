package token

import (
	"crypto/rand"
	"fmt"
	"slices"
	"time"
)

const (
	keySize  = 32
	firstKey = 1
	mostKeys = 64
)

// KeyInfo is what may be shown of a key.
type KeyInfo struct {
	ID      int       `json:"id"`
	Created time.Time `json:"created"`
}

type key struct {
	KeyInfo
	Secret []byte `json:"secret"`
}

func newKey(id int) key {
	secret := make([]byte, keySize)
	_, _ = rand.Read(secret) // It never fails.
	return key{KeyInfo{id, time.Now().UTC().Truncate(time.Second)}, secret}
}

func (l ledger) current() key { return l.Keys[len(l.Keys)-1] }

// Keys lists the keys whose tokens are accepted. The last one signs.
func (a *Authority) Keys() ([]KeyInfo, error) {
	state, err := a.load()
	var keys []KeyInfo
	for _, k := range state.Keys {
		keys = append(keys, k.KeyInfo)
	}
	return keys, err
}

// Rotate makes the key that signs from now on, and returns its id. With retire, all older keys go.
func (a *Authority) Rotate(retire bool) (id int, err error) {
	err = a.update(func(l *ledger) error {
		id = l.current().ID + 1
		if retire {
			l.Keys = nil
		}
		if len(l.Keys) >= mostKeys {
			return fmt.Errorf(`there are %d keys; "linecast key retire" makes room for another`, len(l.Keys))
		}
		l.Keys = append(l.Keys, newKey(id))
		return nil
	})
	return id, err
}

// Retire deletes a key, which ends every token that it signed.
func (a *Authority) Retire(id int) error {
	return a.update(func(l *ledger) error {
		i := slices.IndexFunc(l.Keys, func(k key) bool { return k.ID == id })
		switch {
		case i < 0:
			return fmt.Errorf(`there is no key %d; "linecast key list" shows the keys`, id)
		case id == l.current().ID:
			return fmt.Errorf(`key %d signs new tokens; "linecast key rotate --retire" replaces it at once`, id)
		}
		l.Keys = slices.Delete(l.Keys, i, i+1)
		return nil
	})
}
