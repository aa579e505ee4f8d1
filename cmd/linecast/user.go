package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/linecast/linecast/internal/auth/password"
	"github.com/linecast/linecast/internal/auth/token"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/nacm"
)

// parseUserFlags accepts a directory in which no parent has run yet, so that users can be there for its first start.
func parseUserFlags(f *flags) (datadir.Dir, error) {
	dir := dirFlag(f)
	if err := f.parse("dir"); err != nil {
		return "", err
	}
	if info, err := os.Stat(string(*dir)); err != nil || !info.IsDir() {
		return "", fmt.Errorf("there is no directory %s; give the parent's --dir, or start it first", *dir)
	}
	return *dir, nil
}

func runUserAdd(ctx context.Context, f *flags) error {
	var groups list
	f.Var(&groups, "group", "a NACM `GROUP` that the user is in; may be repeated")
	dir, err := parseUserFlags(f)
	if err != nil {
		return err
	}
	return password.UsersOf(dir).Add(nacm.User{Name: f.operand, Groups: groups}, func() (string, error) { return askPassword(ctx) })
}

func runUserPasswd(ctx context.Context, f *flags) error {
	dir, err := parseUserFlags(f)
	if err != nil {
		return err
	}
	return password.UsersOf(dir).SetPassword(f.operand, func() (string, error) { return askPassword(ctx) })
}

func runUserRemove(_ context.Context, f *flags) error {
	dir, err := parseUserFlags(f)
	if err != nil {
		return err
	}
	if err := password.UsersOf(dir).Remove(f.operand); err != nil {
		return err
	}
	if _, err := token.Open(dir); errors.Is(err, token.ErrNoKey) {
		return nil
	}
	return changeTokens(dir, func(tokens *token.Authority) (string, error) {
		return fmt.Sprintf("Removed %q, and revoked any tokens of that name.", f.operand), tokens.RevokeUser(f.operand)
	})
}

func runUserList(_ context.Context, f *flags) error {
	dir, err := parseUserFlags(f)
	if err != nil {
		return err
	}
	users, err := password.UsersOf(dir).List()
	for _, user := range users {
		fmt.Println(strings.TrimSuffix(user.Name+"\t"+strings.Join(user.Groups, ","), "\t"))
	}
	return err
}
