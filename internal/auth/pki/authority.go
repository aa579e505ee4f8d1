// Package pki makes linecast's own certificates and reads what is in the truststore and the keystore.
package pki

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/linecast/linecast/internal/files/datadir"
)

const (
	day           = 24 * time.Hour
	authorityLife = 3650 * day
	serverLife    = 825 * day // the most that Apple's systems accept
	renewalMargin = 30 * day
	// authorityMargin leaves time to give clients the renewed ca.pem.
	authorityMargin = 730 * day
	authorityFiles  = "ca"
	authorityName   = "linecast CA "
)

// ServerCertificate returns the certificate name.pem of the directory's own CA, and that CA.
// It makes what is missing, and issues anew if the certificate lacks one of the hosts or is about to expire.
func ServerCertificate(
	dir datadir.Dir, name string, hosts []string,
) (server tls.Certificate, ca *x509.Certificate, err error) {
	// A parent and a receiver may start in one directory at the same moment.
	lock, err := dir.Lock("pki", true)
	if err != nil {
		return tls.Certificate{}, nil, err
	}
	defer lock.Close()

	authority, err := loadAuthority(dir)
	if err != nil {
		return tls.Certificate{}, nil, err
	}
	server, err = load(dir, name)
	if err == nil && serves(server.Leaf, authority.Leaf, hosts) {
		return server, authority.Leaf, nil
	}
	template := &x509.Certificate{
		Subject:     pkix.Name{CommonName: "linecast " + name},
		NotBefore:   time.Now().Add(-day), // for peers whose clocks are behind
		NotAfter:    time.Now().Add(serverLife),
		KeyUsage:    x509.KeyUsageDigitalSignature,
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
	}
	for _, host := range hosts {
		if ip := net.ParseIP(host); ip != nil {
			template.IPAddresses = append(template.IPAddresses, ip)
		} else {
			template.DNSNames = append(template.DNSNames, host)
		}
	}
	server, err = issue(dir, name, template, &authority)
	return server, authority.Leaf, err
}

func loadAuthority(dir datadir.Dir) (tls.Certificate, error) {
	if _, err := os.Stat(dir.Path(datadir.CA)); !errors.Is(err, fs.ErrNotExist) {
		authority, err := load(dir, authorityFiles)
		if err != nil {
			return authority, fmt.Errorf("the CA in %s cannot be used: %w; restore it, or remove %s to make a new one",
				dir, err, datadir.CA)
		}
		if lasts(authority.Leaf, authorityMargin) ||
			!strings.HasPrefix(authority.Leaf.Subject.CommonName, authorityName) {
			return authority, nil
		}
		// With the same name and key, the old ca.pem verifies all that the new one does, until it expires.
		renewed := *authority.Leaf
		renewed.SerialNumber = nil
		renewed.NotBefore = time.Now().Add(-day)
		renewed.NotAfter = time.Now().Add(authorityLife)
		key := authority.PrivateKey
		certificate, err := x509.CreateCertificate(rand.Reader, &renewed, &renewed, renewed.PublicKey, key)
		if err == nil {
			err = dir.Write(datadir.CA, certificatePEM(certificate), datadir.Public)
		}
		if err != nil {
			return authority, fmt.Errorf("cannot renew the CA in %s: %w", dir, err)
		}
		return load(dir, authorityFiles)
	}

	return issue(dir, authorityFiles, &x509.Certificate{
		// The random part keeps two of them apart in one trust store.
		Subject:               pkix.Name{CommonName: authorityName + rand.Text()[:8]},
		NotBefore:             time.Now().Add(-day),
		NotAfter:              time.Now().Add(authorityLife),
		KeyUsage:              x509.KeyUsageCertSign,
		IsCA:                  true,
		BasicConstraintsValid: true,
	}, nil)
}

// lasts is also false for a certificate that was made while the clock was ahead.
func lasts(c *x509.Certificate, margin time.Duration) bool {
	return time.Until(c.NotAfter) > margin && c.NotBefore.Before(time.Now())
}

func load(dir datadir.Dir, name string) (tls.Certificate, error) {
	certificate, err := dir.Read(name + ".pem")
	if err != nil {
		return tls.Certificate{}, err
	}
	key, err := dir.Read(name + ".key")
	if err != nil {
		return tls.Certificate{}, err
	}
	return parseKeyPair(dir.Path(name+".pem"), certificate, dir.Path(name+".key"), key)
}

func serves(server, authority *x509.Certificate, hosts []string) bool {
	return server.CheckSignatureFrom(authority) == nil && lasts(server, renewalMargin) &&
		!slices.ContainsFunc(hosts, func(host string) bool { return server.VerifyHostname(host) != nil })
}

// issue keeps a new certificate and its key in the directory.
func issue(
	dir datadir.Dir, name string, template *x509.Certificate, authority *tls.Certificate,
) (tls.Certificate, error) {
	certificate, key, err := create(template, authority)
	if err != nil {
		return tls.Certificate{}, err
	}
	// The key goes first: a certificate on disk promises that its key is there.
	if err := dir.Write(name+".key", key, datadir.Secret); err != nil {
		return tls.Certificate{}, err
	}
	if err := dir.Write(name+".pem", certificatePEM(certificate), datadir.Public); err != nil {
		return tls.Certificate{}, err
	}
	return load(dir, name)
}

// create signs with the authority, or with the new key itself if that is nil.
func create(template *x509.Certificate, authority *tls.Certificate) (der, keyPEM []byte, err error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, nil, err
	}
	if authority == nil {
		authority = &tls.Certificate{Leaf: template, PrivateKey: key}
	}
	der, err = x509.CreateCertificate(rand.Reader, template, authority.Leaf, key.Public(), authority.PrivateKey)
	if err != nil {
		return nil, nil, err
	}
	private, err := x509.MarshalPKCS8PrivateKey(key)
	return der, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}), err
}

func certificatePEM(der []byte) []byte {
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})
}
