package e2e

import (
	"fmt"
	"net/http"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

// The demo's own choice of source ports is under test, so these tests do not run beside each other.

func demoCommand(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	cmd := linecast(slices.Concat([]string{
		"demo", "--listen", "127.0.0.1:0", "--receiver-listen", "127.0.0.1:0", "--lldpd-socket", "none",
	}, args)...)
	cmd.Env = append(cmd.Env, "TMPDIR="+tempDir(t))
	return cmd
}

func processesMentioning(t *testing.T, text string) (count int) {
	t.Helper()
	ps := exec.CommandContext(t.Context(), testenv.Program(t, "ps"), "axww", "-o", "args")
	for line := range strings.Lines(string(must(ps.Output()))) {
		if strings.Contains(line, "linecast agent") && strings.Contains(line, text) {
			count++
		}
	}
	return count
}

func TestTheDemoFlowsAndItsCommandsWorkAsPasted(t *testing.T) {
	testenv.Program(t, "curl")
	testenv.Program(t, "ssh")
	dir := tempDir(t) + "/it's here"
	ns, _ := joined(t)
	ns.ip("route add default via 192.0.2.2")
	demo := start(t, ns.inside(demoCommand(t, "--dir", dir, "--cards", "2")))
	introduction := demo.await(`(?s).*The receiver gets`)[0]
	wantContains(t, introduction, "--cacert", "The web UI is at https://127.0.0.1:")
	wantLacks(t, introduction, " -k", "--insecure")

	link := regexp.MustCompile(`(https://\S+)/#sign-in=(\w+)`).FindStringSubmatch(introduction)
	invited := clientOf(t, dir, link[1]).with("Authorization", "Link "+link[2])
	invited.http.Transport.(*http.Transport).DialContext = ns.dial
	invited.get(publishersPath).want(http.StatusUnauthorized)
	invited.signIn().get(publishersPath).want(http.StatusOK)
	invited.do(http.MethodPost, "/session", "").want(http.StatusUnauthorized, "has been used")

	publishers := regexp.MustCompile(`publisher ([1-9]) +source port (\d+) +(.*)`).
		FindAllStringSubmatch(introduction, -1)
	wantEqual(t, "the number of agent processes", processesMentioning(t, dir), len(publishers))
	demo.await(`publisher 5 .* linecast-host:host: average-1 [\d.]+, average-5`)
	demo.await(`publisher 6 .* ietf-routing:routing: name ipv4-main, .*192\.0\.2\.2`)
	var ids []string
	for _, p := range publishers[:4] {
		line := demo.await(fmt.Sprintf(`publisher %s +port %s +subscription 1 .*in-octets.*\n`, p[1], p[2]))[0]
		wantEqual(t, "whether "+line+" is labelled", strings.Contains(line, "simulated"),
			strings.Contains(p[3], "simulated"))
		ids = append(ids, p[1])
	}

	pasted := func(command string) *exec.Cmd { return ns.inside(exec.Command("sh", "-c", command)) }
	commands := regexp.MustCompile(`(?m)^  curl (?:.*\\\n)*.*`).FindAllString(introduction, -1)
	wantEqual(t, "the number of commands", len(commands), 3)
	stream := start(t, pasted("exec "+commands[0]))
	stream.await(`data: .*` + publisherID + `":` + ids[0] + ",")
	stream.await(`data: .*` + publisherID + `":` + ids[len(ids)-1] + ",")
	patch, _ := run(t, pasted(commands[1]))
	wantEqual(t, "the output of the PATCH", patch.stdout.String()+patch.stderr.String(), "")
	demo.await(`subscription 2 +xe-\d/0/0 up, and 47 more \(simulated\)`)
	list, _ := run(t, pasted(commands[2]))
	wantContains(t, list.stdout.String(), `"id": 1,`, `"id": 2,`, `"id": 2147483648`)

	overSSH := pasted(regexp.MustCompile(`(?m)^  cat (?:.*\\\n)*.*`).FindString(introduction))
	keyboard := must(overSSH.StdinPipe())
	session := start(t, overSSH)
	session.await(`<push-update.*<oper-status>`)
	_ = keyboard.Close()
	wantEqual(t, "the status of ssh", session.wait(), 0)
	wantEqual(t, "the complaints of ssh", session.stderr.String(), "")

	wantEqual(t, "the exit status", demo.stop(syscall.SIGINT), 0)
	// A busy machine can need more than the demo's half second to deliver the last update.
	late := regexp.MustCompile(`.*stopping with updates that were not delivered in time.*\n`)
	wantEqual(t, "the complaints", late.ReplaceAllString(demo.stderr.String(), ""), "")
	wantEqual(t, "the agents that are left", processesMentioning(t, dir), 0)

	start(t, ns.inside(demoCommand(t, "--dir", dir, "--cards", "2"))).await(`subscription 2 +xe-`)
}
