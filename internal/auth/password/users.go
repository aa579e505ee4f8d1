// Package password keeps the users of HTTP Basic (RFC 7617) and of SSH, and checks their passwords and keys.
package password

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/linecast/linecast/internal/auth"
	"github.com/linecast/linecast/internal/auth/sshkey"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/nacm"
)

// Longest is the most bytes that a password may have.
const Longest = 1024

type account struct {
	Groups []string `json:"groups,omitempty"`
	// Password is zero for a user who has only keys.
	Password hash            `json:"password,omitzero"`
	Keys     []sshkey.Public `json:"ssh-keys,omitempty"`
}

type accounts struct {
	ByName map[string]account `json:"users"`
}

// Users are those of one data directory.
type Users struct{ record *datadir.Record[accounts] }

// A Source supplies a new password. It is asked only once the rest of a change is known to be good.
type Source func() (string, error)

// UsersOf returns the directory's users.
func UsersOf(dir datadir.Dir) Users { return Users{datadir.NewRecord[accounts](dir, "users.json")} }

// List returns the users in the order of their names.
func (u Users) List() ([]nacm.User, error) {
	all, err := u.record.Load()
	var users []nacm.User
	for _, name := range slices.Sorted(maps.Keys(all.ByName)) {
		users = append(users, nacm.User{Name: name, Groups: all.ByName[name].Groups})
	}
	return users, err
}

// Add makes a user who does not exist yet.
func (u Users) Add(user nacm.User, source Source) error {
	if err := checkNewUser(user); err != nil {
		return err
	}
	absent := func(all accounts) error {
		if _, exists := all.ByName[user.Name]; exists {
			return fmt.Errorf(`the user %q exists; "linecast user passwd" changes the password`, user.Name)
		}
		return nil
	}
	return u.store(user.Name, source, absent, func(a *account) { a.Groups = user.Groups })
}

func checkNewUser(user nacm.User) error {
	if err := auth.CheckNames(user); err != nil {
		return err
	}
	if strings.Contains(user.Name, ":") {
		// RFC 7617, 2.
		return errors.New("a user's name cannot have a colon, because HTTP Basic ends the name there")
	}
	return nil
}

// SetPassword replaces a user's password.
func (u Users) SetPassword(name string, source Source) error {
	return u.store(name, source, func(all accounts) error { return all.require(name) }, func(*account) {})
}

// Remove deletes a user.
func (u Users) Remove(name string) error {
	return u.record.Update(func(all *accounts) error {
		err := all.require(name)
		delete(all.ByName, name)
		return err
	})
}

func (a *accounts) put(name string, changed account) {
	if a.ByName == nil {
		a.ByName = map[string]account{}
	}
	a.ByName[name] = changed
}

func (a accounts) require(name string) error {
	if _, exists := a.ByName[name]; !exists {
		return fmt.Errorf(`there is no user %q; "linecast user list" shows the users`, name)
	}
	return nil
}

// store asks allowed twice, because the file is not locked while somebody types.
func (u Users) store(name string, source Source, allowed func(accounts) error, amend func(*account)) error {
	all, err := u.record.Load()
	if err == nil {
		err = allowed(all)
	}
	if err != nil {
		return err
	}
	password, err := source()
	if err == nil {
		err = checkNew(password)
	}
	if err != nil {
		return err
	}
	hashed := newHash(norm.NFC.String(password)) // RFC 7617, 2.1.
	return u.record.Update(func(all *accounts) error {
		if err := allowed(*all); err != nil {
			return err
		}
		changed := all.ByName[name]
		changed.Password = hashed
		amend(&changed)
		all.put(name, changed)
		return nil
	})
}

func checkNew(password string) error {
	switch {
	case password == "":
		return errors.New("the password is empty")
	case len(password) > Longest:
		return fmt.Errorf("the password is longer than %d bytes", Longest)
	case !utf8.ValidString(password):
		return errors.New("the password is not UTF-8; convert it, as with iconv -t UTF-8")
	case strings.ContainsFunc(password, unicode.IsControl):
		// RFC 7617, 2.
		return errors.New("the password must be one line, without tabs or other control characters")
	case strings.TrimSpace(password) != password:
		return errors.New("the password starts or ends with a space, which is usually a slip; leave it out")
	}
	return nil
}
