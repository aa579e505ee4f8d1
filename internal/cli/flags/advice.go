package flags

import (
	"crypto/x509"
	"errors"
	"fmt"

	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/service"
	"github.com/linecast/linecast/internal/node"
	"github.com/linecast/linecast/internal/process/option"
	"github.com/linecast/linecast/internal/receiver/output"
)

// Advise is service.Advise, and also knows the errors of a parent.
func Advise(err error) error {
	blamed, ok := errors.AsType[*option.Error](err)
	if !ok || service.FlagOf(blamed.Option) == "" {
		return err
	}
	flag := service.FlagOf(blamed.Option)
	cause := blamed.Err

	switch {
	case errors.Is(cause, node.ErrNoSourcePort):
		return fmt.Errorf("%w; choose one with %s", cause, flag)
	case errors.Is(cause, node.ErrLongPath):
		return fmt.Errorf("%w; choose a shorter %s", cause, flag)
	case errors.Is(cause, node.ErrKeyNeeded) && blamed.Option == option.Dir:
		return fmt.Errorf("%w; restore the key, or name it with %s", cause, service.FlagOf(option.SecretKey))
	case errors.Is(cause, node.ErrRunning):
		return fmt.Errorf("%w; stop it, or choose another %s", cause, flag)
	}
	return service.Advise(err)
}

// AdviseOnServer is for a Client's errors. They may quote the server, so it also makes them safe for a terminal.
func AdviseOnServer(err error) error {
	if err == nil || command.IsUsage(err) {
		return err
	}

	if _, untrusted := errors.AsType[x509.UnknownAuthorityError](err); untrusted {
		err = fmt.Errorf("%w; name its CA with --server-ca", err)
	}
	return errors.New(output.Printable(err.Error()))
}
