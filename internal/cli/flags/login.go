package flags

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/auth/token"
	"github.com/linecast/linecast/internal/cli/client"
	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/input"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/files/plaintext"
)

// A login says who a client is.
type login struct {
	flags        *command.Flags
	token        string
	tokenFile    string
	user         string
	password     string
	passwordFile string
}

func (l *login) define(f *command.Flags) {
	l.flags = f
	f.StringVar(&l.token, "token", "",
		"a bearer `TOKEN`; other users can see a flag, so prefer the variable or --token-file")
	f.StringVar(&l.tokenFile, "token-file", "", "the `FILE` with a bearer token")

	f.StringVar(&l.user, "user", "", "log in as the user `NAME`; a terminal asks for the password")
	f.StringVar(&l.password, "password", "",
		"the user's `PASSWORD`; other users can see a flag, so prefer the variable or --password-file")
	f.StringVar(&l.passwordFile, "password-file", "", "the `FILE` with the user's password")
}

// credentials falls back on the administrator's token only if nobody else is named.
func (l *login) credentials(ctx context.Context, dir datadir.Dir) (client.Credentials, error) {
	hasToken := l.token != "" || l.tokenFile != ""
	hasPassword := l.password != "" || l.passwordFile != ""

	switch {
	case hasToken && hasPassword:
		return "", command.UsageError("give a token or a password, not both")
	case hasPassword && l.user == "":
		return "", command.UsageError("a password needs --user")
	case hasToken || l.user == "" || (!hasPassword && l.userIsForTokens()):
		return l.withToken(dir)
	}
	return l.withPassword(ctx)
}

// userIsForTokens holds for the commands of the first release, which a script may run with LINECAST_USER set for
// "linecast token".
func (l *login) userIsForTokens() bool {
	released := slices.Contains([]string{"subscribe", "receiver add"}, l.flags.Name())
	return released && l.flags.ByVariable("user") && l.flags.Given("dir")
}

func (l *login) withToken(dir datadir.Dir) (_ client.Credentials, err error) {
	var bearer string
	switch {
	case l.tokenFile != "":
		bearer, err = token.ReadFile(l.tokenFile)
	case l.token != "":
		bearer, err = token.FromText(l.token)
	case dir != "":
		bearer, err = token.ReadFile(dir.Path(datadir.AdminToken))
	default:
		return "", command.UsageError("--user, --token-file, --token or --dir is required")
	}

	if err != nil {
		return "", fmt.Errorf("cannot read the token: %w", err)
	}
	return client.Token(bearer), nil
}

func (l *login) withPassword(ctx context.Context) (_ client.Credentials, err error) {
	// RFC 7617, 2.
	if strings.Contains(l.user, ":") {
		return "", command.UsageError("--user takes only a name; give the password with --password-file")
	}

	password := l.password
	switch {
	case l.passwordFile != "":
		password, err = plaintext.ReadLine(l.passwordFile)
	case password == "":
		password, err = input.Prompt(ctx, "Password for "+l.user+": ")
	}

	switch {
	case errors.Is(err, input.ErrNoTerminal):
		return "", command.UsageError("--user needs a password; give --password-file, or set LINECAST_PASSWORD")
	case err != nil:
		return "", fmt.Errorf("cannot read the password: %w", err)
	}
	return client.Password(l.user, password), nil
}
