package pki

import (
	"crypto/sha256"
	"crypto/x509"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/linecast/linecast/internal/auth"
	"github.com/linecast/linecast/internal/auth/username"
	"github.com/linecast/linecast/internal/files/reload"
)

const (
	errUntrusted auth.Refusal = "the client certificate is not from a CA that this server trusts for clients"
	errOutOfDate auth.Refusal = "the client certificate, or one in its chain, has expired or is not valid yet"
	errUsage     auth.Refusal = "the client certificate's extended key usage does not include clientAuth"
)

// Clients knows users by their TLS certificates. It is safe for concurrent use.
type Clients struct {
	CAs    *reload.Files[x509.CertPool]
	name   username.Field
	groups GroupField
}

// OpenClients trusts the CAs in a file.
func OpenClients(caFile string, name username.Field, groups GroupField) (*Clients, error) {
	authorities, err := ReadCAs(caFile)
	return &Clients{authorities, name, groups}, err
}

// ReadCAs reads the certificates in a PEM or DER file.
func ReadCAs(file string) (*reload.Files[x509.CertPool], error) {
	return reload.Open(func(texts [][]byte, _ *x509.CertPool) (*x509.CertPool, error) {
		certificates, err := parseCertificates(texts[0])
		if err != nil {
			return nil, fmt.Errorf("%s: %w", file, err)
		}
		pool := x509.NewCertPool()
		for _, certificate := range certificates {
			pool.AddCert(certificate)
		}
		return pool, nil
	}, file)
}

// Verify takes the certificates of a client that has proved to hold the key of the first.
// It is for each request, as a connection can outlast a certificate or its CA.
func (c *Clients) Verify(presented []*x509.Certificate) (auth.Identity, error) {
	fingerprint := sha256.Sum256(presented[0].Raw)
	identity := auth.Identity{Method: auth.Certificate, Credential: hex.EncodeToString(fingerprint[:])}
	expiry, err := c.trust(presented)
	if err != nil {
		return identity, err
	}

	name := c.name.Of(presented[0])
	if !username.Valid(name) {
		return identity, auth.Refusal("the client certificate has no " + string(c.name) + " that can be a user's name")
	}

	identity.User.Name = name
	identity.Expiry = expiry
	invalid := func(group string) bool { return !username.Valid(group) }
	identity.User.Groups = slices.DeleteFunc(slices.Clone(c.groups.of(presented[0])), invalid)
	identity.Recheck = func() error {
		_, err := c.trust(presented)
		return err
	}
	return identity, nil
}

// trust returns the time until which a chain holds.
func (c *Clients) trust(presented []*x509.Certificate) (expiry time.Time, err error) {
	options := x509.VerifyOptions{
		Roots:         c.CAs.Value(),
		Intermediates: x509.NewCertPool(),
		KeyUsages:     []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth},
	}
	for _, intermediate := range presented[1:] {
		options.Intermediates.AddCert(intermediate)
	}

	chains, err := presented[0].Verify(options)
	switch invalid, known := errors.AsType[x509.CertificateInvalidError](err); {
	case known && invalid.Reason == x509.Expired:
		return expiry, errOutOfDate
	case known && invalid.Reason == x509.IncompatibleUsage:
		return expiry, errUsage
	case err != nil:
		return expiry, errUntrusted
	}

	for _, chain := range chains {
		first := slices.MinFunc(chain, func(a, b *x509.Certificate) int { return a.NotAfter.Compare(b.NotAfter) })
		if first.NotAfter.After(expiry) {
			expiry = first.NotAfter
		}
	}
	return expiry, nil
}
