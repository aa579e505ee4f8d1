package pki

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"os"
	"regexp"
	"time"

	"github.com/linecast/linecast/internal/files/plaintext"
	"github.com/linecast/linecast/internal/files/reload"
)

// OperatorCertificate reads a certificate with its chain, and its key. Both may be in one file.
func OperatorCertificate(certificateFile, keyFile string) (*reload.Files[tls.Certificate], error) {
	return reload.Open(func(texts [][]byte, inUse *tls.Certificate) (*tls.Certificate, error) {
		if _, err := parsePEM(texts[0]); err != nil {
			return nil, fmt.Errorf("%s: %w", certificateFile, err)
		}
		encrypted := bytes.Contains(texts[1], []byte("ENCRYPTED PRIVATE KEY-----")) ||
			bytes.Contains(texts[1], []byte("Proc-Type: 4,ENCRYPTED"))
		if encrypted {
			return nil, fmt.Errorf(`%s: the key has a passphrase; "openssl pkey" writes it without one`, keyFile)
		}
		pair, err := tls.X509KeyPair(trimLines(texts[0]), trimLines(texts[1]))
		if err != nil {
			return nil, fmt.Errorf("%s with the key in %s: %w", certificateFile, keyFile, err)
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
	if certificates, err := x509.ParseCertificates(raw); err == nil && len(certificates) > 0 {
		return certificates, nil
	}

	text, err := plaintext.Decode(raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}

	certificates, err := parsePEM(text)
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

// padding is what pasting adds to lines, and a byte-order mark where files were joined.
var padding = regexp.MustCompile(`(?m)^[ \t\x{FEFF}]+|[ \t]+$`)

func trimLines(text []byte) []byte { return padding.ReplaceAll(text, nil) }

// parsePEM returns the certificates. Unlike package pem, it does not pass over a block that is cut short.
func parsePEM(text []byte) ([]*x509.Certificate, error) {
	text = trimLines(text)
	var certificates []*x509.Certificate
	unread := bytes.Count(text, []byte("-----BEGIN"))
	block, rest := pem.Decode(text)
	for ; block != nil; block, rest = pem.Decode(rest) {
		unread--
		if block.Type != "CERTIFICATE" {
			continue
		}
		certificate, err := x509.ParseCertificate(block.Bytes)
		if err != nil {
			return nil, err
		}
		certificates = append(certificates, certificate)
	}

	switch {
	case unread > 0 || bytes.HasPrefix(bytes.TrimSpace(rest), []byte("-")):
		return nil, errors.New("a PEM block is cut short or damaged")
	case len(certificates) == 0:
		return nil, errors.New(`there is no "-----BEGIN CERTIFICATE-----" in it`)
	}
	return certificates, nil
}
