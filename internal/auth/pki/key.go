package pki

import (
	"bytes"
	"crypto"
	"crypto/x509"
	"errors"
	"fmt"
	"slices"
)

const notAKey = "not an unencrypted private key in RSA (PKCS #1), EC (SEC 1) or PKCS #8 form"

// A KeyFormat is the name of a private-key-format identity of ietf-crypto-types.
type KeyFormat string

var keyParsers = map[KeyFormat]func(der []byte) (crypto.PrivateKey, error){
	"rsa-private-key-format":    func(der []byte) (crypto.PrivateKey, error) { return x509.ParsePKCS1PrivateKey(der) },
	"ec-private-key-format":     func(der []byte) (crypto.PrivateKey, error) { return x509.ParseECPrivateKey(der) },
	"one-asymmetric-key-format": func(der []byte) (crypto.PrivateKey, error) { return x509.ParsePKCS8PrivateKey(der) },
}

// A Key is a private key that can sign.
type Key struct {
	PKCS8  []byte
	public interface{ Equal(crypto.PublicKey) bool }
}

// ParseKey reads a cleartext-private-key leaf: DER, or a PEM file. Its errors quote nothing of the key.
func ParseKey(format KeyFormat, raw []byte) (Key, error) {
	keys, err := parsePrivateKeys(raw)
	if err != nil {
		return Key{}, fmt.Errorf("%s: %w", notAKey, err)
	}
	der := keys[len(keys)-1]

	for actual, parse := range keyParsers {
		private, err := parse(der)
		if err != nil {
			continue
		}
		if actual != format {
			return Key{}, fmt.Errorf("the key is in %s, but private-key-format says %s", actual, format)
		}
		return newKey(private)
	}
	return Key{}, errors.New(notAKey)
}

func newKey(private crypto.PrivateKey) (key Key, err error) {
	if signer, ok := private.(crypto.Signer); ok {
		key.public, _ = signer.Public().(interface{ Equal(crypto.PublicKey) bool })
	}
	if key.public == nil {
		return key, errors.New("this kind of key cannot sign; use RSA, ECDSA or Ed25519")
	}
	key.PKCS8, err = x509.MarshalPKCS8PrivateKey(private)
	return key, err
}

// CheckPublic returns an error unless a SubjectPublicKeyInfo is the key's other half.
func (k Key) CheckPublic(der []byte) error {
	public, err := x509.ParsePKIXPublicKey(der)
	if err != nil {
		return errors.New("not a SubjectPublicKeyInfo in DER")
	}
	if !k.public.Equal(public) {
		return errors.New("it does not match the private key")
	}
	return nil
}

// Chain returns the key's certificate and then its issuers, as TLS wants them. CMS keeps no order.
func (k Key) Chain(certificates []*x509.Certificate) (chain [][]byte, err error) {
	rest := slices.Clone(certificates)
	i := slices.IndexFunc(rest, func(c *x509.Certificate) bool { return k.public.Equal(c.PublicKey) })
	if i < 0 {
		return nil, errors.New("the certificate does not match the private key")
	}
	for i >= 0 {
		last := rest[i]
		chain = append(chain, last.Raw)
		rest = slices.Delete(rest, i, i+1)
		i = slices.IndexFunc(rest, func(c *x509.Certificate) bool { return bytes.Equal(c.RawSubject, last.RawIssuer) })
	}
	return chain, nil
}
