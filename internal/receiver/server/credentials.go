package server

import (
	"cmp"
	"context"
	"crypto/tls"
	"log/slog"
	"slices"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/files/plaintext"
	"github.com/linecast/linecast/internal/process/option"
	"github.com/linecast/linecast/internal/receiver"
)

// readPasswords returns nil without a file.
func readPasswords(file string) (*receiver.Passwords, error) {
	if file == "" {
		return nil, nil
	}

	text, err := plaintext.Read(file)
	if err != nil {
		return nil, err
	}
	return receiver.ParsePasswords(text)
}

func (s *server) openClientCAs(context.Context) error {
	if s.options.ClientCAFile == "" {
		return nil
	}

	files, err := pki.ReadCAs(s.options.ClientCAFile)
	if err != nil {
		return option.Blame(option.ClientCAs, err)
	}

	s.credentials.ClientCAs = files.Value
	s.watch(func(ctx context.Context) { files.Watch(ctx, s.log, "the clients' CAs") })
	return nil
}

func (s *server) openCertificate(context.Context) error {
	switch {
	case s.options.CertificateFile != "":
		return s.openOperatorCertificate()
	case s.hosts != nil:
		return s.openOwnCertificate()
	}
	return nil
}

func (s *server) openOperatorCertificate() error {
	o := s.options
	files, err := pki.OperatorCertificate(o.CertificateFile, cmp.Or(o.KeyFile, o.CertificateFile))
	if err != nil {
		return option.Blame(option.Certificate, err)
	}

	s.credentials.Certificate = files.Value
	s.watch(func(ctx context.Context) { files.Watch(ctx, s.log, "the receiver's certificate") })
	return nil
}

func (s *server) openOwnCertificate() error {
	hosts := slices.Concat(s.hosts, s.options.TLSNames)
	slices.Sort(hosts)

	dir := s.options.Dir
	certificate, err := OpenCertificate(dir, slices.Compact(hosts))
	if err != nil {
		return err
	}

	s.credentials.Certificate = certificate.Value
	s.watch(func(ctx context.Context) { certificate.Watch(ctx, s.log) })
	s.facts = append(s.facts,
		slog.String("ca", dir.Path(datadir.CA)),
		slog.String("truststore", dir.Path(TruststoreFile)),
	)
	return nil
}

// currentTLS gives each handshake the certificate and the CAs as they are now.
func (s *server) currentTLS(*tls.ClientHelloInfo) (*tls.Config, error) {
	config := &tls.Config{
		Certificates: []tls.Certificate{*s.credentials.Certificate()},
		MinVersion:   tls.VersionTLS12,
		NextProtos:   []string{"h2", "http/1.1"},
	}
	if s.credentials.ClientCAs != nil {
		config.ClientAuth = tls.RequireAndVerifyClientCert
		config.ClientCAs = s.credentials.ClientCAs()
	}
	return config, nil
}
