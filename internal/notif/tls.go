package notif

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"slices"

	"github.com/linecast/linecast/internal/auth/username"
)

// TLS is how a publisher and a receiver recognise each other, over TLS or DTLS.
type TLS struct {
	// Authorities and Pinned hold DER certificates. The receiver's own must
	// chain to one of the first and name the host, or else be one of the second.
	Authorities [][]byte `json:"authorities,omitempty"`
	Pinned      [][]byte `json:"pinned,omitempty"`
	// Chain and Key are the publisher's client certificate, if it has one: DER with its own first, and PKCS #8.
	Chain [][]byte `json:"chain,omitempty"`
	Key   []byte   `json:"key,omitempty"`
	// Maps, unless empty, name the receiver's user. A receiver that they do not name gets nothing.
	Maps username.CertMaps `json:"maps,omitempty"`
}

// Verify checks the certificates that a receiver presented.
func (t *TLS) Verify(host string, presented []*x509.Certificate) error {
	_, err := t.Recognise(host, presented)
	return err
}

// Recognise is Verify, and also returns the receiver's user. That is empty without maps.
func (t *TLS) Recognise(host string, presented []*x509.Certificate) (user string, err error) {
	if len(presented) == 0 {
		return "", errors.New("the receiver presented no certificate")
	}
	authorities, err := t.vouching(host, presented)
	if err != nil && !holds(t.Pinned, presented[0]) {
		return "", err
	}
	if len(t.Maps) == 0 {
		return "", nil
	}
	return t.Maps.Name(presented[0], authorities)
}

func holds(list [][]byte, certificate *x509.Certificate) bool {
	return slices.ContainsFunc(list, func(der []byte) bool { return slices.Equal(der, certificate.Raw) })
}

// vouching returns those of the authorities that are in a valid chain to the receiver's certificate.
func (t *TLS) vouching(host string, presented []*x509.Certificate) ([]*x509.Certificate, error) {
	if len(t.Authorities) == 0 {
		return nil, errors.New("the receiver's certificate is not among those that are trusted")
	}
	options := x509.VerifyOptions{DNSName: host, Roots: x509.NewCertPool(), Intermediates: x509.NewCertPool()}
	for _, der := range t.Authorities {
		authority, err := x509.ParseCertificate(der)
		if err != nil {
			return nil, err
		}
		options.Roots.AddCert(authority)
	}

	for _, intermediate := range presented[1:] {
		options.Intermediates.AddCert(intermediate)
	}
	chains, err := presented[0].Verify(options)
	foreign := func(c *x509.Certificate) bool { return !holds(t.Authorities, c) }
	return slices.DeleteFunc(slices.Concat(chains...), foreign), err
}

// Presents reports whether the chain is the client certificate. An empty one stands for none.
func (t *TLS) Presents(chain [][]byte) bool { return slices.EqualFunc(t.Chain, chain, slices.Equal) }

// Identity returns the client certificate, or none.
func (t *TLS) Identity() ([]tls.Certificate, error) {
	if t.Key == nil {
		return nil, nil
	}
	key, err := x509.ParsePKCS8PrivateKey(t.Key)
	return []tls.Certificate{{Certificate: t.Chain, PrivateKey: key}}, err
}
