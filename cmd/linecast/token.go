package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/linecast/linecast/internal/auth/token"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/nacm"
)

const recoveryLife = time.Hour

func dirFlag(f *flags) *datadir.Dir {
	return (*datadir.Dir)(f.String("dir", "", "the parent's data directory `D`"))
}

func openTokens(dir datadir.Dir) (*token.Authority, error) {
	tokens, err := token.Open(dir)
	if errors.Is(err, token.ErrNoKey) {
		return nil, fmt.Errorf("no parent has run in %s; give its --dir, or start it first", dir)
	}
	return tokens, err
}

// changeTokens keeps admin.token usable, whatever the change.
func changeTokens(dir datadir.Dir, change func(*token.Authority) (report string, err error)) error {
	tokens, err := openTokens(dir)
	if err != nil {
		return err
	}
	report, err := change(tokens)
	if err != nil {
		return err
	}
	fmt.Println(report)
	renewed, err := tokens.RenewAdminToken()
	if err == nil && renewed {
		fmt.Println(dir.Path(datadir.AdminToken), "has a new token.")
	}
	return err
}

func runToken(_ context.Context, f *flags) error {
	var user nacm.User
	life := 24 * time.Hour
	dir := dirFlag(f)
	f.StringVar(&user.Name, "user", "", "the `NAME` by which NACM knows the user")
	f.Var((*list)(&user.Groups), "group", "a NACM `GROUP` that the token vouches for; may be repeated")
	f.Var((*span)(&life), "ttl", "the `TIME` for which the token is valid")
	f.BoolVar(&user.Recovery, "recovery", false, "give a recovery session, which no NACM rule binds; by default for the user recovery and for 1h")
	if err := f.parse("dir"); err != nil {
		return err
	}
	if user.Recovery {
		if user.Name = cmp.Or(user.Name, "recovery"); !f.given("ttl") {
			life = recoveryLife
		}
	} else if user.Name == "" {
		return usageError("--user is required")
	}
	tokens, err := openTokens(*dir)
	if err != nil {
		return err
	}
	text, err := tokens.Issue(user, life)
	if err != nil {
		return err
	}
	fmt.Println(text)
	return nil
}

func runTokenRevoke(ctx context.Context, f *flags) error {
	dir := dirFlag(f)
	user := f.String("user", "", "revoke all tokens issued so far for the user `NAME`")
	id := f.String("token-id", "", "revoke the token with this `ID`, which the audit log shows as credential")
	if err := f.parse("dir"); err != nil {
		return err
	}
	if chosen := slices.DeleteFunc([]string{f.operand, *user, *id}, func(s string) bool { return s == "" }); len(chosen) != 1 {
		return usageError("give exactly one of: a token, - for a token on standard input, --user and --token-id (or their variables)")
	}
	return changeTokens(*dir, func(tokens *token.Authority) (string, error) {
		switch {
		case *user != "":
			return fmt.Sprintf("Revoked all tokens of %q.", *user), tokens.RevokeUser(*user)
		case *id != "":
			return "Revoked the token " + *id + ".", tokens.RevokeID(*id)
		}
		text, err := tokenToRevoke(ctx, f.operand)
		if err != nil {
			return "", err
		}
		owner, err := tokens.Revoke(strings.TrimSpace(text))
		return fmt.Sprintf("Revoked a token of %q.", owner), err
	})
}

func tokenToRevoke(ctx context.Context, operand string) (string, error) {
	if operand == "-" {
		return readInput(ctx)
	}
	if _, err := os.Stat(operand); err == nil {
		return "", usageError("for a token in a file, write: - < " + shellWord(operand))
	}
	return operand, nil
}
