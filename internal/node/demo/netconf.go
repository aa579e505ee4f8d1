package demo

import (
	"golang.org/x/crypto/ssh/knownhosts"

	"github.com/linecast/linecast/internal/auth/password"
	"github.com/linecast/linecast/internal/auth/sshkey"
	"github.com/linecast/linecast/internal/auth/token"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/nacm"
)

const sshUser = "demo"

// prepareSSH makes the user and the files that the printed ssh command needs, if NETCONF is on.
func (d *demo) prepareSSH() error {
	address, hostKey := d.Node.NETCONF()
	if hostKey == nil {
		return nil
	}
	dir := d.Node.Dir()
	line := knownhosts.Line([]string{address.String()}, hostKey)
	if err := dir.Write("known_hosts", []byte(line+"\n"), datadir.Public); err != nil {
		return err
	}

	key, err := sshkey.Ensure(dir, "demo_ssh_key")
	if err != nil {
		return err
	}
	keys := []sshkey.Public{{Key: key.PublicKey()}}
	users := password.UsersOf(dir)
	if users.AddKeys(sshUser, keys) == nil {
		return nil // The user is from an earlier run in this directory.
	}
	return users.AddWithKeys(nacm.User{Name: sshUser, Groups: token.Admin.Groups}, keys)
}
