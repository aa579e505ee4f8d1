package e2e

import (
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"net"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/linecast/linecast/internal/testenv"
)

// withCertificate presents the certificate whatever CAs the server names.
func (n *node) withCertificate(certificate tls.Certificate) client {
	c := client{n.t, n.url, trusting(n.t, n.file("ca.pem"), certificate), http.Header{}}
	config := c.http.Transport.(*http.Transport).TLSClientConfig
	config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
		return &config.Certificates[0], nil
	}
	return c
}

func TestClientCertificates(t *testing.T) {
	t.Parallel()
	ca, otherCA := certifyCA("clients", nil), certifyCA("others", nil)
	caFile := putFile(t, filepath.Join(tempDir(t), "clients.pem"), chainAsPEM(ca.Leaf.Raw))
	n := newNode(t, 0, "--client-ca", caFile)
	olga := pkix.Name{CommonName: "olga", OrganizationalUnit: []string{"admin"}}
	user := n.withCertificate(certify(x509.Certificate{Subject: olga}, certifyCA("intermediate", ca)))
	stranger := n.withCertificate(certify(x509.Certificate{Subject: olga}, otherCA))

	user.probe().want(http.StatusOK)
	user.withToken("x").probe().want(http.StatusUnauthorized)
	stranger.probe().want(http.StatusUnauthorized, "not from a CA")
	wantEqual(t, "the user of an untrusted certificate", n.lastAuditEntry().User, "")
	n.withCertificate(certify(x509.Certificate{
		Subject: pkix.Name{CommonName: "sam", Organization: []string{"admin"}},
	}, ca)).probe().want(http.StatusNotFound)
	n.withCertificate(certify(x509.Certificate{DNSNames: []string{"a.example"}}, ca)).probe().
		want(http.StatusUnauthorized, "no common-name")
	forServers := x509.Certificate{Subject: olga, ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth}}
	n.withCertificate(certify(forServers, ca)).probe().want(http.StatusUnauthorized, "clientAuth")
	withoutCertificate := n.open(http.MethodGet, n.url+nacmPath, "")
	defer withoutCertificate.Body.Close()
	wantEqual(t, "the answer to a token alone", withoutCertificate.Proto+" "+withoutCertificate.Status,
		"HTTP/2.0 200 OK")

	withoutKey := certify(x509.Certificate{Subject: olga}, ca)
	withoutKey.PrivateKey = newSigningKey()
	if response, err := n.withCertificate(withoutKey).http.Get(n.url + nacmPath); err == nil {
		t.Errorf("a certificate without its key got %s (%v)", response.Status, response.Body.Close())
	}

	wantStreamToExpire(t, user, func(expiry time.Time) client {
		return n.withCertificate(certify(x509.Certificate{Subject: olga, NotAfter: expiry}, ca))
	})
	stream := user.flowingStream()
	putFile(t, caFile, chainAsPEM(otherCA.Leaf.Raw))
	stream.awaitEnd()
	user.probe().want(http.StatusUnauthorized, "not from a CA")
	stranger.probe().want(http.StatusOK)
}

func TestAClientCertificateIsMappedAsTheFlagsSay(t *testing.T) {
	t.Parallel()
	ca := certifyCA("clients", nil)
	caFile := putFile(t, filepath.Join(tempDir(t), "clients.pem"), chainAsPEM(ca.Leaf.Raw))
	n := newNode(t, 0, "--client-ca", caFile, "--client-name", "san-any", "--client-groups", "o")
	for want, template := range map[string]x509.Certificate{
		"Olga@example.com":                 {EmailAddresses: []string{"Olga@Example.COM"}},
		"collector.example":                {DNSNames: []string{"Collector.Example", "second.example"}},
		"192.0.2.1":                        {IPAddresses: []net.IP{net.ParseIP("192.0.2.1")}},
		"20010db8000000000000000000000001": {IPAddresses: []net.IP{net.ParseIP("2001:db8::1")}},
	} {
		template.Subject = pkix.Name{
			CommonName:         "unused",
			Organization:       []string{"ops"},
			OrganizationalUnit: []string{"admin"},
		}
		n.withCertificate(certify(template, ca)).establish(allInterfaces)
		entry := n.lastAuditEntry()
		wantEqual(t, "the identity", append(entry.Groups, entry.User, entry.Auth), []string{"ops", want, "certificate"})
	}
}

