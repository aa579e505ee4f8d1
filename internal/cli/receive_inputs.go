package cli

import (
	"context"
	"fmt"
	"log/slog"
	"os"

	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/flags"
	"github.com/linecast/linecast/internal/cli/service"
	"github.com/linecast/linecast/internal/receiver"
	"github.com/linecast/linecast/internal/receiver/server"
)

// inputFlags say where a receiver's messages come from: sockets, or a capture.
type inputFlags struct {
	server      server.Options
	capture     string
	capturePort uint16
}

func (o *inputFlags) define(f *command.Flags) {
	s := &o.server
	f.StringVar(&s.HTTPS, "listen", "",
		"take HTTPS-notif at `ADDR` (default "+flags.ReceiverAddress+", if there is no other input)")
	f.StringVar(&s.UDP, "udp", "", "take UDP-notif at `ADDR`")
	f.StringVar(&s.DTLS, "dtls", "", "take UDP-notif over DTLS at `ADDR`")
	service.Metrics(f, &s.Metrics)

	f.StringVar((*string)(&s.Dir), "dir", "",
		"the directory `D` of the receiver's CA and certificate "+
			"(default linecast/receiver in the user's configuration)")
	flags.TLSNames(f, &s.TLSNames)
	f.StringVar(&s.CertificateFile, "tls-cert", "",
		"serve the certificate and chain in the PEM `FILE`, and not the directory's")
	f.StringVar(&s.KeyFile, "tls-key", "", "the PEM `FILE` with its key (default the same file)")

	f.StringVar(&s.ClientCAFile, "client-ca", "",
		"over HTTPS and DTLS, require a client certificate from a CA in the PEM `FILE`")
	f.StringVar(&s.PasswordFile, "basic-file", "",
		"over HTTPS, require HTTP Basic with a line USER:PASSWORD of the `FILE`")

	f.StringVar(&o.capture, "pcap", "",
		"read UDP-notif from the pcap or pcapng `FILE`, or - for standard input, and exit")
	f.Var(command.Port(&o.capturePort), "pcap-port", "read only the datagrams to this `PORT` from the capture")
}

func (o *inputFlags) checkCapture(f *command.Flags) error {
	for _, name := range []string{"listen", "udp", "dtls", "metrics-listen", "prometheus"} {
		if o.capture != "" && f.Given(name) {
			return command.Usagef("--pcap reads a file and exits, so it cannot go with --%s", name)
		}
	}

	if o.capture == "" && o.capturePort != 0 {
		return command.UsageError("--pcap-port needs --pcap")
	}
	return nil
}

// feed returns at the end of the capture, or of ctx.
func (o *inputFlags) feed(ctx context.Context, r *receiver.Receiver, log *slog.Logger) error {
	if o.capture != "" {
		return o.readCapture(ctx, r)
	}

	if err := o.completeServer(); err != nil {
		return err
	}
	return flags.Advise(server.Run(ctx, r, o.server, log))
}

func (o *inputFlags) completeServer() error {
	s := &o.server
	if err := service.CheckMetrics(s.Metrics); err != nil {
		return err
	}

	if s.HTTPS == "" && s.UDP == "" && s.DTLS == "" {
		s.HTTPS = flags.ReceiverAddress
	}
	secure := s.HTTPS != "" || s.DTLS != ""

	switch {
	case s.PasswordFile != "" && s.HTTPS == "":
		return command.UsageError("--basic-file needs --listen")
	case (s.ClientCAFile != "" || s.CertificateFile != "") && !secure:
		return command.UsageError("--client-ca and --tls-cert need --listen or --dtls")
	case s.KeyFile != "" && s.CertificateFile == "":
		return command.UsageError("--tls-key needs --tls-cert")
	}

	if secure && s.Dir == "" && s.CertificateFile == "" {
		dir, err := flags.ReceiverDir()
		if err != nil {
			return command.Usagef("--dir is required, because %v", err)
		}
		s.Dir = dir
	}
	return nil
}

func (o *inputFlags) readCapture(ctx context.Context, r *receiver.Receiver) error {
	file := os.Stdin
	if o.capture != "-" {
		opened, err := os.Open(o.capture)
		if err != nil {
			return fmt.Errorf("--pcap: %w", err)
		}
		defer opened.Close()
		file = opened
	}

	if err := r.ReadCapture(ctx, file, o.capturePort); err != nil {
		return fmt.Errorf("%s: %w", file.Name(), err)
	}
	return nil
}
