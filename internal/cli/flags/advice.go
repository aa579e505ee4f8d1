package flags

import (
	"crypto/x509"
	"errors"
	"fmt"
	"syscall"

	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/node"
	"github.com/linecast/linecast/internal/notif/transport"
	"github.com/linecast/linecast/internal/process/option"
	"github.com/linecast/linecast/internal/process/serve"
	"github.com/linecast/linecast/internal/receiver/output"
)

var flagOf = map[option.Name]string{
	option.Dir:            "--dir",
	option.Listen:         "--listen",
	option.AgentListen:    "--agent-listen",
	option.ReceiverListen: "--receiver-listen",
	option.MetricsListen:  "--metrics-listen",
	option.UDPListen:      "--udp",
	option.DTLSListen:     "--dtls",
	option.SourcePort:     "--source-port",
	option.Certificate:    "--tls-cert and --tls-key",
	option.SecretKey:      "--secret-key-file",
	option.ClientCAs:      "--client-ca",
	option.Passwords:      "--basic-file",
	option.IssuerKeys:     "--jwks",
	option.IssuerCAs:      "--jwks-ca",
}

// Advise rewords an *option.Error, so that it names the flag to change. It returns any other error as it is.
func Advise(err error) error {
	blamed, ok := errors.AsType[*option.Error](err)
	if !ok || flagOf[blamed.Option] == "" {
		return err
	}
	flag := flagOf[blamed.Option]
	cause := blamed.Err
	listen, listening := errors.AsType[*serve.ListenError](cause)

	switch {
	case listening && errors.Is(cause, syscall.EADDRINUSE):
		return fmt.Errorf("%s is taken (%w); choose another port with %s", listen.Address, syscall.EADDRINUSE, flag)
	case listening:
		return fmt.Errorf("%s takes HOST:PORT of this machine: %w", flag, cause)
	case blamed.Option == option.SourcePort:
		return AdviseOnSourcePort(cause)
	case errors.Is(cause, node.ErrLongPath):
		return fmt.Errorf("%w; choose a shorter %s", cause, flag)
	case errors.Is(cause, node.ErrKeyNeeded) && blamed.Option == option.Dir:
		return fmt.Errorf("%w; restore the key, or name it with %s", cause, flagOf[option.SecretKey])
	case errors.Is(cause, node.ErrRunning):
		return fmt.Errorf("%w; stop it, or choose another %s", cause, flag)
	}
	return fmt.Errorf("%s: %w", flag, cause)
}

// AdviseOnSourcePort is for an error that may come from taking a source port.
func AdviseOnSourcePort(err error) error {
	switch {
	case errors.Is(err, node.ErrNoSourcePort):
		return fmt.Errorf("%w; choose one with --source-port", err)
	case errors.Is(err, transport.ErrPortTaken), errors.Is(err, syscall.EACCES):
		return fmt.Errorf("%w; choose another with --source-port", err)
	case errors.Is(err, syscall.EADDRNOTAVAIL):
		return fmt.Errorf("%w; --source-address must be an address of this machine", err)
	}
	return err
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
