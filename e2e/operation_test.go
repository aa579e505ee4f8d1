package e2e

import (
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/linecast/linecast/internal/testenv"
)

// A metricsPort is where a process serves its metrics.
type metricsPort struct{ client }

func metricsOf(p *process) metricsPort {
	return metricsPort{client{p.t, p.await(`(http://[\d.:]+)/metrics`)[1], http.DefaultClient, http.Header{}}}
}

func (m metricsPort) value(series string) float64 {
	m.t.Helper()
	match := regexp.MustCompile(`(?m)^linecast_` + regexp.QuoteMeta(series) + ` (\S+)$`).FindStringSubmatch(
		m.get("/metrics").want(http.StatusOK).body)
	if match == nil {
		m.t.Fatalf("there is no series %s", series)
	}
	return must(strconv.ParseFloat(match[1], 64))
}

func (m metricsPort) awaitValue(series string, want float64) {
	m.t.Helper()
	eventually(m.t, fmt.Sprint(series, " is ", want), func() bool { return m.value(series) == want })
}

func (m metricsPort) awaitGrowth(series string) {
	m.t.Helper()
	before := m.value(series)
	eventually(m.t, series+" grows", func() bool { return m.value(series) > before })
}

func TestMetricsFollowTheNodeAndNameNothing(t *testing.T) {
	t.Parallel()
	const acknowledged, card = `publisher_messages_total{outcome="acknowledged"}`, 7341
	n := newNode(t, 0, "--metrics-listen", "127.0.0.1:0")
	dir := tempDir(t)
	port := testenv.Port(t)
	n.addCard(card, "--metrics-listen", "127.0.0.1:0", "--pprof")
	parent, agent := metricsOf(n.parent), metricsOf(n.agents[card])
	parent.get("/debug/pprof/").want(http.StatusNotFound)
	agent.get("/debug/pprof/").want(http.StatusOK)
	parent.awaitValue(`parent_agents{state="connected"}`, 1)
	wantEqual(t, "the messages before a subscription", agent.value(acknowledged), 0.0)
	n.as("mallory").do(http.MethodPatch, subscriptionsPath, instanceConfig("other", port)).want(http.StatusForbidden)
	wantEqual(t, "the refusals", parent.value(`restconf_responses_total{code="403"}`), 1.0)
	wantEqual(t, "the denied writes", parent.value(`parent_denied_total{kind="write"}`), 1.0)

	receive := start(t, linecast("receive", "--dir", dir, "--listen", "127.0.0.1:"+decimal(port), "--format", "none"))
	receive.await("msg=ready")
	n.patch(truststorePath, testenv.Read(t, filepath.Join(dir, "truststore.json"))).want(http.StatusNoContent)
	n.patch(subscriptionsPath, instanceConfig("collector", port)).want(http.StatusNoContent)
	subscribe := func() {
		n.patch(subscriptionsPath, subscriptionConfig(1, "collector", terms(allInterfaces, 10))).
			want(http.StatusNoContent)
		agent.awaitGrowth(acknowledged)
	}
	subscribe()
	parent.awaitValue(`parent_receivers{state="active"}`, 1)
	wantEqual(t, "the subscriptions", parent.value(`parent_subscriptions{kind="configured"}`), 1.0)
	for _, m := range []metricsPort{parent, agent} {
		for _, label := range regexp.MustCompile(`(?m)^linecast_.*\{.*\}`).FindAllString(m.get("/metrics").body, -1) {
			wantLacks(t, label, strconv.Itoa(card), "collector", "mallory", "127.0.0.1")
		}
	}

	before := agent.value(acknowledged)
	n.delete(subscriptionPath(1)).want(http.StatusNoContent)
	agent.awaitValue("publisher_components", 0)
	subscribe()
	if after := agent.value(acknowledged); after <= before {
		t.Errorf("the count went from %v to %v when its subscription was replaced", before, after)
	}

	n.parent.stop(syscall.SIGKILL)
	agent.awaitValue("agent_connected", 0)
	agent.awaitGrowth(acknowledged)
	receive.stop(syscall.SIGKILL)
	agent.awaitValue("publisher_failing_components", 1)
	agent.awaitGrowth("publisher_queued_bytes")
	agent.awaitGrowth("publisher_retries_total")
}

