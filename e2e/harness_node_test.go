package e2e

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net/http"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

// A node is a parent and its agents. Its own requests are the administrator's.
type node struct {
	client
	dir    string
	args   []string
	parent *process
	agents map[uint32]*process
	// ports holds each publisher's source port.
	ports map[uint32]uint16
}

// newNode starts a parent with simulated cards 1, 2, … of two ports each.
func newNode(t *testing.T, cards uint32, parentArgs ...string) *node {
	t.Helper()
	n := &node{dir: tempDir(t), agents: map[uint32]*process{}, ports: map[uint32]uint16{0: testenv.Port(t)}}
	address := fmt.Sprint("127.0.0.1:", testenv.Port(t))
	n.args = slices.Concat([]string{
		"parent", "--dir", n.dir, "--listen", address, "--source-port", decimal(n.ports[0]),
	}, parentArgs)
	n.t = t
	n.startParent()
	n.client = clientOf(t, n.dir, "https://"+address)
	for id := range cards {
		n.addCard(id + 1)
	}
	return n
}

func decimal[N uint16 | uint32](n N) string { return strconv.Itoa(int(n)) }

func clientOf(t *testing.T, dir, url string) client {
	t.Helper()
	token := strings.TrimSpace(testenv.Read(t, filepath.Join(dir, "admin.token")))
	return client{
		t:      t,
		url:    url,
		http:   trusting(t, filepath.Join(dir, "ca.pem")),
		header: http.Header{"Authorization": {"Bearer " + token}},
	}
}

func trusting(t *testing.T, caFile string, identity ...tls.Certificate) *http.Client {
	t.Helper()
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM([]byte(testenv.Read(t, caFile)))
	transport := &http.Transport{
		TLSClientConfig:   &tls.Config{RootCAs: roots, Certificates: identity},
		ForceAttemptHTTP2: true,
	}
	t.Cleanup(transport.CloseIdleConnections)
	return &http.Client{Transport: transport, Timeout: 2 * patience}
}

func (n *node) file(name string) string { return filepath.Join(n.dir, name) }

func (n *node) startParent() {
	n.t.Helper()
	if n.http != nil {
		n.http.CloseIdleConnections()
	}
	n.parent = start(n.t, linecast(n.args...))
	n.parent.await("msg=ready")
}

func (n *node) agentArgs(id uint32, port uint16, source ...string) []string {
	return slices.Concat([]string{
		"agent", "--parent", n.file("agents.sock"), "--id", decimal(id), "--source-port", decimal(port),
	}, source)
}

func (n *node) addCard(id uint32, args ...string) {
	n.t.Helper()
	n.addAgent(id, append([]string{"--source", "sim", "--ports", "2"}, args...)...)
}

// addAgent returns once the parent has the agent's claims.
func (n *node) addAgent(id uint32, source ...string) {
	n.t.Helper()
	if n.ports[id] == 0 {
		n.ports[id] = testenv.Port(n.t)
	}
	n.agents[id] = start(n.t, linecast(n.agentArgs(id, n.ports[id], source...)...))
	eventually(n.t, "the agent has claims", func() bool {
		return strings.Contains(n.get(publishersPath+"/publisher="+decimal(id)).body, `claim"`)
	})
}

// as returns a client with a token from the token command.
func (n *node) as(user string, args ...string) client {
	n.t.Helper()
	return n.with("Authorization", "Bearer "+n.token(user, args...))
}

func (n *node) token(user string, args ...string) string {
	n.t.Helper()
	return n.command(append([]string{"token", "--user", user}, args...)...)
}

// command runs a command on the node's directory and returns what it printed.
func (n *node) command(args ...string) string {
	n.t.Helper()
	p, status := run(n.t, linecast(append(args, "--dir", n.dir)...))
	if status != 0 {
		n.t.Fatalf("%v ended with status %d", args, status)
	}
	return strings.TrimSuffix(p.stdout.String(), "\n")
}
