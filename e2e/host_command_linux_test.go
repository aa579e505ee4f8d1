package e2e

import (
	"encoding/json"
	"net/http"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

// runHost starts "linecast host" in a namespace, with no lldpd unless the arguments name one.
func runHost(ns netns, dir string, args ...string) *node {
	ns.t.Helper()
	ns.ip("link set lo up")
	command := slices.Concat([]string{"host", "--dir", dir, "--lldpd-socket", "none"}, args)

	n := &node{dir: dir, parent: start(ns.t, ns.inside(linecast(command...)))}
	n.parent.await(`msg=ready|"msg":"ready"`)
	n.client = clientOf(ns.t, dir, "https://127.0.0.1:8443")
	n.http.Transport.(*http.Transport).DialContext = ns.dial
	n.agents = map[uint32]*process{}
	n.ports = map[uint32]uint16{}
	return n
}

type hostAgent struct {
	ID   uint32 `json:"id"`
	Port uint16 `json:"source-port"`
}

// agentsBySource leaves out the parent.
func agentsBySource(c client) map[string]hostAgent {
	c.t.Helper()
	type publisher struct {
		hostAgent
		Source string `json:"source"`
	}

	agents := map[string]hostAgent{}
	for _, p := range decode[struct{ Publisher []publisher }](c.get(publishersPath).want(http.StatusOK)).Publisher {
		agents[p.Source] = p.hostAgent
	}
	delete(agents, "parent")
	return agents
}

func killAgentOf(n *node, source string) {
	n.t.Helper()
	host := strconv.Itoa(n.parent.cmd.Process.Pid)
	ps := exec.Command(testenv.Program(n.t, "ps"), "ww", "-o", "pid,args", "--ppid", host)
	for line := range strings.Lines(string(must(ps.Output()))) {
		if strings.Contains(line, "--source "+source) {
			if err := syscall.Kill(must(strconv.Atoi(strings.Fields(line)[0])), syscall.SIGKILL); err != nil {
				n.t.Fatal(err)
			}
			return
		}
	}
	n.t.Fatalf("the host has no agent for %s", source)
}

func TestAHostPublishesItsMachineAndRestartsAnAgentThatDies(t *testing.T) {
	t.Parallel()
	ns, _ := joined(t)
	dir := tempDir(t)
	n := runHost(ns, dir, "--root", newFakeRoot(t).dir)
	agents := agentsBySource(n.client)
	wantEqual(t, "the number of agents", len(agents), 3)

	_, events := n.subscribe(netconfStream)
	_, updates := n.subscribe(terms("/interfaces | /hardware | /routing", 10))
	wantContains(t, updates.nextFrom(agents["linux"].ID).text, "02:00:00:00:00:01")
	wantContains(t, updates.nextFrom(agents["routes"].ID).text, "192.0.2.0/24")
	wantContains(t, updates.nextFrom(agents["system"].ID).text, "EX-1")

	killAgentOf(n, "system")
	events.nextAlarm("publisher-missing", "major", "(system)")
	events.nextAlarm("publisher-missing", "cleared")
	updates.skip()
	updates.nextFrom(agents["system"].ID)
	wantEqual(t, "the agents after a restart of one", agentsBySource(n.client), agents)

	wantEqual(t, "the exit status", n.parent.stop(syscall.SIGTERM), 0)
	wantEqual(t, "the agents that are left", processesMentioning(t, dir), 0)

	n = runHost(ns, dir)
	wantEqual(t, "the agents after a restart of all", agentsBySource(n.client), agents)
	wantLacks(t, n.get(publishersPath).want(http.StatusOK).body, "missing-publisher")

	n.parent.stop(syscall.SIGKILL)
	eventually(t, "the agents have ended", func() bool { return processesMentioning(t, dir) == 0 })
}

func TestAHostAddsLLDPOnceLLDPDRuns(t *testing.T) {
	t.Parallel()
	ns, _ := joined(t)
	daemon := newLLDPDaemon(ns)
	n := runHost(ns, tempDir(t), "--lldpd-socket", daemon.socket)
	wantEqual(t, "the agent for lldp", agentsBySource(n.client)["lldp"], hostAgent{})

	daemon.start("red")
	n.awaitData(dataPath+"/ieee802-dot1ab-lldp:lldp", `"system-name":"red"`)

	watchers := func() int {
		ps := must(exec.Command(testenv.Program(t, "ps"), "axww", "-o", "args").Output())
		return strings.Count(string(ps), daemon.socket+" -f json0 watch")
	}
	eventually(t, "lldpcli watches", func() bool { return watchers() == 1 })
	killAgentOf(n, "lldp")
	n.parent.await("an agent has ended")
	n.parent.stop(syscall.SIGTERM)
	eventually(t, "no lldpcli outlives the host", func() bool { return watchers() == 0 })
}

func TestAHostLeavesToAFeedWhatThatOwns(t *testing.T) {
	t.Parallel()
	n := runHost(newNetns(t), tempDir(t), "--source", "system", "--log-format", "json")
	wantEqual(t, "the number of agents", len(agentsBySource(n.client)), 1)

	n.addFeed(1, "--owns", "/hardware").send(`{"ietf-hardware:hardware": {"component": [{"name": "own"}]}}`)
	n.wantData(hardwarePath, `{"ietf-hardware:hardware": {"component": [{"name": "own"}]}}`)
	n.get(hostPath + "/load").want(http.StatusOK)
	wantEqual(t, "the alarms", alarmsOf(n.client), nil)

	n.agents[1].stop(syscall.SIGTERM)
	n.awaitData(hardwarePath, "iana-hardware:chassis")

	n.parent.stop(syscall.SIGTERM)
	wantContains(t, n.parent.stderr.String(), `"name":"host-system"`)
	for line := range strings.Lines(n.parent.stderr.String()) {
		if !json.Valid([]byte(line)) {
			t.Errorf("the log has %s", line)
		}
	}
}

func TestAHostRefusesASlipInItsFlags(t *testing.T) {
	t.Parallel()
	for want, args := range map[string][]string{
		`--source is one of linux, system, routes, lldp, not "sim"`: {"--source", "sim"},
		"--root is for --source system":                             {"--source", "linux", "--root", "/"},
		"has no /proc of Linux":                                     {"--root", t.TempDir()},
	} {
		p, status := run(t, linecast(append([]string{"host", "--dir", tempDir(t)}, args...)...))
		if status == 0 {
			t.Errorf("%v was taken", args)
		}
		wantContains(t, p.stderr.String(), want)
	}
}
