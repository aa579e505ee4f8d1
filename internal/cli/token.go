package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/linecast/linecast/internal/auth/token"
	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/flags"
	"github.com/linecast/linecast/internal/cli/input"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/process/shell"
	"github.com/linecast/linecast/nacm"
)

const (
	tokenLife    = 24 * time.Hour
	recoveryLife = time.Hour
)

var tokenCommand = command.Command{
	Name:    "token",
	Summary: "print a bearer token for a user",
	Example: "--user olga --group admin --ttl 8h --dir node",
	Define:  defineToken,
}

func defineToken(f *command.Flags) command.Action {
	var user nacm.User
	life := tokenLife

	dir := flags.Dir(f)
	f.StringVar(&user.Name, "user", "", "the `NAME` by which NACM knows the user")
	f.Var(command.List(&user.Groups), "group", "a NACM `GROUP` that the token vouches for; may be repeated")
	f.Var(command.Span(&life), "ttl", "the `TIME` for which the token is valid")
	f.BoolVar(&user.Recovery, "recovery", false,
		"give a recovery session, which no NACM rule binds; by default for the user recovery and for 1h")

	return func(context.Context) error {
		if user.Recovery {
			user.Name = cmp.Or(user.Name, "recovery")
			if !f.Given("ttl") {
				life = recoveryLife
			}
		}
		if user.Name == "" {
			return command.UsageError("--user is required")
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
}

var tokenRevokeCommand = command.Command{
	Name:     "token revoke",
	Operands: "[TOKEN]",
	Summary:  "end one token, given as it is or as - for standard input, or all of a user's",
	Example:  "--user olga --dir node",
	Define:   defineTokenRevoke,
}

func defineTokenRevoke(f *command.Flags) command.Action {
	dir := flags.Dir(f)
	user := f.String("user", "", "revoke all tokens issued so far for the user `NAME`")
	id := f.String("token-id", "", "revoke the token with this `ID`, which the audit log shows as credential")

	return func(ctx context.Context) error {
		chosen := slices.DeleteFunc([]string{f.Operand(0), *user, *id}, func(s string) bool { return s == "" })
		if len(chosen) != 1 {
			return command.UsageError("give exactly one of: a token, - for a token on standard input, " +
				"--user and --token-id (or their variables)")
		}

		return changeTokens(*dir, func(tokens *token.Authority) (string, error) {
			switch {
			case *user != "":
				err := tokens.RevokeUser(*user)
				return fmt.Sprintf("Revoked all tokens of %q.", *user), err
			case *id != "":
				err := tokens.RevokeID(*id)
				return fmt.Sprintf("Revoked the token %s.", *id), err
			}
			return revokeToken(ctx, tokens, f.Operand(0))
		})
	}
}

func revokeToken(ctx context.Context, tokens *token.Authority, operand string) (report string, err error) {
	text, err := tokenToRevoke(ctx, operand)
	if err != nil {
		return "", err
	}

	text, err = token.FromText(text)
	if err != nil {
		return "", fmt.Errorf("cannot read the token: %w", err)
	}

	owner, err := tokens.Revoke(text)
	return fmt.Sprintf("Revoked a token of %q.", owner), err
}

func tokenToRevoke(ctx context.Context, operand string) (string, error) {
	if operand == "-" {
		return input.Text(ctx)
	}
	if _, err := os.Stat(operand); err == nil {
		return "", command.Usagef("for a token in a file, write: - < %s", shell.Quote(operand))
	}
	return operand, nil
}

func openTokens(dir datadir.Dir) (*token.Authority, error) {
	tokens, err := token.Open(dir)
	if errors.Is(err, token.ErrNoKey) {
		return nil, flags.NoParent(dir)
	}
	return tokens, err
}

// changeTokens keeps admin.token usable, whatever the change. It prints the report of a change that succeeds.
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
