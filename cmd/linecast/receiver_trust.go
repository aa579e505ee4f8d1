package main

import (
	"crypto/x509"
	"encoding/base64"
	"fmt"
	"strings"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/yang/codec"
)

const truststoreFile = "truststore.json"

// receiverCertificate also writes the PATCH body that makes a parent trust the receiver.
func receiverCertificate(dir datadir.Dir, hosts []string) (*pki.Server, error) {
	if err := dir.Create(); err != nil {
		return nil, fmt.Errorf("--dir: %w", err)
	}
	certificate, err := pki.OpenServer(dir, "receiver", hosts)
	if err != nil {
		return certificate, err
	}
	body, err := truststoreBody("collectors", certificate.CA().Subject.CommonName, certificate.CA())
	if err == nil {
		err = dir.Write(truststoreFile, body, datadir.Public)
	}
	return certificate, err
}

// truststoreBody numbers the certificates after the first.
func truststoreBody(bag, name string, authorities ...*x509.Certificate) ([]byte, error) {
	const body = `{"ietf-truststore:truststore": {"certificate-bags": {"certificate-bag": [
  {"name": %s, "certificate": [%s]}
]}}}
`
	entries := make([]string, len(authorities))
	for i, ca := range authorities {
		certData, err := pki.CertData(ca)
		if err != nil {
			return nil, err
		}
		entry := name
		if i > 0 {
			entry += fmt.Sprint("-", i+1)
		}
		entries[i] = fmt.Sprintf(`{"name": %s, "cert-data": %q}`, quoted(entry), base64.StdEncoding.EncodeToString(certData))
	}
	return fmt.Appendf(nil, body, quoted(bag), strings.Join(entries, ", ")), nil
}

func quoted(text string) []byte { return codec.AppendJSONString(nil, text) }
