package cli

import (
	"context"
	"fmt"
	"strings"

	"github.com/linecast/linecast/internal/auth/password"
	"github.com/linecast/linecast/internal/auth/sshkey"
	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/files/datadir"
)

var sshKeyAddCommand = command.Command{
	Name:     "ssh-key add",
	Operands: "NAME FILE",
	Summary:  "let a user sign in to NETCONF with the public keys in a file",
	Example:  "olga id_ed25519.pub --dir node",
	Define:   defineSSHKeyAdd,
}

func defineSSHKeyAdd(f *command.Flags) command.Action {
	return inUsersDir(f, func(_ context.Context, dir datadir.Dir) error {
		keys, err := sshkey.ReadPublic(f.Operand(1))
		if err != nil {
			return err
		}
		return password.UsersOf(dir).AddKeys(f.Operand(0), keys)
	})
}

var sshKeyRemoveCommand = command.Command{
	Name:     "ssh-key remove",
	Operands: "NAME FINGERPRINT",
	Summary:  "remove one of a user's SSH keys, and end its sessions",
	Example:  "olga SHA256:uNiVztksCsDhcc0u9e8BujQXVUpKZIDTMczCvj3tD2s --dir node",
	Define:   defineSSHKeyRemove,
}

func defineSSHKeyRemove(f *command.Flags) command.Action {
	return inUsersDir(f, func(_ context.Context, dir datadir.Dir) error {
		return password.UsersOf(dir).RemoveKey(f.Operand(0), f.Operand(1))
	})
}

var sshKeyListCommand = command.Command{
	Name:     "ssh-key list",
	Operands: "[NAME]",
	Summary:  "list the SSH keys of all users, or of one",
	Example:  "--dir node",
	Define:   defineSSHKeyList,
}

func defineSSHKeyList(f *command.Flags) command.Action {
	return inUsersDir(f, func(_ context.Context, dir datadir.Dir) error {
		keys, err := password.UsersOf(dir).Keys(f.Operand(0))
		for _, each := range keys {
			line := strings.Join([]string{each.User, each.Fingerprint(), each.Key.Type(), each.Comment}, "\t")
			fmt.Println(strings.TrimSuffix(line, "\t"))
		}
		return err
	})
}
