package e2e

import (
	"path/filepath"
	"testing"
)

// runClient runs a client command with standard input closed, and fails unless it ends with that status.
func runClient(t *testing.T, status int, args ...string) (stdout, stderr string) {
	t.Helper()
	p, got := run(t, linecast(args...))
	if got != status {
		t.Fatalf("%v ended with status %d, not %d", args, got, status)
	}
	return p.stdout.String(), p.stderr.String()
}

func writeTemp(t *testing.T, text string) string {
	t.Helper()
	return putFile(t, filepath.Join(t.TempDir(), "file"), text)
}

func TestAClientCommandLogsInWithAPassword(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	n.givePassword("two: words\n", "add", "olga")
	subscribe := func(status int, login ...string) string {
		args := []string{"subscribe", allInterfaces, "--count", "1", "--period", "100ms", "--dir", n.dir}
		stdout, stderr := runClient(t, status, append(args, login...)...)
		return stdout + stderr
	}

	wantContains(t, subscribe(0, "--user", "olga", "--password-file", writeTemp(t, "\uFEFF two: words \r\n")),
		"oper-status")
	wantEqual(t, "the user", n.lastAuditEntry().User, "olga")

	wantContains(t, subscribe(1, "--user", "olga", "--password", "wrong"), "401 Unauthorized")
	wantContains(t, subscribe(1, "--user", "olga", "--password-file", writeTemp(t, "\n")), "is empty")
	wantContains(t, subscribe(2, "--user", "olga"), "LINECAST_PASSWORD")
	wantContains(t, subscribe(2, "--password", "x"), "needs --user")
	wantContains(t, subscribe(2, "--user", "olga", "--password", "x", "--token", "y"), "not both")
	wantLacks(t, subscribe(2, "--user", "olga:hunter2"), "hunter2")

	withVariables := func(variables ...string) string {
		cmd := linecast("subscribe", allInterfaces, "--count", "1", "--period", "100ms", "--dir", n.dir)
		cmd.Env = append(cmd.Env, variables...)
		_, status := run(t, cmd)
		wantEqual(t, "the exit status", status, 0)
		return n.lastAuditEntry().User
	}
	wantEqual(t, "the user", withVariables("LINECAST_USER=olga", "LINECAST_PASSWORD=two: words"), "olga")
	wantEqual(t, "the user, as in the first release", withVariables("LINECAST_USER=olga"), "admin")
}
