package username

import (
	"bytes"
	"crypto"
	_ "crypto/sha1" // These register the hashes that a fingerprint may name.
	_ "crypto/sha256"
	_ "crypto/sha512"
	"crypto/x509"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A Fingerprint is the number of a hash algorithm, and then a certificate's hash (RFC 7407, 4.1).
type Fingerprint []byte

const sha256Number = 4

// hashes is from RFC 5246, 7.4.1.4.1, less MD5.
var hashes = map[byte]crypto.Hash{
	2:            crypto.SHA1,
	3:            crypto.SHA224,
	sha256Number: crypto.SHA256,
	5:            crypto.SHA384,
	6:            crypto.SHA512,
}

// ParseFingerprint reads octets in hexadecimal, with colons between them.
func ParseFingerprint(text string) (Fingerprint, error) {
	f, err := hex.DecodeString(strings.ReplaceAll(text, ":", ""))
	if err != nil || len(f) == 0 || hashes[f[0]] == 0 || len(f) != 1+hashes[f[0]].Size() {
		return nil, errors.New("expected an octet that names the hash, from 02 (SHA-1) to 06 (SHA-512), " +
			"and then the whole hash; for SHA-256 that is 04 and 32 more octets")
	}
	return f, nil
}

func fingerprintOf(certificate *x509.Certificate, algorithm byte) Fingerprint {
	hash := hashes[algorithm].New()
	hash.Write(certificate.Raw)
	return hash.Sum([]byte{algorithm})
}

func (f Fingerprint) matches(certificate *x509.Certificate) bool {
	return len(f) > 0 && hashes[f[0]] != 0 && bytes.Equal(f, fingerprintOf(certificate, f[0]))
}

func (f Fingerprint) String() string {
	return strings.ReplaceAll(fmt.Sprintf("% x", []byte(f)), " ", ":")
}

// A CertMap is a cert-to-name entry. It has either the name, or the field that holds it.
type CertMap struct {
	Fingerprint Fingerprint `json:"fingerprint"`
	Name        string      `json:"name,omitempty"`
	Field       Field       `json:"field,omitempty"`
}

// CertMaps are in the order in which they are tried.
type CertMaps []CertMap

// Name returns the user of a certificate, given the trusted authorities in its chain.
// An entry that matches but yields no name is passed over (RFC 7407, 4.1).
func (maps CertMaps) Name(certificate *x509.Certificate, authorities []*x509.Certificate) (string, error) {
	fingerprint := fingerprintOf(certificate, sha256Number)
	cause := "no cert-to-name entry matches the receiver's certificate, whose fingerprint is " + fingerprint.String()
	for _, m := range maps {
		if !m.Fingerprint.matches(certificate) && !slices.ContainsFunc(authorities, m.Fingerprint.matches) {
			continue
		}
		name := m.Name
		if m.Field != "" {
			name = m.Field.Of(certificate)
		}
		if Valid(name) {
			return name, nil
		}
		cause = "the receiver's certificate has no " + string(m.Field) + " that can be a user's name"
	}
	return "", errors.New("receiver-identity: " + cause)
}
