package e2e

import (
	"net/http"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestABackupOfARunningParentRestoresIt(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	collector := n.addCollector(collectorOptions{})
	n.configure(1, allInterfaces)
	config := n.get(dataPath + "?content=config").body
	backup := filepath.Join(tempDir(t), "monday")
	n.command("backup", backup)
	start(t, linecast("backup", backup, "--dir", n.dir)).wantFailure("is there already")
	start(t, linecast("backup", backup+"2", "--dir", t.TempDir())).wantFailure("no parent has run")
	for _, name := range []string{"linecast.db", "ca.key", "tokens.json"} {
		wantEqual(t, "the mode of "+name, must(os.Stat(filepath.Join(backup, name))).Mode().Perm(), 0o600)
	}
	n.delete(subscriptionPath(1)).want(http.StatusNoContent)
	collector.next(terminated)

	n.parent.stop(syscall.SIGKILL)
	if err := os.RemoveAll(n.dir); err != nil {
		t.Fatal(err)
	}
	if err := os.Rename(backup, n.dir); err != nil {
		t.Fatal(err)
	}
	n.startParent()
	wantEqual(t, "the configuration, read with the old token and CA", n.get(dataPath+"?content=config").body, config)
	collector.next(started)
	collector.nextFrom(1)
}

func TestTheGeneratedCertificateHasTheNamesGiven(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0, "--tls-name", "rp.example.net", "--tls-name", "2001:db8::1")
	for _, name := range []string{"rp.example.net", "2001:db8::1"} {
		n.http.CloseIdleConnections()
		n.http = trusting(t, n.file("ca.pem"))
		n.http.Transport.(*http.Transport).TLSClientConfig.ServerName = name
		n.get("/healthz").want(http.StatusOK)
	}
	refused, status := run(t, linecast("parent", "--dir", n.dir, "--tls-name", "rp:8443"))
	wantEqual(t, "the exit status", status, 2)
	wantContains(t, refused.stderr.String(), "without a port")
}
