package e2e

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

func isFlagged(e event) bool { return strings.Contains(e.text, "incomplete-update") }

func TestAFeedThatHasEndedIsFailingAndItsUpdatesAreFlagged(t *testing.T) {
	t.Parallel()
	for name, args := range map[string][]string{"exporting": nil, "through the parent": {"--no-export"}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			n := newNode(t, 0, "--yang-dir", yangDir(t, shelfModule))
			cmd := linecast(append(
				n.agentArgs(1, testenv.Port(t), "--source", "feed", "--feed", "-", "--owns", "/shelf"), args...)...)
			script := must(cmd.StdinPipe())
			agent := start(t, cmd)
			must(io.WriteString(script, asLines(fans(`{"id": 1, "rpm": 4321}`))))
			n.awaitData(shelfPath, "4321")
			collector := n.addCollector(collectorOptions{})
			n.configure(1, "/shelf:shelf")
			wantEqual(t, "the flag while the feed lives", isFlagged(collector.next("push-update")), false)

			_ = script.Close()
			agent.await("ERROR.*the feed has ended")
			n.awaitData(publisherPath(1), `"state":"failing","last-error":"the feed has ended`)
			wantContains(t, collector.until("a flagged update", isFlagged).text, "4321")
			n.get(shelfPath).want(http.StatusOK, "4321")

			agent.stop(syscall.SIGTERM)
			n.awaitAbsence(publisherPath(1))
			n.get(missingPath(1)).want(http.StatusNotFound)
		})
	}
}

func TestExpiredDataIsDeletedForOnChangeSubscribers(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0, "--yang-dir", yangDir(t, shelfModule))
	writer := n.addFeed(1, "--owns", "/shelf/fan", "--expire", "2s")
	subscription := decode[established](n.rpc("establish-subscription", `
		"ietf-yang-push:datastore": "ietf-datastores:operational",
		"ietf-yang-push:datastore-xpath-filter": "/shelf:shelf", "ietf-yang-push:on-change": {}`).want(http.StatusOK))
	changes := n.stream(subscription.URI)
	changes.next("push-update")

	writer.send(fans(`{"id": 1, "rpm": 10}, {"id": 2, "rpm": 20}`))
	eventually(t, "fan 2 has expired", func() bool {
		writer.send(fans(`{"id": 1, "rpm": 10}`))
		return n.get(shelfPath+"/fan=2").status == http.StatusNotFound
	})
	deletion := changes.until("a deletion", func(e event) bool { return strings.Contains(e.text, `"delete"`) })
	wantContains(t, deletion.text, "fan=2")
	wantLacks(t, deletion.text, "fan=1")
	n.get(publisherPath(1)).want(http.StatusOK, `"state": "up"`)

	n.awaitData(publisherPath(1), "nothing has been written for 2s")
	wantContains(t, changes.next("push-change-update").text, `"delete"`, "fan=1")
	writer.send(fans(`{"id": 3}`))
	n.awaitData(publisherPath(1), `"state":"up"`)
}

func isRunning(pid string) bool {
	status, err := os.ReadFile("/proc/" + pid + "/status")
	return err == nil && !strings.Contains(string(status), "(zombie)")
}

func TestAFeedsProgramIsRestartedAndLeavesNoChild(t *testing.T) {
	t.Parallel()
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGKILL} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			n := newNode(t, 0, "--yang-dir", yangDir(t, shelfModule))
			// The program fails while the file is absent. Otherwise it leaves a child that ignores SIGTERM.
			lines := filepath.Join(tempDir(t), "lines")
			program := fmt.Sprintf(`cat %s || exit 3; trap '' TERM; sleep 300 & echo "pids $$ $!" >&2; wait`, lines)
			n.addAgent(1, "--source", "feed", "--feed", "exec:"+program, "--owns", "/shelf")
			agent := n.agents[1]
			agent.await(`starting the feed's program again.*exit status 3.*after=500ms`)
			n.awaitData(publisherPath(1),
				`"state":"failing","last-error":"the feed's program has ended (exit status 3)`)

			putFile(t, lines, asLines(fans(`{"id": 1}`)))
			n.awaitData(publisherPath(1), `"state":"up"`)
			first := agent.await(`pids (\d+) (\d+)\n`)

			putFile(t, lines, asLines(fans(`{"id": 2}`)))
			_ = syscall.Kill(must(strconv.Atoi(first[1])), syscall.SIGKILL)
			n.awaitData(shelfPath, `"id":2`)
			wantEqual(t, "whether the first child runs", isRunning(first[2]), false)

			second := agent.await(`(?s)pids.*pids (\d+) (\d+)\n`)
			agent.signal(signal)
			eventually(t, "the processes are gone", func() bool {
				return !isRunning(second[1]) && !isRunning(second[2])
			})
		})
	}
}

func TestAnAgentSaysThatNoInterfaceMatches(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	agent := start(t, linecast(n.agentArgs(1, testenv.Port(t), "--source", "linux", "--interfaces", "absent*")...))

	agent.await(`ERROR.*no interface matches --interfaces absent\*`)
	n.awaitData(publisherPath(1), `"state":"failing","last-error":"no interface matches --interfaces absent*`)
}
