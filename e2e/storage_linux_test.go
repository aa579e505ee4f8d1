package e2e

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"syscall"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

// restartAfter starts the parent again in a mount namespace of its own, after a script that has the directory as $0.
func (n *node) restartAfter(script string) {
	n.t.Helper()
	if output, err := exec.Command(testenv.Program(n.t, "unshare"), "--mount", "true").CombinedOutput(); err != nil {
		testenv.Missing(n.t, "the right to make a mount namespace: "+string(output))
	}
	n.parent.stop(syscall.SIGTERM)
	n.http.CloseIdleConnections()
	parent := linecast(n.args...)
	cmd := exec.Command("unshare", append([]string{
		"--mount", "sh", "-ec", script + `; exec "$@"`, n.dir,
	}, parent.Args...)...)
	cmd.Env = parent.Env
	n.parent = start(n.t, cmd)
	n.parent.await("msg=ready")
}

// wantRefusedEdits also checks that subscription 1 goes on, and takes in a new card.
func (n *node) wantRefusedEdits(c *collector, cause string, addCard func()) {
	n.t.Helper()
	before := n.get(dataPath + "?content=config").body
	n.delete(subscriptionPath(1)).want(http.StatusInternalServerError, "nothing was changed", cause)
	n.rpc("establish-subscription", terms(allInterfaces, 10)).want(http.StatusInternalServerError, cause)
	wantEqual(n.t, "the configuration", n.get(dataPath+"?content=config").body, before)
	c.skip()
	addCard()
	c.nextFrom(2)
}

func TestAFullDiskRefusesEditsAndPushingGoesOn(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	collector := n.addCollector(collectorOptions{})
	n.configure(1, allInterfaces)
	n.restartAfter(`cd "$0"; mount -t tmpfs -o size=4m none "$0"; tar c . | tar x -C "$0"`)
	disk := fmt.Sprintf("/proc/%d/root%s/", n.parent.cmd.Process.Pid, n.dir)
	if err := os.WriteFile(disk+"filler", make([]byte, 4<<20), 0o600); !errors.Is(err, syscall.ENOSPC) {
		t.Fatalf("filling the disk: %v", err)
	}
	n.wantRefusedEdits(collector, "disk is full", func() { n.addCard(2, "--parent", disk+"agents.sock") })

	if err := os.Remove(disk + "filler"); err != nil {
		t.Fatal(err)
	}
	n.delete(subscriptionPath(1)).want(http.StatusNoContent)
	collector.next(terminated)
}

func TestAReadOnlyDatabaseRefusesEditsAndPushingGoesOn(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	collector := n.addCollector(collectorOptions{})
	n.configure(1, allInterfaces)
	n.restartAfter(`mount --bind -o ro "$0/linecast.db" "$0/linecast.db"`)
	n.wantRefusedEdits(collector, "readonly", func() { n.addCard(2) })
}
