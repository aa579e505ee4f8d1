package pki_test

import (
	"bytes"
	"crypto/x509"
	"os/exec"
	"testing"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/testenv"
)

func issue(t *testing.T, dir datadir.Dir, hosts ...string) (server, ca *x509.Certificate) {
	t.Helper()
	pair, ca, err := pki.ServerCertificate(dir, "server", hosts)
	if err != nil {
		t.Fatal(err)
	}
	return pair.Leaf, ca
}

func TestANewHostGetsANewCertificateFromTheSameCA(t *testing.T) {
	dir := datadir.Dir(t.TempDir())
	first, ca := issue(t, dir, "localhost")
	if again, _ := issue(t, dir, "localhost"); !again.Equal(first) {
		t.Error("a certificate that still serves was replaced")
	}
	wider, _ := issue(t, dir, "localhost", "::1")
	options := x509.VerifyOptions{DNSName: "::1", Roots: x509.NewCertPool()}
	options.Roots.AddCert(ca)
	if _, err := wider.Verify(options); err != nil {
		t.Error(err)
	}
}

func TestCertDataIsTheCMSThatOpenSSLWrites(t *testing.T) {
	dir := datadir.Dir(t.TempDir())
	_, ca := issue(t, dir, "localhost")
	theirs, err := exec.CommandContext(t.Context(), testenv.Program(t, "openssl"), "crl2pkcs7", "-nocrl", "-outform",
		"DER", "-certfile", dir.Path(datadir.CA)).Output()
	if err != nil {
		t.Fatal(err)
	}
	if ours, err := pki.CertData(ca); err != nil || !bytes.Equal(ours, theirs) {
		t.Errorf("got %x, %v\nwant %x", ours, err, theirs)
	}
	asPEM := testenv.Read(t, dir.Path(datadir.CA))
	for form, octets := range map[string][]byte{"CMS": theirs, "DER": ca.Raw, "PEM": []byte(asPEM)} {
		if found, err := pki.ParseCertData(octets); err != nil || len(found) != 1 || !found[0].Equal(ca) {
			t.Errorf("%s: got %d certificates, %v", form, len(found), err)
		}
	}
	if err := pki.CheckCertData([]byte(asPEM + testenv.Read(t, dir.Path("ca.key")))); err == nil {
		t.Error("a file with a private key was taken")
	}
}
