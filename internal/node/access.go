package node

import (
	"context"

	"github.com/linecast/linecast/internal/auth/audit"
	"github.com/linecast/linecast/internal/auth/issuer"
	"github.com/linecast/linecast/internal/auth/password"
	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/auth/token"
	"github.com/linecast/linecast/internal/process/option"
	"github.com/linecast/linecast/restconf"
)

// openAccess opens each kind of credential that the options allow, and the audit log.
func (n *Node) openAccess() (access restconf.Access, err error) {
	dir := n.Dir()
	access.Log = n.log
	access.Sessions = &n.sessions

	access.Tokens, err = token.Ensure(dir)
	if err != nil {
		return access, err
	}

	access.Passwords, err = password.NewChecker(password.UsersOf(dir))
	if err != nil {
		return access, err
	}

	access.Audit, err = audit.Open(dir, n.options.Access.AuditBytes, n.log)
	if err != nil {
		return access, err
	}

	access.Clients, err = n.openClients()
	if err != nil {
		return access, err
	}

	access.Issuer, err = n.openIssuer()
	return access, err
}

// openClients returns nil if client certificates are not accepted.
func (n *Node) openClients() (*pki.Clients, error) {
	o := n.options.Access
	if o.ClientCAFile == "" {
		return nil, nil
	}

	clients, err := pki.OpenClients(o.ClientCAFile, o.ClientName, o.ClientGroups)
	if err != nil {
		return nil, option.Blame(option.ClientCAs, err)
	}

	n.watch(func(ctx context.Context) { clients.CAs.Watch(ctx, n.log, "the clients' CAs") })
	return clients, nil
}

// openIssuer returns nil if outside tokens are not accepted.
func (n *Node) openIssuer() (*issuer.Verifier, error) {
	o := n.options.Access
	if o.Issuer.JWKS == "" {
		return nil, nil
	}

	config := o.Issuer
	config.Log = n.log
	if o.IssuerCAFile != "" {
		authorities, err := pki.ReadCAs(o.IssuerCAFile)
		if err != nil {
			return nil, option.Blame(option.IssuerCAs, err)
		}
		config.CAs = authorities.Value()
	}

	verifier, err := issuer.New(config)
	if err != nil {
		return nil, option.Blame(option.IssuerKeys, err)
	}

	n.watch(verifier.Run)
	return verifier, nil
}