func TestTheOperatorsCertificateIsReloadedUnlessItIsBad(t *testing.T) {
	t.Parallel()
	dir := tempDir(t)
	ca := certifyCA("operator", nil)
	issue := func(expiry time.Time) tls.Certificate {
		return certify(x509.Certificate{IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: expiry}, ca)
	}
	first := issue(time.Time{})
	second := issue(time.Time{})
	expired := issue(time.Now().Add(-time.Minute))
	certificateFile := putFile(t, filepath.Join(dir, "cert.pem"), chainAsPEM(first.Leaf.Raw))
	keyFile := putFile(t, filepath.Join(dir, "key.pem"), keyAsPEM(first))
	caFile := putFile(t, filepath.Join(dir, "ca.pem"), chainAsPEM(ca.Leaf.Raw))
	n := newNode(t, 0, "--tls-cert", certificateFile, "--tls-key", keyFile, "--client-ca", caFile)
	wantServed := func(want tls.Certificate) {
		t.Helper()
		n.http = trusting(t, caFile)
		response := n.open(http.MethodGet, n.url+"/healthz", "")
		defer response.Body.Close()
		wantEqual(t, "the serial number", response.TLS.PeerCertificates[0].SerialNumber.String(),
			want.Leaf.SerialNumber.String())
	}
	wantServed(first)
	stream := n.flowingStream()

	chain := chainAsPEM(second.Certificate...)
	for _, bad := range []struct{ certificate, key, complaint string }{
		{chain, keyAsPEM(first), "does not match"},
		{chain[:len(chain)-100], keyAsPEM(second), "cut short"},
		{chainAsPEM(expired.Leaf.Raw), keyAsPEM(expired), "valid only from"},
	} {
		putFile(t, certificateFile, bad.certificate)
		putFile(t, keyFile, bad.key)
		n.parent.await("cannot reload the server's certificate.*" + bad.complaint)
		wantServed(first)
	}
	putFile(t, certificateFile, "\uFEFF"+strings.ReplaceAll(chain, "\n", "\r\n"))
	putFile(t, keyFile, keyAsPEM(second))
	n.parent.await("reloaded the server's certificate")
	wantServed(second)
	stream.wantFlowing()
}

func TestTheParentNamesABadAccessFlag(t *testing.T) {
	t.Parallel()
	dir := tempDir(t)
	empty := putFile(t, filepath.Join(dir, "empty"), "")
	discovery := putFile(t, filepath.Join(dir, "discovery"), `{"jwks_uri": "https://issuer.example/keys"}`)
	for want, args := range map[string][]string{
		"--tls-cert needs --tls-key":    {"--tls-cert", empty},
		"BEGIN CERTIFICATE":             {"--tls-cert", empty, "--tls-key", empty},
		"--client-ca: open":             {"--client-ca", filepath.Join(dir, "absent")},
		"expected one of common-name":   {"--client-name", "cn"},
		"--jwks needs --jwt-audience":   {"--jwks", empty, "--jwt-issuer", issuerName},
		"expected a JSON Web Key Set":   issuerArgs(empty),
		"discovery document":            issuerArgs(discovery),
		"the URL must start with https": issuerArgs("ftp://127.0.0.1/keys"),
	} {
		p, status := run(t, linecast(append([]string{
			"parent", "--dir", dir, "--listen", "127.0.0.1:0", "--source-port", decimal(testenv.Port(t)),
		}, args...)...))
		if wantContains(t, p.stderr.String(), want); status == 0 {
			t.Errorf("%v: the exit status is 0", args)
		}
	}
}
