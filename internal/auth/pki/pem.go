package pki

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"encoding/asn1"
	"encoding/pem"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/files/plaintext"
)

const (
	certificateLabel = "CERTIFICATE"
	privateKeyLabel  = "PRIVATE KEY"
)

var (
	errDamaged       = errors.New("a PEM block is cut short or damaged")
	errNoCertificate = errors.New(`it holds no X.509 certificate: there is no "-----BEGIN CERTIFICATE-----" in it`)
	errPassphrase    = errors.New(`the key has a passphrase; "openssl pkey" writes it without one`)
)

// A bundle is the content of a file of certificates and keys. Flags and leaves alike are read as one.
type bundle struct {
	blocks []*pem.Block
	// damaged is set if a block could not be read. Package pem passes over those without a word.
	damaged bool
}

// readBundle takes PEM however it was saved or pasted, and DER.
func readBundle(raw []byte) (bundle, error) {
	if block := derBlock(raw); block != nil {
		return bundle{blocks: []*pem.Block{block}}, nil
	}

	text, err := plaintext.Decode(raw)
	if err != nil {
		return bundle{}, errors.New("it is neither PEM nor an X.509 certificate, CMS or unencrypted key in DER")
	}
	text = tidyPEM(text)

	var b bundle
	block, rest := pem.Decode(text)
	for ; block != nil; block, rest = pem.Decode(rest) {
		b.blocks = append(b.blocks, block)
	}
	b.damaged = len(b.blocks) < bytes.Count(text, []byte("-----BEGIN")) ||
		bytes.HasPrefix(bytes.TrimSpace(rest), []byte("-"))
	return b, nil
}

// derBlock returns nil unless the bytes are certificates, CMS or a private key.
func derBlock(der []byte) *pem.Block {
	if found, err := certificatesInDER(der); err == nil && len(found) > 0 {
		return &pem.Block{Type: certificateLabel, Bytes: der}
	}
	for _, parse := range keyParsers {
		if _, err := parse(der); err == nil {
			return &pem.Block{Type: privateKeyLabel, Bytes: der}
		}
	}
	return nil
}

var (
	beginLine = regexp.MustCompile(`-----BEGIN [A-Z0-9 ]+-----`)
	endLine   = regexp.MustCompile(`-----END [A-Z0-9 ]+-----`)
	padding   = regexp.MustCompile(`(?m)^[ \t]+|[ \t]+$`)
	blankRun  = regexp.MustCompile(`\n+`)
)

// tidyPEM undoes what pasting does: odd spaces, indentation, and lines that were joined.
func tidyPEM(text []byte) []byte {
	text = bytes.Map(func(r rune) rune {
		if r > '~' { // In any encoding, since PEM itself is ASCII.
			return ' '
		}
		return r
	}, text)

	text = beginLine.ReplaceAll(text, []byte("$0\n"))
	text = endLine.ReplaceAll(text, []byte("\n$0\n"))
	text = padding.ReplaceAll(text, nil)
	return blankRun.ReplaceAll(text, []byte("\n"))
}

func holdsCertificates(block *pem.Block) bool {
	return slices.Contains([]string{certificateLabel, "PKCS7", "CMS"}, block.Type)
}

func certificatesInDER(der []byte) ([]*x509.Certificate, error) {
	var info contentInfo
	if _, err := asn1.Unmarshal(der, &info); err == nil && info.Type.Equal(oidSignedData) {
		der = info.Content.Certificates.Bytes
	}
	return x509.ParseCertificates(der)
}

// certificates passes over keys.
func (b bundle) certificates() ([]*x509.Certificate, error) {
	var all []*x509.Certificate
	for _, block := range b.blocks {
		if !holdsCertificates(block) {
			continue
		}
		found, err := certificatesInDER(block.Bytes)
		if err != nil {
			return nil, fmt.Errorf("a PEM block is no X.509 certificate: %w", err)
		}
		all = append(all, found...)
	}

	switch {
	case all != nil:
		return all, nil
	case b.damaged:
		return nil, errDamaged
	}
	return nil, errNoCertificate
}

// privateKeys returns at least one, in DER.
func (b bundle) privateKeys() ([][]byte, error) {
	var keys [][]byte
	missing := errors.New("it holds no private key")
	for _, block := range b.blocks {
		switch {
		case block.Type == "ENCRYPTED "+privateKeyLabel || strings.Contains(block.Headers["Proc-Type"], "ENCRYPTED"):
			missing = errPassphrase
		case strings.HasSuffix(block.Type, privateKeyLabel):
			keys = append(keys, block.Bytes)
		}
	}

	switch {
	case keys != nil:
		return keys, nil
	case b.damaged:
		return nil, errDamaged
	}
	return nil, missing
}

// parseCertificates returns all those of a file, or an error.
func parseCertificates(raw []byte) ([]*x509.Certificate, error) {
	b, err := readBundle(raw)
	if err != nil {
		return nil, err
	}
	if b.damaged {
		return nil, errDamaged
	}
	return b.certificates()
}

func parsePrivateKeys(raw []byte) ([][]byte, error) {
	b, err := readBundle(raw)
	if err != nil {
		return nil, err
	}
	return b.privateKeys()
}

// keyPair checks that the key is that of the first certificate.
func keyPair(chain []*x509.Certificate, key []byte) (tls.Certificate, error) {
	var text []byte
	for _, certificate := range chain {
		text = append(text, pem.EncodeToMemory(&pem.Block{Type: certificateLabel, Bytes: certificate.Raw})...)
	}
	return tls.X509KeyPair(text, pem.EncodeToMemory(&pem.Block{Type: privateKeyLabel, Bytes: key}))
}

// parseKeyPair reads the contents of two files, which may be the same. Its errors name the one at fault.
func parseKeyPair(certificateFile string, certificates []byte, keyFile string, key []byte) (tls.Certificate, error) {
	chain, err := parseCertificates(certificates)
	if err != nil {
		return tls.Certificate{}, fmt.Errorf("%s: %w", certificateFile, err)
	}
	keys, err := parsePrivateKeys(key)
	if err != nil {
		return tls.Certificate{}, fmt.Errorf("%s: %w", keyFile, err)
	}

	pair, err := keyPair(chain, keys[0])
	if err != nil {
		return pair, fmt.Errorf("%s with the key in %s: %w", certificateFile, keyFile, err)
	}
	return pair, nil
}
