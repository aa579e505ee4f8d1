package e2e

import (
	"os/exec"
	"slices"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

// The default addresses and directories are the test's own, in a network and a mount namespace.
func TestOnOneHostNoCommandNeedsAnAddressOrADirectory(t *testing.T) {
	t.Parallel()
	ns := newNetns(t)
	ns.ip("link set lo up")
	varLib, home := tempDir(t), tempDir(t)
	onHost := func(args ...string) *exec.Cmd {
		plain := linecast(args...)
		script := []string{"--mount", "sh", "-c", `mount --bind "$0" /var/lib && exec "$@"`, varLib}
		cmd := ns.inside(exec.Command(testenv.Program(t, "unshare"), slices.Concat(script, plain.Args)...))
		cmd.Env = append(plain.Env, "XDG_CONFIG_HOME="+home)
		return cmd
	}
	output := func(status int, args ...string) string {
		p, got := run(t, onHost(args...))
		wantEqual(t, "the exit status of "+args[0], got, status)
		return p.stdout.String() + p.stderr.String()
	}

	wantContains(t, output(2, "status"), "--dir or --server is required")
	wantContains(t, output(2, "receiver", "add", "local"), `"linecast receive" has not run`)

	start(t, onHost("parent", "--dir", "/var/lib/linecast")).await("msg=ready")
	start(t, onHost("agent", "--parent", "/var/lib/linecast/agents.sock", "--name", "links", "--source", "linux")).
		await("registered with the parent")
	receive := start(t, onHost("receive"))
	receive.await("msg=ready")

	wantContains(t, output(0, "receiver", "add", "local"), "Every publisher has reached it")
	output(0, "subscription", "add", "/interfaces")
	receive.await(`"name":"lo"`)
	wantRows(t, output(0, "status"), "10001|links (linux)|up|", "Nothing is wrong.")

	// A default never replaces what was given.
	output(0, "receiver", "add", "local", "--max-message-size", "9000")
	output(0, "receiver", "add", "other", "https://127.0.0.1:1", "--ca", "/var/lib/linecast/ca.pem")
	wantContains(t, output(1, "receiver", "add", "other"), "exists, at https://127.0.0.1:1")
	wantContains(t, output(1, "receiver", "add", "other", "https://127.0.0.1:1"), "exists, with other trust")
	output(0, "receiver", "remove", "other")

	// The test leaves as the subscriptions do.
	output(0, "subscription", "add", "/interfaces", "--source-interface", "mgmt")
	wantContains(t, output(1, "receiver", "test", "local"), `source-interface "mgmt"`)
}
