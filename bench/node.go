//go:build linux

package main

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

const subscriptionsPath = "/restconf/data/ietf-subscribed-notifications:subscriptions"

// A node is a parent and its agents, as processes, with a sink as its receiver instance.
type node struct {
	*sink
	rig              *rig
	binary, dir, url string
	args             []string
	client           *http.Client
	token            string
	parent           *exec.Cmd
	stopParent       func()
	agents           []*exec.Cmd
}

func newNode(r *rig, parentArgs ...string) *node {
	n := &node{sink: newSink(r), rig: r, binary: r.path("linecast"), dir: must(os.MkdirTemp(r.dir, ""))}
	if _, err := os.Stat(n.binary); err != nil {
		output(exec.Command("go", "build", "-o", n.binary, "./cmd/linecast"))
	}
	address := fmt.Sprint("127.0.0.1:", freePort())
	n.url = "https://" + address
	n.args = []string{"parent", "--dir", n.dir, "--listen", address, "--source-port", fmt.Sprint(freePort())}
	n.args = append(n.args, parentArgs...)
	n.startParent()
	n.request(http.MethodPatch, subscriptionsPath, fmt.Sprintf(`{"ietf-subscribed-notifications:subscriptions": {
		"ietf-subscribed-notif-receivers:receiver-instances": {"receiver-instance": [{"name": "sink",
		"ietf-https-notif-transport:https-receiver": {"tls": {
		"tcp-client-parameters": {"remote-address": "127.0.0.1", "remote-port": %d},
		"http-client-parameters": {"path": ""},
		"tls-client-parameters": {"server-authentication": {"ee-certs": {"inline-definition":
			{"certificate": [{"name": "c", "cert-data": %q}]}}}}}}}]}}}`,
		n.port(), base64.StdEncoding.EncodeToString(n.server.Certificate().Raw)))
	return n
}

func (n *node) startParent() {
	n.parent, n.stopParent = n.rig.start(n.binary, n.args...)
	await("the parent has a token", func() bool {
		token, err := os.ReadFile(filepath.Join(n.dir, "admin.token"))
		n.token = strings.TrimSpace(string(token))
		return err == nil
	})
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(must(os.ReadFile(filepath.Join(n.dir, "ca.pem"))))
	n.client = &http.Client{
		Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}, ForceAttemptHTTP2: true},
	}
	await("the parent answers", func() bool {
		response, err := n.client.Get(n.url + "/healthz")
		return err == nil && response.Body.Close() == nil
	})
}

func (n *node) request(method, path, body string) []byte {
	status, reply := n.try(method, path, body)
	require(status < http.StatusMultipleChoices, fmt.Sprintf("%s succeeds: %.500s", method, reply))
	return reply
}

func (n *node) try(method, path, body string) (status int, reply []byte) {
	request := must(http.NewRequest(method, n.url+path, strings.NewReader(body)))
	request.Header = http.Header{"Authorization": {"Bearer " + n.token}, "Content-Type": {"application/yang-data+json"}}
	response, err := n.client.Do(request)
	check(err)
	defer response.Body.Close()
	return response.StatusCode, must(io.ReadAll(response.Body))
}

// addCard starts the next simulated card.
func (n *node) addCard(ports int, args ...string) (stop func()) {
	return n.addAgent(append([]string{"--source", "sim", "--ports", fmt.Sprint(ports)}, args...)...)
}

func (n *node) addAgent(args ...string) (stop func()) {
	agent, stop := n.rig.start(agentBinary(n.rig), append([]string{
		"--parent", n.dir, "--id", fmt.Sprint(len(n.agents) + 1), "--source-port", fmt.Sprint(freePort()),
	}, args...)...)
	n.agents = append(n.agents, agent)
	return stop
}

// agentBinary builds linecast-agent as a release does.
func agentBinary(r *rig) string {
	binary := r.path("linecast-agent")
	if _, err := os.Stat(binary); err != nil {
		build := exec.Command("go", "build", "-ldflags", "-s -w", "-o", binary, "./cmd/linecast-agent")
		build.Env = append(os.Environ(), "CGO_ENABLED=0")
		output(build)
	}
	return binary
}

func (n *node) addCards(count, ports int, args ...string) {
	for range count {
		n.addCard(ports, args...)
	}
	n.awaitClaims()
}

func (n *node) awaitClaims() {
	await("the agents have claims", func() bool {
		return bytes.Count(n.request(http.MethodGet, "/restconf/data/linecast:publishers?fields=publisher/claim", ""),
			[]byte(`"claim"`)) == len(n.agents)+1
	})
}

func terms(filter string, period int) string {
	return fmt.Sprintf(`"ietf-yang-push:datastore": "ietf-datastores:operational",
		"ietf-yang-push:datastore-xpath-filter": %q,
		"ietf-yang-push:periodic": {"period": %d}`, filter, period)
}

// configure writes the subscriptions from first to last, in one PATCH.
func (n *node) configure(first, last int, termsOf func(id int) string) {
	var entries []string
	for id := first; id <= last; id++ {
		entries = append(entries,
			fmt.Sprintf(`{"id": %d, %s, "receivers": {"receiver": [{"name": "r", `+
				`"ietf-subscribed-notif-receivers:receiver-instance-ref": "sink"}]}}`, id, termsOf(id)))
	}
	n.request(http.MethodPatch, subscriptionsPath,
		`{"ietf-subscribed-notifications:subscriptions": {"subscription": [`+strings.Join(entries, ",")+"]}}")
}

// cpuOf returns the seconds that processes have used, to the nanosecond.
func cpuOf(processes ...*exec.Cmd) (seconds float64) {
	for _, cmd := range processes {
		for _, thread := range must(filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", cmd.Process.Pid))) {
			seconds += must(strconv.ParseFloat(strings.Fields(string(must(os.ReadFile(thread))))[0], 64)) / 1e9
		}
	}
	return seconds
}

// memoryOf returns a figure of a process in MB: VmRSS for all that is resident,
// RssAnon for what no other process shares.
func memoryOf(cmd *exec.Cmd, figure string) float64 {
	_, rest, _ := strings.Cut(string(must(os.ReadFile(fmt.Sprintf("/proc/%d/status", cmd.Process.Pid)))), figure+":")
	return must(strconv.ParseFloat(strings.Fields(rest)[0], 64)) * 1024 / 1e6
}
