package pki

import (
	"bytes"
	"crypto/x509"
	"encoding/asn1"
	"encoding/pem"
	"errors"
	"fmt"
)

var (
	oidData       = asn1.ObjectIdentifier{1, 2, 840, 113549, 1, 7, 1}
	oidSignedData = asn1.ObjectIdentifier{1, 2, 840, 113549, 1, 7, 2}
)

// contentInfo is the signed-data of RFC 5652, 5.1, used only to carry certificates.
type contentInfo struct {
	Type    asn1.ObjectIdentifier
	Content struct {
		Version      int
		Digests      []asn1.RawValue `asn1:"set"`
		Encapsulated struct{ Type asn1.ObjectIdentifier }
		Certificates asn1.RawValue   `asn1:"optional,tag:0"`
		CRLs         asn1.RawValue   `asn1:"optional,tag:1"`
		Signers      []asn1.RawValue `asn1:"set"`
	} `asn1:"explicit,tag:0"`
}

// ParseCertData reads a cert-data leaf: CMS as ietf-crypto-types says, or a plain certificate.
func ParseCertData(der []byte) ([]*x509.Certificate, error) {
	var info contentInfo
	if _, err := asn1.Unmarshal(der, &info); err == nil && info.Type.Equal(oidSignedData) {
		der = info.Content.Certificates.Bytes
	} else if bytes.Contains(der, []byte("-----BEGIN")) {
		// What "base64 ca.pem" gives.
		der = certificatesInPEM(der)
	}

	certificates, err := x509.ParseCertificates(der)
	if err != nil {
		return nil, fmt.Errorf("neither a CMS structure nor an X.509 certificate: %w", err)
	}
	if len(certificates) == 0 {
		return nil, errors.New("it holds no certificate")
	}
	return certificates, nil
}

// certificatesInPEM returns nil for a file with anything else in it, so that no private key is stored.
func certificatesInPEM(text []byte) []byte {
	var der []byte
	for block, rest := pem.Decode(text); block != nil; block, rest = pem.Decode(rest) {
		if block.Type != "CERTIFICATE" {
			return nil
		}
		der = append(der, block.Bytes...)
	}
	return der
}

// CertData wraps a certificate in CMS, as a cert-data leaf holds it.
func CertData(certificate *x509.Certificate) ([]byte, error) {
	info := contentInfo{Type: oidSignedData}
	info.Content.Version = 1
	info.Content.Encapsulated.Type = oidData
	info.Content.Certificates = asn1.RawValue{
		Class:      asn1.ClassContextSpecific,
		IsCompound: true,
		Bytes:      certificate.Raw,
	}
	return asn1.Marshal(info)
}