func TestAnEventStreamFlowsWhileResponsesAreCounted(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1, "--metrics-listen", "127.0.0.1:0")
	wantContains(t, n.command("subscribe", "/interfaces/interface/oper-status", "--period", "100ms", "--count", "2"),
		"xe-1/0/0")
}

// startService starts a command as its unit does, and returns what reads its next notification.
func startService(t *testing.T, command, config string) (p *process, next func() string) {
	t.Helper()
	dir := tempDir(t)
	socket := must(net.ListenUnixgram("unixgram", &net.UnixAddr{Name: filepath.Join(dir, "notify")}))
	t.Cleanup(func() { _ = socket.Close() })
	file := filepath.Join(dir, "service.toml")
	const common = "\nlog-format = 'json'\nmetrics-listen = '127.0.0.1:0'"
	if err := os.WriteFile(file, []byte(config+common), 0o600); err != nil {
		t.Fatal(err)
	}
	cmd := linecast(command, "--config", file)
	cmd.Env = append(cmd.Env, "NOTIFY_SOCKET="+socket.LocalAddr().String())
	return start(t, cmd), func() string {
		state := make([]byte, 64)
		_ = socket.SetReadDeadline(time.Now().Add(patience)) // It fails only if the read will.
		size, err := socket.Read(state)
		if err != nil {
			t.Fatalf("no notification from the %s: %v", command, err)
		}
		return string(state[:size])
	}
}

func TestServicesSayWhenTheyAreReadyAndLogJSON(t *testing.T) {
	t.Parallel()
	dir := tempDir(t)
	address := fmt.Sprint("127.0.0.1:", testenv.Port(t))
	card := fmt.Sprintf("parent = '%s/agents.sock'\nid = 1\nsource = 'sim'\nsource-port = ", dir)
	agent, fromAgent := startService(t, "agent", card+decimal(testenv.Port(t)))
	agent.await("waiting for the parent")
	wantEqual(t, "whether the agent is connected", metricsOf(agent).value("agent_connected"), 0.0)

	parent, fromParent := startService(t, "parent", fmt.Sprintf("dir = '%s'\nlisten = '%s'\nsource-port = %d",
		dir, address, testenv.Port(t)))
	wantEqual(t, "the parent's state", fromParent(), "READY=1")
	wantEqual(t, "the agent's state", fromAgent(), "READY=1")
	wantEqual(t, "whether the ready agent is connected", metricsOf(agent).value("agent_connected"), 1.0)
	clientOf(t, dir, "https://"+address).get(publishersPath).want(http.StatusOK)

	twin, _ := startService(t, "agent", card+decimal(testenv.Port(t)))
	wantEqual(t, "the status of an agent whose id is taken", twin.wait(), 1)
	wantContains(t, twin.stderr.String(), `"level":"ERROR","msg":"failed"`, "publisher id 1 is taken")

	wantEqual(t, "the agent's status", agent.stop(syscall.SIGTERM), 0)
	wantEqual(t, "the agent's last state", fromAgent(), "STOPPING=1")
	wantEqual(t, "the parent's status", parent.stop(syscall.SIGTERM), 0)
	wantEqual(t, "the parent's last state", fromParent(), "STOPPING=1")
	for line := range strings.Lines(parent.stderr.String() + agent.stderr.String() + twin.stderr.String()) {
		var record struct{ Time, Level, Msg string }
		err := json.Unmarshal([]byte(line), &record)
		if err != nil || record.Time == "" || record.Level == "" || record.Msg == "" {
			t.Errorf("%q is no record of the log: %v", line, err)
		}
	}
}

func TestTheBinaryTellsItsVersion(t *testing.T) {
	t.Parallel()
	p, status := run(t, linecast("--version"))
	if !regexp.MustCompile(`^linecast \S+ go1\.\S+ \w+/\w+\n$`).MatchString(p.stdout.String()) || status != 0 {
		t.Errorf("status %d, and %q", status, &p.stdout)
	}
}
