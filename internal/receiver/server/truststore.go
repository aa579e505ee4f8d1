package server

import (
	"crypto/x509"
	"encoding/base64"
	"fmt"
	"strings"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/process/option"
	"github.com/linecast/linecast/internal/yang/codec"
)

// TruststoreFile has the PATCH body that makes a parent trust the receiver.
const TruststoreFile = "truststore.json"

// OpenCertificate returns a certificate from the directory's own CA, and writes the TruststoreFile there.
func OpenCertificate(dir datadir.Dir, hosts []string) (*pki.Server, error) {
	if err := dir.Create(); err != nil {
		return nil, option.Blame(option.Dir, err)
	}

	certificate, err := pki.OpenServer(dir, "receiver", hosts)
	if err != nil {
		return nil, err
	}

	ca := certificate.CA()
	body, err := TruststoreBody("collectors", ca.Subject.CommonName, ca)
	if err != nil {
		return nil, err
	}
	return certificate, dir.Write(TruststoreFile, body, datadir.Public)
}

// TruststoreBody returns the PATCH body that puts CAs in a bag. It numbers the certificates after the first.
func TruststoreBody(bag, name string, authorities ...*x509.Certificate) ([]byte, error) {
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
		entries[i] = fmt.Sprintf(`{"name": %s, "cert-data": %q}`,
			codec.AppendJSONString(nil, entry), base64.StdEncoding.EncodeToString(certData))
	}
	return fmt.Appendf(nil, body, codec.AppendJSONString(nil, bag), strings.Join(entries, ", ")), nil
}
