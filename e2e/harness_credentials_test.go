package e2e

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/base64"
	"encoding/json"
	"encoding/pem"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/linecast/linecast/internal/testenv"
)

// commandWithInput runs a command on the node's directory, and returns its exit status and all that it printed.
func (n *node) commandWithInput(input string, args ...string) (status int, output string) {
	n.t.Helper()
	cmd := linecast(append(args, "--dir", n.dir)...)
	cmd.Stdin = strings.NewReader(input)
	p, status := run(n.t, cmd)
	return status, p.stdout.String() + p.stderr.String()
}

// givePassword runs "user add" or "user passwd".
func (n *node) givePassword(input string, args ...string) {
	n.t.Helper()
	if status, output := n.commandWithInput(input, append([]string{"user"}, args...)...); status != 0 {
		n.t.Fatal(output)
	}
}

func (c client) withPassword(name, password string) client {
	return c.with("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(name+":"+password)))
}

func (c client) withToken(token string) client { return c.with("Authorization", "Bearer "+token) }

// probe reads what only the group admin may: 200 for its members, 404 for other users, 401 for strangers.
func (c client) probe() reply {
	c.t.Helper()
	return c.get(nacmPath)
}

// flowingStream returns a new subscription's stream once it has carried an update.
func (c client) flowingStream() *feed {
	c.t.Helper()
	stream := c.stream(c.establish(allInterfaces).URI)
	stream.next(update)
	return stream
}

// wantFlowing checks that updates are still being made for the stream.
func (f *feed) wantFlowing() {
	f.t.Helper()
	// A stream's credentials are checked every second.
	later := time.Now().Add(1200 * time.Millisecond)
	f.until("a later update", func(e event) bool { return e.time.After(later) })
}

// wantStreamToExpire asks for ever longer-lived credentials, until even a loaded machine opens a stream with them.
// It returns once that stream has ended, which must not be before the expiry.
func wantStreamToExpire(t *testing.T, owner client, credentials func(expiry time.Time) client) {
	t.Helper()
	uri := owner.establish(allInterfaces).URI
	for life := 2 * time.Second; life < patience; life *= 2 {
		expiry := time.Now().Add(life).Truncate(time.Second)
		user := credentials(expiry)
		response := user.with("Accept", "text/event-stream").open(http.MethodGet, uri, "")
		var events transcript
		err := response.Write(&events)
		_ = response.Body.Close()
		if time.Now().Before(expiry) || err != nil {
			t.Fatalf("the stream did not last until the expiry, or did not end (%v):\n%.1000s", err, &events)
		}
		if response.StatusCode == http.StatusOK {
			wantContains(t, events.String(), "has expired")
			user.probe().want(http.StatusUnauthorized, "has expired")
			return
		}
	}
	t.Fatal("no stream was opened")
}

type auditEntry struct {
	User, Auth, Credential, From, Method, Path, Outcome, Reason string
	Groups                                                      []string
	Recovery                                                    bool
	Status                                                      int
	ErrorTag                                                    string `json:"error-tag"`
}

func (n *node) auditEntries() (entries []auditEntry) {
	n.t.Helper()
	for line := range strings.Lines(testenv.Read(n.t, n.file("audit.log"))) {
		var entry auditEntry
		if err := json.Unmarshal([]byte(line), &entry); err != nil {
			n.t.Fatalf("%v in %s", err, line)
		}
		entries = append(entries, entry)
	}
	return entries
}

func (n *node) lastAuditEntry() auditEntry {
	n.t.Helper()
	entries := n.auditEntries()
	return entries[len(entries)-1]
}

// putFile replaces a file in one step.
func putFile(t *testing.T, path, content string) string {
	t.Helper()
	if err := os.WriteFile(path+".new", []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Rename(path+".new", path); err != nil {
		t.Fatal(err)
	}
	return path
}

func newSigningKey() *ecdsa.PrivateKey { return must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader)) }

// certify returns a certificate with its chain. Without a signer it signs itself.
func certify(template x509.Certificate, signer *tls.Certificate) tls.Certificate {
	key := newSigningKey()
	if signer == nil {
		signer = &tls.Certificate{Leaf: &template, PrivateKey: key}
	}
	template.NotBefore = time.Now().Add(-time.Hour)
	if template.NotAfter.IsZero() {
		template.NotAfter = time.Now().AddDate(1, 0, 0)
	}
	der := must(x509.CreateCertificate(rand.Reader, &template, signer.Leaf, key.Public(), signer.PrivateKey))
	return tls.Certificate{
		Certificate: slices.Concat([][]byte{der}, signer.Certificate),
		PrivateKey:  key,
		Leaf:        must(x509.ParseCertificate(der)),
	}
}

func certifyCA(name string, signer *tls.Certificate) *tls.Certificate {
	return new(certify(x509.Certificate{
		Subject:               pkix.Name{CommonName: name},
		IsCA:                  true,
		BasicConstraintsValid: true,
		KeyUsage:              x509.KeyUsageCertSign,
	}, signer))
}

func chainAsPEM(chain ...[]byte) string {
	var text []byte
	for _, der := range chain {
		text = append(text, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})...)
	}
	return string(text)
}

func keyAsPEM(certificate tls.Certificate) string {
	return string(pem.EncodeToMemory(&pem.Block{
		Type:  "PRIVATE KEY",
		Bytes: must(x509.MarshalPKCS8PrivateKey(certificate.PrivateKey)),
	}))
}
