package main

import (
	"context"
	"crypto/tls"
	"fmt"

	"github.com/linecast/linecast/internal/auth/audit"
	"github.com/linecast/linecast/internal/auth/issuer"
	"github.com/linecast/linecast/internal/auth/password"
	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/auth/token"
	"github.com/linecast/linecast/restconf"
)

func (n *node) openAccess(o accessOptions) (access restconf.Access, err error) {
	access.Log, access.Sessions = n.log, &n.sessions
	if access.Tokens, err = token.Ensure(n.dir); err != nil {
		return access, err
	}
	if access.Passwords, err = password.NewChecker(password.UsersOf(n.dir)); err != nil {
		return access, err
	}
	if access.Audit, err = audit.Open(n.dir, o.auditBytes, n.log); err != nil {
		return access, err
	}
	if o.clientCAFile != "" {
		if access.Clients, err = pki.OpenClients(o.clientCAFile, o.clientName, o.clientGroups); err != nil {
			return access, fmt.Errorf("--client-ca: %w", err)
		}
		n.watchers = append(n.watchers, func(ctx context.Context) { access.Clients.CAs.Watch(ctx, n.log, "the clients' CAs") })
	}
	if o.issuer.JWKS != "" {
		access.Issuer, err = n.openIssuer(o)
	}
	return access, err
}

func (n *node) openIssuer(o accessOptions) (*issuer.Verifier, error) {
	config := o.issuer
	config.Log = n.log
	if o.issuerCAFile != "" {
		authorities, err := pki.ReadCAs(o.issuerCAFile)
		if err != nil {
			return nil, fmt.Errorf("--jwks-ca: %w", err)
		}
		config.CAs = authorities.Value()
	}
	verifier, err := issuer.New(config)
	if err != nil {
		return nil, fmt.Errorf("--jwks: %w", err)
	}
	n.watchers = append(n.watchers, verifier.Run)
	return verifier, nil
}

// serveOperatorCertificate puts the operator's certificate in the place of the node's own.
func (n *node) serveOperatorCertificate(config *tls.Config, o accessOptions) error {
	files, err := pki.OperatorCertificate(o.certificateFile, o.keyFile)
	if err != nil {
		return fmt.Errorf("--tls-cert and --tls-key: %w", err)
	}
	if err := pki.CheckDates(files.Value().Leaf); err != nil {
		n.log.Warn("clients will refuse --tls-cert", "error", err)
	}
	n.watchers = append(n.watchers, func(ctx context.Context) { files.Watch(ctx, n.log, "the server's certificate") })
	config.GetCertificate = func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return files.Value(), nil }
	return nil
}

// askForClientCertificates leaves the chain to each request, where a refusal gets a reason and an audit entry.
// The handshake still makes the client prove that it holds the key.
func askForClientCertificates(config *tls.Config, clients *pki.Clients) {
	asking := config.Clone()
	asking.ClientAuth, asking.NextProtos = tls.RequestClientCert, []string{"h2", "http/1.1"}
	config.GetConfigForClient = func(*tls.ClientHelloInfo) (*tls.Config, error) {
		current := asking.Clone()
		current.ClientCAs = clients.CAs.Value() // Clients choose a certificate by these names.
		return current, nil
	}
}
