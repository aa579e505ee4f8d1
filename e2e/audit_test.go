package e2e

import (
	"net/http"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

func TestTheAuditLogHasWritesRPCsAndDenialsButNoSecret(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	n.givePassword("secret-password", "add", "olga", "--group", "ops")
	olga := n.withPassword("olga", "secret-password")
	token := n.token(`"sam"`)

	n.probe().want(http.StatusOK)
	n.get(subscriptionPath(7)).want(http.StatusNotFound)
	n.patch(nacmPath, rulesFor("secret-body", `{"name": "r", "action": "deny"}`)).want(http.StatusNoContent)
	n.patch(nacmPath, `{"ietf-netconf-acm:nacm": {"read-default": "secret-value"}}`).
		want(http.StatusBadRequest, "secret-value")
	olga.delete(nacmPath).want(http.StatusForbidden)
	uri := n.withToken(token).establish(allInterfaces).URI
	stream := n.withToken(token).stream(uri)
	n.withPassword("olga", "secret-guess").get(strings.TrimPrefix(uri, n.url) + "?access_token=secret-query").
		want(http.StatusUnauthorized)
	n.withPassword("secret-misplaced", "").get(nacmPath + "/groups/group=a%0Ab").want(http.StatusUnauthorized)
	n.command("token", "revoke", token)
	stream.awaitEnd()

	entries := n.auditEntries()
	for i := range entries {
		wantContains(t, entries[i].From, "127.0.0.1:")
		wantEqual(t, "whether the entry names a token", entries[i].Credential != "", entries[i].Auth == "token")
		entries[i].From = ""
		entries[i].Credential = ""
	}
	const streams, wrong = "/restconf/subscriptions/{name}", "the user name or password is wrong"
	admin := []string{"admin"}
	wantEqual(t, "the audit log", entries, []auditEntry{
		{User: "admin", Groups: admin, Auth: "token", Method: "PATCH", Path: nacmPath, Status: 204, Outcome: "done"},
		{
			User:     "admin",
			Groups:   admin,
			Auth:     "token",
			Method:   "PATCH",
			Path:     nacmPath,
			Status:   400,
			Outcome:  "failed",
			ErrorTag: "invalid-value",
		},
		{
			User:     "olga",
			Groups:   []string{"ops"},
			Auth:     "password",
			Method:   "DELETE",
			Path:     nacmPath,
			Status:   403,
			Outcome:  "denied",
			ErrorTag: "access-denied",
		},
		{
			User:    `"sam"`,
			Auth:    "token",
			Method:  "POST",
			Path:    operationsPath + "establish-subscription",
			Status:  200,
			Outcome: "done",
		},
		{
			User:    "olga",
			Auth:    "password",
			Method:  "GET",
			Path:    streams,
			Status:  401,
			Outcome: "unauthenticated",
			Reason:  wrong,
		},
		{
			Auth:    "password",
			Method:  "GET",
			Path:    nacmPath + "/groups/group=a%0Ab",
			Status:  401,
			Outcome: "unauthenticated",
			Reason:  wrong,
		},
		{
			User:    `"sam"`,
			Auth:    "token",
			Method:  "GET",
			Path:    streams,
			Status:  200,
			Outcome: "unauthenticated",
			Reason:  "the token has been revoked",
		},
	})
	for _, slip := range []string{
		"/restconf//subscriptions/" + path.Base(uri), dataPath + "/" + uri, strings.TrimPrefix(uri, n.url) + "/",
	} {
		n.withToken(token).get(slip).want(http.StatusUnauthorized)
	}
	wantLacks(t, testenv.Read(t, n.file("audit.log"))+n.parent.stderr.String(), "secret-", token, path.Base(uri))
}

func TestTheAuditLogIsBoundedAndSurvivesACutLine(t *testing.T) {
	t.Parallel()
	const size = 81920
	n := newNode(t, 0, "--audit-bytes", "81920")
	for range 100 {
		n.withToken("x").get(dataPath + "/" + strings.Repeat("a", 5000)).want(http.StatusUnauthorized)
	}
	var total int64
	for _, file := range must(filepath.Glob(n.file("audit.log*"))) {
		total += must(os.Stat(file)).Size()
	}
	if total > size || total < size/2 {
		t.Errorf("the files have %d bytes, want most of %d", total, size)
	}

	n.parent.stop(syscall.SIGKILL)
	putFile(t, n.file("audit.log"), `{"cut`)
	n.startParent()
	n.establish(allInterfaces)
	lines := slices.Collect(strings.Lines(testenv.Read(t, n.file("audit.log"))))
	wantEqual(t, "the first line", lines[0], "{\"cut\n")
	wantContains(t, lines[1], "establish-subscription")
}
