package password

import (
	"fmt"
	"maps"
	"slices"

	"golang.org/x/crypto/ssh"

	"github.com/linecast/linecast/internal/auth"
	"github.com/linecast/linecast/internal/auth/sshkey"
	"github.com/linecast/linecast/nacm"
)

const (
	errUnknownKey auth.Refusal = "the user name or SSH key is wrong"
	errKeyRemoved auth.Refusal = "the user or the SSH key has been removed"
)

// A UserKey is one of a user's SSH keys.
type UserKey struct {
	User string
	sshkey.Public
}

// AddWithKeys makes a user who does not exist yet, and has no password.
func (u Users) AddWithKeys(user nacm.User, keys []sshkey.Public) error {
	if err := checkNewUser(user); err != nil {
		return err
	}
	return u.record.Update(func(all *accounts) error {
		if _, exists := all.ByName[user.Name]; exists {
			return fmt.Errorf(`the user %q exists; "linecast ssh-key add" adds a key`, user.Name)
		}
		all.put(user.Name, account{Groups: user.Groups}.with(keys))
		return nil
	})
}

// AddKeys passes over those that the user has already.
func (u Users) AddKeys(name string, keys []sshkey.Public) error {
	return u.record.Update(func(all *accounts) error {
		if err := all.require(name); err != nil {
			return err
		}
		all.put(name, all.ByName[name].with(keys))
		return nil
	})
}

// RemoveKey takes the key's fingerprint.
func (u Users) RemoveKey(name, fingerprint string) error {
	return u.record.Update(func(all *accounts) error {
		if err := all.require(name); err != nil {
			return err
		}
		changed := all.ByName[name]
		i := changed.indexOfKey(fingerprint)
		if i < 0 {
			return fmt.Errorf(`%q has no key with that fingerprint; "linecast ssh-key list" shows them`, name)
		}
		changed.Keys = slices.Delete(changed.Keys, i, i+1)
		all.put(name, changed)
		return nil
	})
}

// Keys returns those of one user, or with "" those of all.
func (u Users) Keys(name string) ([]UserKey, error) {
	all, err := u.record.Load()
	if err != nil {
		return nil, err
	}
	names := slices.Sorted(maps.Keys(all.ByName))
	if name != "" {
		names, err = []string{name}, all.require(name)
	}

	var keys []UserKey
	for _, each := range names {
		for _, key := range all.ByName[each].Keys {
			keys = append(keys, UserKey{each, key})
		}
	}
	return keys, err
}

func (a account) with(keys []sshkey.Public) account {
	for _, key := range keys {
		if a.indexOfKey(key.Fingerprint()) < 0 {
			a.Keys = append(a.Keys, key)
		}
	}
	return a
}

func (a account) indexOfKey(fingerprint string) int {
	return slices.IndexFunc(a.Keys, func(key sshkey.Public) bool { return key.Fingerprint() == fingerprint })
}

// CheckKey returns who a client is, if it holds the private half of a key. The caller must see to that.
func (c *Checker) CheckKey(name string, key ssh.PublicKey) (auth.Identity, error) {
	fingerprint := ssh.FingerprintSHA256(key)
	identity := auth.Identity{Method: auth.SSHKey, Credential: fingerprint}
	all, err := c.users.record.Load()
	if err != nil {
		return identity, err
	}

	then, exists := all.ByName[name]
	if exists {
		identity.User.Name = name
	}
	if then.indexOfKey(fingerprint) < 0 {
		return identity, errUnknownKey
	}

	identity.User.Groups = then.Groups
	identity.Recheck = func() error {
		all, err := c.users.record.Load()
		now := all.ByName[name]
		if err == nil && (now.indexOfKey(fingerprint) < 0 || !slices.Equal(now.Groups, then.Groups)) {
			return errKeyRemoved
		}
		return err
	}
	return identity, nil
}
