package pki_test

import (
	"bytes"
	"crypto/x509"
	"encoding/pem"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/testenv"
)

// formsOfPEM takes a file with one block.
func formsOfPEM(t *testing.T, text string) map[string]string {
	t.Helper()
	block, _ := pem.Decode([]byte(text))

	forms := testenv.Saved(t, text)
	forms["DER"] = string(block.Bytes)
	forms["indented"] = "  " + strings.ReplaceAll(text, "\n", " \n\t")
	forms["no-break spaces"] = strings.NewReplacer(" ", "\u00A0", "\n", "\n\u00A0").Replace(text)
	forms["on one line"] = strings.ReplaceAll(text, "\n", " ")
	forms["double-spaced"] = strings.ReplaceAll(text, "\n", "\n\n")
	forms["a heading in Windows-1252"] = "friendlyName: Z\xfcrich\n" + text
	return forms
}

func TestFlagsAndLeavesTakeTheSameCertificates(t *testing.T) {
	dir := datadir.Dir(t.TempDir())
	server, ca := issue(t, dir, "localhost")

	for name, saved := range formsOfPEM(t, testenv.Read(t, dir.Path(datadir.CA))) {
		t.Run(name, func(t *testing.T) {
			wantCA := func(found []*x509.Certificate, err error) {
				t.Helper()
				if err != nil || len(found) != 1 || !found[0].Equal(ca) {
					t.Errorf("got %d certificates, %v", len(found), err)
				}
			}
			wantCA(pki.ReadCertificates(testenv.File(t, saved)))
			wantCA(pki.ParseCertData([]byte(saved)))

			pool, err := pki.ReadCAs(testenv.File(t, saved))
			if err == nil {
				_, err = server.Verify(x509.VerifyOptions{Roots: pool.Value()})
			}
			if err == nil {
				err = pki.CheckCertData([]byte(saved))
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
}

func TestFlagsAndLeavesTakeTheSameKeys(t *testing.T) {
	dir := datadir.Dir(t.TempDir())
	issue(t, dir, "localhost")
	forms := formsOfPEM(t, testenv.Read(t, dir.Path("server.key")))

	for name, saved := range forms {
		if _, err := pki.OperatorCertificate(dir.Path("server.pem"), testenv.File(t, saved)); err != nil {
			t.Errorf("%s, as a file: %v", name, err)
		}
		key, err := pki.ParseKey("one-asymmetric-key-format", []byte(saved))
		if err != nil || !bytes.Equal(key.PKCS8, []byte(forms["DER"])) {
			t.Errorf("%s, as a leaf: %v", name, err)
		}
	}
}

func TestNoCertificateOfABundleIsLostInSilence(t *testing.T) {
	dir := datadir.Dir(t.TempDir())
	issue(t, dir, "localhost")
	one := testenv.Read(t, dir.Path(datadir.CA))

	for _, joined := range []string{"\uFEFF" + one + "\uFEFF" + one, strings.TrimSpace(one) + one} {
		if found, err := pki.ParseCertData([]byte(joined)); err != nil || len(found) != 2 {
			t.Errorf("got %d certificates, %v", len(found), err)
		}
	}

	cut := one + one[:len(one)/2]
	_, ofFile := pki.ReadCertificates(testenv.File(t, cut))
	for _, err := range []error{ofFile, pki.CheckCertData([]byte(cut))} {
		if err == nil || !strings.Contains(err.Error(), "cut short") {
			t.Errorf("got %v", err)
		}
	}
	if found, err := pki.ParseCertData([]byte(cut)); err != nil || len(found) != 1 {
		t.Errorf("a leaf that was stored so gives %d certificates, %v", len(found), err)
	}
}

func TestAPassphraseIsNamed(t *testing.T) {
	for _, block := range []*pem.Block{
		{Type: "ENCRYPTED PRIVATE KEY", Bytes: []byte("any")},
		{Type: "RSA PRIVATE KEY", Headers: map[string]string{"Proc-Type": "4,ENCRYPTED"}, Bytes: []byte("any")},
	} {
		_, err := pki.ParseKey("rsa-private-key-format", pem.EncodeToMemory(block))
		if err == nil || !strings.Contains(err.Error(), "has a passphrase") {
			t.Errorf("%s: got %v", block.Type, err)
		}
	}
}
