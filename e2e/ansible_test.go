package e2e

import (
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

func TestAnsibleCreatesReadsUpdatesAndDeletes(t *testing.T) {
	t.Parallel()
	ansible := testenv.Program(t, "ansible-playbook")
	n := newNode(t, 0)
	const password = "a password for the test"
	add := linecast("user", "add", "--dir", n.dir, "--group", "admin", "ansible")
	add.Stdin = strings.NewReader(password + "\n")
	_, status := run(t, add)
	wantEqual(t, "the status of user add", status, 0)

	port := n.url[strings.LastIndex(n.url, ":")+1:]
	play := exec.CommandContext(t.Context(), ansible, "-i", "127.0.0.1,", "-e", "ansible_httpapi_port="+port,
		"../examples/ansible/playbook.yml")
	play.Env = append(os.Environ(), "LINECAST_PASSWORD="+password, "SSL_CERT_FILE="+n.file("ca.pem"), "LC_ALL=C.UTF-8",
		"ANSIBLE_HOME="+tempDir(t),
		"ANSIBLE_PERSISTENT_CONNECT_TIMEOUT=120", "ANSIBLE_PERSISTENT_COMMAND_TIMEOUT=120")
	output, err := play.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	wantContains(t, string(output), "ok=6", "changed=4")
	n.get(groupsPath + "/group=operators").want(http.StatusNotFound)
}
