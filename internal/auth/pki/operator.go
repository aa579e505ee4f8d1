package pki

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"
	"time"

	"github.com/linecast/linecast/internal/files/reload"
)

// OperatorCertificate reads a certificate with its chain, and its key. Both may be in one file.
func OperatorCertificate(certificateFile, keyFile string) (*reload.Files[tls.Certificate], error) {
	return reload.Open(func(texts [][]byte, inUse *tls.Certificate) (*tls.Certificate, error) {
		pair, err := parseKeyPair(certificateFile, texts[0], keyFile, texts[1])
		if err != nil {
			return nil, err
		}
		// A start takes any dates: a wrong clock must not stop the publishing.
		if err := CheckDates(pair.Leaf); err != nil && inUse != nil && CheckDates(inUse.Leaf) == nil {
			return nil, fmt.Errorf("%s: %w", certificateFile, err)
		}
		return &pair, nil
	}, certificateFile, keyFile)
}

// ReadCertificates reads those in a PEM or DER file, and passes over keys.
func ReadCertificates(file string) ([]*x509.Certificate, error) {
	raw, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}

	certificates, err := parseCertificates(raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	return certificates, nil
}

// CheckDates returns an error if the certificate is not valid now.
func CheckDates(certificate *x509.Certificate) error {
	if now := time.Now(); now.Before(certificate.NotBefore) || now.After(certificate.NotAfter) {
		return fmt.Errorf("the certificate is valid only from %s to %s",
			certificate.NotBefore.Format(time.RFC3339), certificate.NotAfter.Format(time.RFC3339))
	}
	return nil
}
