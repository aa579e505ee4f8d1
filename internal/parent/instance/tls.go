package instance

import (
	"cmp"
	"crypto/x509"
	"encoding/base64"
	"strings"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
)

const (
	bagList = model.Truststore + "/certificate-bags/certificate-bag"
	keyList = model.Keystore + "/asymmetric-keys/asymmetric-key"
)

// compileTLS compiles a container that has the parameters of ietf-tls-client, and is at where.
func compileTLS(config, parameters *data.Node, where data.Path) (*notif.TLS, error) {
	const (
		inline    = "client-identity/certificate/inline-definition"
		reference = "client-identity/certificate/central-keystore-reference"
	)
	t := &notif.TLS{
		Authorities: trusted(config, parameters.At("server-authentication/ca-certs")),
		Pinned:      trusted(config, parameters.At("server-authentication/ee-certs")),
	}
	if parameters.At("client-identity") == nil {
		return t, nil
	}

	pair := parameters.At(inline)
	pairAt := where.Along(inline)
	certificate := pair
	certificateAt := pairAt
	if name := parameters.Get(reference + "/asymmetric-key"); name.Exists() {
		pair = config.Entry(keyList, name)
		certificate = pair.Entry("certificates/certificate", parameters.Get(reference+"/certificate"))
		pairAt = data.PathTo(pair)
		certificateAt = pairAt.Along("certificates").To(certificate)
	}
	if !certificate.Get("cert-data").Exists() {
		const cause = "it needs a key with its cert-data, inline or in the keystore"
		return nil, invalidAt(where, "client-identity/certificate", cause)
	}
	key, err := privateKey(pair, pairAt)
	if err != nil {
		return nil, err
	}
	t.Key = key.PKCS8
	t.Chain, err = chainOf(key, certificate, certificateAt)
	return t, err
}

// trusted returns the DER certificates that a ca-certs or ee-certs container holds or refers to.
func trusted(config, certs *data.Node) (der [][]byte) {
	entries := certs.List("inline-definition/certificate")
	if bag := certs.Get("central-truststore-reference"); bag.Exists() {
		entries = config.Entry(bagList, bag).List("certificate")
	}
	for _, entry := range entries {
		certificates, _ := parseCertData(entry.Get("cert-data")) // checkCertificates has seen it.
		for _, certificate := range certificates {
			der = append(der, certificate.Raw)
		}
	}
	return der
}

func privateKey(pair *data.Node, where data.Path) (pki.Key, error) {
	_, format, _ := strings.Cut(pair.Get("private-key-format").String(), ":")
	key, err := pki.ParseKey(pki.KeyFormat(format), octets(pair.Get("cleartext-private-key")))
	if err != nil {
		return key, invalidAt(where, "cleartext-private-key", err.Error())
	}
	if public := pair.Get("public-key"); public.Exists() {
		if err := key.CheckPublic(octets(public)); err != nil {
			return key, invalidAt(where, "public-key", err.Error())
		}
	}
	return key, nil
}

func chainOf(key pki.Key, holder *data.Node, where data.Path) (chain [][]byte, err error) {
	certificates, err := parseCertData(holder.Get("cert-data"))
	if err == nil {
		chain, err = key.Chain(certificates)
	}
	if err != nil {
		return nil, invalidAt(where, "cert-data", err.Error())
	}
	return chain, nil
}

// octets decodes a leaf of type binary, whose value is valid base64.
func octets(v data.Value) []byte {
	decoded, _ := base64.StdEncoding.DecodeString(v.String())
	return decoded
}

func parseCertData(v data.Value) ([]*x509.Certificate, error) { return pki.ParseCertData(octets(v)) }

// CheckCredentials refuses an edit that writes a certificate or key which could not be used.
func CheckCredentials(before, after *data.Node) error {
	return cmp.Or(checkCertificates(before, after), checkKeystore(before, after))
}

// checkCertificates refuses an edit that writes a cert-data without a certificate in it.
func checkCertificates(before, after *data.Node) error {
	for change := range data.Diff(before, after) {
		leaf := change.Path.Last().Node
		if leaf.Name != "cert-data" || change.Operation == data.Delete {
			continue
		}
		if err := pki.CheckCertData(octets(after.Find(change.Path.Parent()).Value(leaf))); err != nil {
			return fault.New(fault.InvalidValue, change.Path.String(), "cert-data: "+err.Error())
		}
	}
	return nil
}

// checkKeystore refuses an edit that leaves a key unusable, whether or not anything refers to it yet.
func checkKeystore(before, after *data.Node) error {
	for _, pair := range after.List(keyList) {
		if data.Equal(before.Entry(keyList, pair.Keys()...), pair) {
			continue
		}
		where := data.PathTo(pair)
		key, err := privateKey(pair, where)
		if err != nil {
			return err
		}
		for _, certificate := range pair.List("certificates/certificate") {
			if _, err := chainOf(key, certificate, where.Along("certificates").To(certificate)); err != nil {
				return err
			}
		}
	}
	return nil
}
