package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/linecast/linecast/internal/auth/password"
	"github.com/linecast/linecast/internal/auth/sshkey"
	"github.com/linecast/linecast/internal/auth/token"
	"github.com/linecast/linecast/internal/auth/username"
	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/flags"
	"github.com/linecast/linecast/internal/cli/input"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/nacm"
)

var userAddCommand = command.Command{
	Name:     "user add",
	Operands: "NAME",
	Summary:  "add a user, with an SSH key or a password from the terminal or standard input",
	Example:  "olga --group admin --dir node",
	Define:   defineUserAdd,
}

func defineUserAdd(f *command.Flags) command.Action {
	var groups []string
	f.Var(command.List(&groups), "group", "a NACM `GROUP` that the user is in; may be repeated")
	readOnly := f.Bool("read-only", false, "let the user see everything but secrets, and change nothing")
	keyFile := f.String("ssh-key", "", "a `FILE` with the user's public key for NETCONF, in place of a password")

	return inUsersDir(f, func(ctx context.Context, dir datadir.Dir) error {
		user := nacm.User{Name: f.Operand(0), Groups: groups}
		if *readOnly {
			user.Groups = append(user.Groups, username.ReadOnlyGroup)
		}

		if *keyFile == "" {
			return password.UsersOf(dir).Add(user, func() (string, error) { return input.Password(ctx) })
		}

		keys, err := sshkey.ReadPublic(*keyFile)
		if err != nil {
			return err
		}
		return password.UsersOf(dir).AddWithKeys(user, keys)
	})
}

var userPasswdCommand = command.Command{
	Name:     "user passwd",
	Operands: "NAME",
	Summary:  "change a user's password, from the terminal or standard input",
	Example:  "olga --dir node",
	Define:   defineUserPasswd,
}

func defineUserPasswd(f *command.Flags) command.Action {
	return inUsersDir(f, func(ctx context.Context, dir datadir.Dir) error {
		return password.UsersOf(dir).SetPassword(f.Operand(0), func() (string, error) { return input.Password(ctx) })
	})
}

var userRemoveCommand = command.Command{
	Name:     "user remove",
	Operands: "NAME",
	Summary:  "remove a user, and revoke the tokens issued for that name",
	Example:  "olga --dir node",
	Define:   defineUserRemove,
}

func defineUserRemove(f *command.Flags) command.Action {
	return inUsersDir(f, func(_ context.Context, dir datadir.Dir) error {
		name := f.Operand(0)
		if err := password.UsersOf(dir).Remove(name); err != nil {
			return err
		}

		if _, err := token.Open(dir); errors.Is(err, token.ErrNoKey) {
			return nil
		}
		return changeTokens(dir, func(tokens *token.Authority) (string, error) {
			err := tokens.RevokeUser(name)
			return fmt.Sprintf("Removed %q, and revoked any tokens of that name.", name), err
		})
	})
}

var userListCommand = command.Command{
	Name:    "user list",
	Summary: "list the users and their groups",
	Example: "--dir node",
	Define:  defineUserList,
}

func defineUserList(f *command.Flags) command.Action {
	return inUsersDir(f, func(_ context.Context, dir datadir.Dir) error {
		users, err := password.UsersOf(dir).List()
		for _, user := range users {
			line := user.Name + "\t" + strings.Join(user.Groups, ",")
			fmt.Println(strings.TrimSuffix(line, "\t"))
		}
		return err
	})
}

// inUsersDir defines --dir. No parent need have run there yet, so that users can be there for its first start.
func inUsersDir(f *command.Flags, action func(context.Context, datadir.Dir) error) command.Action {
	dir := flags.Dir(f)

	return func(ctx context.Context) error {
		if info, err := os.Stat(string(*dir)); err != nil || !info.IsDir() {
			return fmt.Errorf("there is no directory %s; give the parent's --dir, or start it first", *dir)
		}
		return action(ctx, *dir)
	}
}
