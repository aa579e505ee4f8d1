package pki

import (
	"crypto/x509"
	"encoding/asn1"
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

// ParseCertData reads a cert-data leaf: CMS as ietf-crypto-types says, or any file of certificates.
// It takes what it can, since a stored leaf must still open. CheckCertData is for a new one.
func ParseCertData(raw []byte) ([]*x509.Certificate, error) {
	b, err := readBundle(raw)
	if err != nil {
		return nil, err
	}
	return b.certificates()
}

// CheckCertData refuses a leaf with anything but whole certificates, so that no private key is stored in clear.
func CheckCertData(raw []byte) error {
	if _, err := parseCertificates(raw); err != nil {
		return err
	}

	b, _ := readBundle(raw) // It has just been read.
	for _, block := range b.blocks {
		if !holdsCertificates(block) {
			return fmt.Errorf("it also has a block %.40q; give only the certificates", block.Type)
		}
	}
	return nil
}

// CertData wraps certificates in CMS, as a cert-data leaf holds them.
func CertData(certificates ...*x509.Certificate) ([]byte, error) {
	var all []byte
	for _, certificate := range certificates {
		all = append(all, certificate.Raw...)
	}

	info := contentInfo{Type: oidSignedData}
	info.Content.Version = 1
	info.Content.Encapsulated.Type = oidData
	info.Content.Certificates = asn1.RawValue{
		Class:      asn1.ClassContextSpecific,
		IsCompound: true,
		Bytes:      all,
	}
	return asn1.Marshal(info)
}
