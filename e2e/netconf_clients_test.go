package e2e

import (
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

// debianPython is the one that has Debian's python3-ncclient.
const debianPython = "/usr/bin/python3"

func needNcclient(t *testing.T) {
	t.Helper()
	if exec.CommandContext(t.Context(), debianPython, "-c", "import ncclient").Run() != nil {
		testenv.Missing(t, "python3-ncclient")
	}
}

// succeeds runs another project's program with a home of its own, and returns all that it printed.
func succeeds(t *testing.T, cmd *exec.Cmd, variables ...string) string {
	t.Helper()
	cmd.Env = append(append(os.Environ(), "HOME="+tempDir(t), "LC_ALL=C.UTF-8", "SSH_AUTH_SOCK="), variables...)
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return string(output)
}

func TestNcclientConfiguresReadsAndSubscribes(t *testing.T) {
	t.Parallel()
	needNcclient(t)
	n := newNETCONFNode(t, 1)
	n.addAgent(2, "--source", "sim", "--ports", "100")
	output := succeeds(t,
		exec.CommandContext(t.Context(), debianPython, "testdata/with_ncclient.py", decimal(n.port), n.file("olga")))
	wantEqual(t, "what ncclient saw", strings.Split(strings.TrimSpace(output), "\n"), []string{
		"interfaces: 102",
		"by XPath: xe-1/0/1",
		"a second lock: lock-denied",
		"the group is whole: True",
		"a second create: data-exists",
		"with defaults: permit",
		"changed by: olga",
		"schema: module linecast {",
		"publishers: 1 2",
		"updates from: 1 2",
		"the first envelope: 1",
		"a request after it: none",
		"taken as a notification: None",
	})
}

func TestYangcliLoadsTheModulesAndWorksWithThem(t *testing.T) {
	t.Parallel()
	yangcli := testenv.Program(t, "yangcli")
	n := newNETCONFNode(t, 1)
	n.givePassword("for-the-test", "passwd", "olga")
	script := putFile(t, n.file("script"), `lock target=running
create /nacm/groups/group[name='from-yangcli']
unlock target=running
xget /interfaces/interface/oper-status
establish-subscription stream=NETCONF
xget /subscriptions
`)

	output := succeeds(t, exec.CommandContext(t.Context(), yangcli, "--server=127.0.0.1", "--ncport="+decimal(n.port),
		"--user=olga", "--password=for-the-test", "--batch-mode", "--run-script="+script,
		"--autohistory=false", "--autoaliases=false", "--autouservars=false"))
	wantContains(t, output, "interface xe-1/0/1 {", "oper-status up", "id 2147483648", "kind dynamic")
	wantLacks(t, output, "RPC Error Reply")
	if t.Failed() {
		t.Log(output)
	}
	n.get(groupsPath + "/group=from-yangcli").want(http.StatusOK)
}

func TestOpenSSHTakesRequestsFromAFileInBothFramings(t *testing.T) {
	t.Parallel()
	program := testenv.Program(t, "ssh")
	n := newNETCONFNode(t, 1)
	knownHosts := putFile(t, n.file("known_hosts"),
		"[127.0.0.1]:"+decimal(n.port)+" "+testenv.Read(t, n.file("ssh_host_key.pub")))

	const get = `<get><filter><interfaces/></filter></get>`
	for requests, tag := range map[string]string{
		helloWith("1.0") + "\n" + inRPC("<get>") + "]]>]]>\n" + inRPC(get) + "\n]]>]]>\n": "operation-failed",
		helloWith("1.1") + chunked(inRPC("<get>")) + chunked(inRPC(get)):                  "malformed-message",
	} {
		ssh := exec.CommandContext(t.Context(), program, "-F", "none", "-i", n.file("olga"), "-p", decimal(n.port),
			"-o", "UserKnownHostsFile="+knownHosts, "-o", "BatchMode=yes", "-s", "olga@127.0.0.1", "netconf")
		ssh.Stdin = strings.NewReader(requests)
		wantContains(t, succeeds(t, ssh), "<error-tag>"+tag, "<name>xe-1/0/1</name>", "</data></rpc-reply>")
	}
}

func TestAnsibleConfiguresASubscriptionOverNETCONF(t *testing.T) {
	t.Parallel()
	needNcclient(t)
	ansible := testenv.Program(t, "ansible-playbook")
	n := newNETCONFNode(t, 1)
	collector := newUDPCollector(t, false)

	play := exec.CommandContext(t.Context(), ansible, "-i", "127.0.0.1,", "-u", "olga", "--private-key", n.file("olga"),
		"-e", "ansible_port="+decimal(n.port), "-e", "collector_port="+decimal(collector.port),
		"../examples/ansible/netconf.yml")
	output := succeeds(t, play, "ANSIBLE_HOST_KEY_CHECKING=False", "ANSIBLE_HOME="+tempDir(t),
		"ANSIBLE_PERSISTENT_CONNECT_TIMEOUT=120", "ANSIBLE_PERSISTENT_COMMAND_TIMEOUT=120")
	wantContains(t, output, "ok=5", "changed=2")
	collector.next(started)
	collector.next(terminated)
	n.get(subscriptionPath(1)).want(http.StatusNotFound)
}
