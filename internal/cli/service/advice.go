package service

import (
	"errors"
	"fmt"
	"syscall"

	"github.com/linecast/linecast/internal/notif/transport"
	"github.com/linecast/linecast/internal/process/option"
	"github.com/linecast/linecast/internal/process/serve"
)

var flagOf = map[option.Name]string{
	option.Dir:            "--dir",
	option.Listen:         "--listen",
	option.NETCONFListen:  "--netconf-listen",
	option.AgentListen:    "--agent-listen",
	option.ReceiverListen: "--receiver-listen",
	option.MetricsListen:  "--metrics-listen",
	option.Prometheus:     "--prometheus",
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

// FlagOf returns the flag that sets an option, or "".
func FlagOf(name option.Name) string { return flagOf[name] }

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
	}
	return fmt.Errorf("%s: %w", flag, cause)
}

// AdviseOnSourcePort is for an error that may come from taking a source port.
func AdviseOnSourcePort(err error) error {
	switch {
	case errors.Is(err, transport.ErrPortTaken), errors.Is(err, syscall.EACCES):
		return fmt.Errorf("%w; choose another with --source-port", err)
	case errors.Is(err, syscall.EADDRNOTAVAIL):
		return fmt.Errorf("%w; --source-address must be an address of this machine", err)
	}
	return err
}
