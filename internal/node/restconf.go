package node

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"slices"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/process/option"
	"github.com/linecast/linecast/internal/process/serve"
	"github.com/linecast/linecast/restconf"
	"github.com/linecast/linecast/web"
)

const ownCertificate = "server"

func (n *Node) openRESTCONF(context.Context) error {
	o := n.options
	certificate, err := n.openOwnCertificate()
	if err != nil {
		return err
	}

	access, err := n.openAccess()
	if err != nil {
		return err
	}
	n.access = access

	if o.Access.CertificateFile != "" {
		certificate, err = n.openOperatorCertificate()
		if err != nil {
			return err
		}
	}

	handler := restconf.NewHandler(restconf.Config{
		Gate:   n.gate,
		Parent: n.parent,
		Access: access,
		UI:     web.Handler(),
		Limits: o.Limits,
	})
	n.certificate = certificate
	n.restconf = serve.NewTLSServer(handler, certificate, n.log)

	// A URL may hold a filter, with each byte escaped.
	n.restconf.MaxHeaderBytes = 64<<10 + 3*o.Limits.XPathLength
	serve.Bounds{Total: o.Limits.Connections, Anonymous: o.Limits.Anonymous}.Apply(n.restconf, n.log)
	if access.Clients != nil {
		askForClientCertificates(n.restconf.TLSConfig, access.Clients)
	}
	return nil
}

// openOwnCertificate also makes the directory's CA at the first start.
func (n *Node) openOwnCertificate() (func() *tls.Certificate, error) {
	o := n.options
	names := append(slices.Clone(o.TLSNames), o.Hostname)
	hosts := serve.CertificateHosts(n.listener.Addr(), o.Listen, names...)

	certificate, err := pki.OpenServer(o.Dir, ownCertificate, hosts)
	if err != nil {
		return nil, err
	}

	n.watch(func(ctx context.Context) { certificate.Watch(ctx, n.log) })
	return certificate.Value, nil
}

func (n *Node) openOperatorCertificate() (func() *tls.Certificate, error) {
	o := n.options.Access
	files, err := pki.OperatorCertificate(o.CertificateFile, o.KeyFile)
	if err != nil {
		return nil, option.Blame(option.Certificate, err)
	}
	if err := pki.CheckDates(files.Value().Leaf); err != nil {
		n.log.Warn("clients will refuse --tls-cert", "error", err)
	}

	n.watch(func(ctx context.Context) { files.Watch(ctx, n.log, "the server's certificate") })
	return files.Value, nil
}

func (n *Node) certificates() map[string]*x509.Certificate {
	file := cmp.Or(n.options.Access.CertificateFile, n.Dir().Path(ownCertificate+".pem"))
	return map[string]*x509.Certificate{"file:" + file: n.certificate().Leaf}
}

func (n *Node) watch(watcher func(context.Context)) {
	n.watchers = append(n.watchers, serve.Infallible(watcher))
}

// askForClientCertificates leaves the chain to each request, where a refusal gets a reason and an audit entry.
// The handshake still makes the client prove that it holds the key.
func askForClientCertificates(config *tls.Config, clients *pki.Clients) {
	asking := config.Clone()
	asking.ClientAuth = tls.RequestClientCert
	asking.NextProtos = []string{"h2", "http/1.1"}

	config.GetConfigForClient = func(*tls.ClientHelloInfo) (*tls.Config, error) {
		current := asking.Clone()
		current.ClientCAs = clients.CAs.Value() // Clients choose a certificate by these names.
		return current, nil
	}
}
