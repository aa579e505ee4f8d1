package e2e

import (
	"crypto/tls"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

// isolatedLink is where an isolated parent takes agents.
const isolatedLink = "127.0.0.1:8444"

// The credentials are those of testdata/make-credentials.
func TestEachReleasesCredentialsKeepTheirMeaning(t *testing.T) {
	t.Parallel()
	for _, release := range must(os.ReadDir(fixtures)) {
		t.Run(release.Name(), func(t *testing.T) {
			ns := newNetns(t)
			n := ns.isolatedNode(copyFixture(t, release.Name()), "--agent-listen", isolatedLink)
			n.wantAuthorityOf(filepath.Join(fixtures, release.Name()))
			n.wantStoredPasswords()
			n.wantStoredTokens()
			n.wantStoredAgents(ns)

			// Each of these makes this build write one of the files anew.
			n.givePassword("new", "add", "newcomer")
			n.command("token", "revoke", n.token("newcomer"))
			n.issue(4)
			n.wantStoredPasswords()
			n.wantStoredTokens()
			n.wantStoredAgents(ns)
		})
	}
}

// wantAuthorityOf allows for a renewal, after which the release's ca.pem still verifies the server.
func (n *node) wantAuthorityOf(fixture string) {
	n.t.Helper()
	stored := must(tls.LoadX509KeyPair(filepath.Join(fixture, "ca.pem"), filepath.Join(fixture, "ca.key"))).Leaf
	response := n.open(http.MethodGet, n.url+"/healthz", "")
	defer response.Body.Close()

	served := response.TLS.PeerCertificates[0]
	wantEqual(n.t, "the issuer of the server's certificate", served.Issuer.String(), stored.Subject.String())
	if err := served.CheckSignatureFrom(stored); err != nil {
		n.t.Error("the stored CA did not sign the server's certificate:", err)
	}
}

func (n *node) wantStoredPasswords() {
	n.t.Helper()
	wantContains(n.t, n.command("user", "list"), "olga\tadmin,operators", "sam")
	n.withPassword("olga", "naïve: pass").probe().want(http.StatusOK)
	n.withPassword("sam", "second").probe().want(http.StatusNotFound)
	n.withPassword("sam", "first").probe().want(http.StatusUnauthorized)
	n.withPassword("gone", "removed").probe().want(http.StatusUnauthorized)
}

func (n *node) wantStoredTokens() {
	n.t.Helper()
	probe := func(name string) reply {
		token := testenv.Read(n.t, n.file("clients/"+name+".token"))
		return n.withToken(strings.TrimSpace(token)).probe()
	}
	probe("valid").want(http.StatusOK)
	probe("older-key").want(http.StatusOK)
	probe("recovery").want(http.StatusOK)
	probe("after-revoked-user").want(http.StatusNotFound)

	probe("retired-key").want(http.StatusUnauthorized, "retired")
	probe("revoked").want(http.StatusUnauthorized, "revoked")
	probe("revoked-id").want(http.StatusUnauthorized, "revoked")
	probe("revoked-user").want(http.StatusUnauthorized, "revoked")
}

func (n *node) wantStoredAgents(ns netns) {
	n.t.Helper()
	startCard := func(id uint32, name string) *process {
		return start(n.t, ns.inside(linecast("agent", "--parent", "https://"+isolatedLink,
			"--credentials", n.file("clients/"+name+".pem"), "--id", decimal(id),
			"--source-port", decimal(28500+id), "--source", "sim", "--ports", "2")))
	}
	startCard(2, "revoked").wantFailure("revoked")
	startCard(3, "replaced").wantFailure("replaced")

	for id, name := range map[uint32]string{1: "valid", 3: "replacement"} {
		port := interfacePath("xe-" + decimal(id) + "/0/0")
		card := startCard(id, name)
		n.awaitData(port, "oper-status")
		card.stop(syscall.SIGTERM)
		n.awaitAbsence(port)
	}
}
