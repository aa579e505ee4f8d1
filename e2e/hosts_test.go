package e2e

import (
	"crypto/tls"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/testenv"
)

// A hub is a node that takes agents over TLS.
type hub struct {
	*node
	link string
}

func newHub(t *testing.T) hub {
	t.Helper()
	address := fmt.Sprint("127.0.0.1:", testenv.Port(t))
	return hub{newNode(t, 0, "--agent-listen", address), "https://" + address}
}

// issue returns a file that is outside the parent's directory.
func (n *node) issue(id uint32, args ...string) string {
	n.t.Helper()
	path := filepath.Join(n.t.TempDir(), "card.pem")
	n.command(append([]string{"credentials", "issue", path, "--id", decimal(id)}, args...)...)
	return path
}

func (h hub) startCard(id uint32, credentials string) *process {
	h.t.Helper()
	h.ports[id] = testenv.Port(h.t)
	return start(h.t, linecast("agent", "--parent", h.link, "--credentials", credentials,
		"--id", decimal(id), "--source-port", decimal(h.ports[id]), "--source", "sim", "--ports", "2"))
}

func (p *process) wantFailure(parts ...string) {
	p.t.Helper()
	wantEqual(p.t, "the exit status", p.wait(), 1)
	wantContains(p.t, p.stderr.String(), parts...)
}

func TestAnAgentOverTLSWorksUntilItIsRevoked(t *testing.T) {
	t.Parallel()
	h := newHub(t)
	first := h.issue(1)
	wantEqual(t, "the file's mode", must(os.Stat(first)).Mode().Perm(), 0o600)
	// As it is after a trip through another system's editor.
	second := filepath.Join(t.TempDir(), "card.pem")
	text := "\ufeff" + strings.ReplaceAll(h.command("credentials", "issue", "-", "--id", "2"), "\n", "\r\n")
	if err := os.WriteFile(second, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	one, two := h.startCard(1, first), h.startCard(2, second)
	h.awaitData(interfacesPath, "xe-1/0/0")
	h.awaitData(interfacesPath, "xe-2/0/0")
	collector := h.addCollector(collectorOptions{})
	h.configure(1, allInterfaces)
	collector.wantList(started, 1, 2)
	collector.nextFrom(2)
	h.stream(h.establish(allInterfaces).URI).nextFrom(1)

	h.command("credentials", "revoke", "--id", "2")
	collector.wantList(modified, 1)
	two.wantFailure("revoked")
	h.startCard(2, second).wantFailure("revoked")
	wantEqual(t, "the ids with credentials", strings.Fields(h.command("credentials", "list"))[0], "1")

	start(t, linecast("credentials", "issue", "-", "--id", "1", "--dir", h.dir)).wantFailure("--replace")
	start(t, linecast("credentials", "issue", first, "--id", "3", "--dir", h.dir)).wantFailure("is there already")
	start(t, linecast("credentials", "revoke", "--id", "3", "--dir", h.dir)).wantFailure("has no credentials")
	replaced := h.issue(1, "--replace")
	one.wantFailure("replaced")
	h.startCard(1, replaced)
	collector.skip()
	collector.until("an update from the new port", func(e event) bool { return e.port == h.ports[1] })
}

func TestCredentialsSpeakForOneIDOfOneParent(t *testing.T) {
	t.Parallel()
	h, other := newHub(t), newHub(t)
	own, foreign := h.issue(1), other.issue(1)
	h.startCard(2, own).wantFailure("those of publisher 1, not 2")
	h.startCard(1, foreign).await("not the --agent-listen of the parent that issued")
	h.startCard(1, h.file("ca.pem")).wantFailure("a key and two certificates")

	config := must(pki.AgentConfig(own))
	post := func(route, body string, certificates []tls.Certificate) (int, error) {
		transport := &http.Transport{TLSClientConfig: config.Clone(), Protocols: link.Protocols()}
		defer transport.CloseIdleConnections()
		transport.TLSClientConfig.Certificates = certificates
		response, err := (&http.Client{Transport: transport}).Post(h.link+route, "", strings.NewReader(body))
		if err != nil {
			return 0, err
		}
		return response.StatusCode, response.Body.Close()
	}
	wantEqual(t, "its own events", must(post(link.EventsRoute, `{"publisher": 1}`, config.Certificates)),
		http.StatusNoContent)
	wantEqual(t, "another's events", must(post(link.EventsRoute, `{"publisher": 2}`, config.Certificates)),
		http.StatusConflict)
	wantEqual(t, "another's update", must(post(link.RelayRoute+"2/1", "{}", config.Certificates)), http.StatusConflict)
	for name, certificates := range map[string][]tls.Certificate{
		"no":               nil,
		"another parent's": must(pki.AgentConfig(foreign)).Certificates,
	} {
		if status, err := post(link.SchemaRoute, "", certificates); err == nil {
			t.Errorf("%s certificate got an answer, with status %d", name, status)
		}
	}
}

func TestARestartedCardTakesOverFromItsSilentSession(t *testing.T) {
	t.Parallel()
	h := newHub(t)
	credentials := h.issue(1)
	old := h.startCard(1, credentials)
	h.awaitData(interfacesPath, "xe-1/0/0")
	old.signal(syscall.SIGSTOP) // Like a card that loses power, it closes no connection.
	h.startCard(1, credentials).await("registered with the parent")
}
