package e2e

import (
	"encoding/base64"
	"net/http"
	"strings"
	"syscall"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

const (
	statePath = dataPath + "/ietf-interfaces:interfaces-state"
	stateLine = `{"ietf-interfaces:interfaces-state": {"interface": [{"name": "Süd", "oper-status": "up"}]}}`
)

func TestAFileThatCannotBeMeantIsRefusedForItsOwnCause(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	for cause, args := range map[string][]string{
		"line 2: the text is not UTF-8": {
			"receive", "--dir", tempDir(t), "--basic-file", testenv.File(t, "a:b\r\nnode:caf\xe9\r\n"),
		},
		"it is empty": {"subscribe", "--dir", n.dir, "--token-file", testenv.File(t, "\n"), allInterfaces},
	} {
		p, status := run(t, linecast(args...))
		wantEqual(t, "failed", status != 0, true)
		wantContains(t, p.stderr.String(), cause)
	}
}

func TestCertDataTakesAFileAsWindowsSavesIt(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	leaf := func(text string) string { return truststore(base64.StdEncoding.EncodeToString([]byte(text))) }

	ca := testenv.Read(t, n.file("ca.pem"))
	for _, saved := range testenv.Saved(t, ca) {
		n.patch(truststorePath, leaf(saved)).want(http.StatusNoContent)
	}
	n.patch(truststorePath, leaf("\uFEFF"+testenv.Read(t, n.file("ca.key"))+ca)).
		want(http.StatusBadRequest, "give only the certificates")
}

func TestAFeedTakesCommentsAndNamesIndentation(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	feed := n.addFeed(1, "--owns", "/interfaces-state")

	for name, saved := range testenv.Saved(t, "# One\n// Two\n/* Three */\n\u00A0"+stateLine+"\n") {
		wantEqual(t, name, feed.write(saved), []refusedLine(nil))
		n.wantData(statePath, stateLine)
		feed.send(patchOf(`"operation": "delete", "target": "/ietf-interfaces:interfaces-state"`))
	}

	const indented = "{\n  \"ietf-interfaces:interfaces-state\": {\"interface\": [\n    {\"name\": \"a\"}\n  ]}\n}\n"
	refused := feed.write(indented + "{\"cut\": {\n" + stateLine + "\n")
	wantEqual(t, "the number of refusals", len(refused), 6)
	for _, r := range refused {
		wantContains(t, r.Error, "one whole JSON object a line")
	}
	n.wantData(statePath, stateLine)

	wantContains(t, feed.write(strings.Replace(stateLine, "ü", "\xfc", 1))[0].Error, "not UTF-8")
	wantContains(t, feed.write(stateLine + "\r" + stateLine)[0].Error, "carriage return")
}

func TestARuleForNoModuleIsTakenWithAWarning(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	n.patch(nacmPath, `{"ietf-netconf-acm:nacm": {"rule-list": [{"name": "ops", "group": ["ops"], "rule": [
	  {"name": "right", "module-name": "ietf-ip", "action": "deny"},
	  {"name": "any", "action": "deny"},
	  {"name": "prefix", "module-name": "sn", "action": "deny"},
	  {"name": "slip", "module-name": "ietf-interface", "action": "deny"}]}]}}`).want(http.StatusNoContent)

	wantWarnings := func() {
		t.Helper()
		n.parent.await(`matches no module; did you mean ietf-subscribed-notifications\?.* rule=prefix`)
		n.parent.await(`matches no module; did you mean ietf-interfaces\?.* rule=slip`)
		n.parent.stop(syscall.SIGTERM)
		wantEqual(t, "the warnings", strings.Count(n.parent.stderr.String(), "matches no module"), 2)
	}
	n.patch(nacmPath, `{"ietf-netconf-acm:nacm": {"read-default": "deny"}}`).want(http.StatusNoContent)
	wantWarnings()

	n.startParent()
	wantWarnings()
}
