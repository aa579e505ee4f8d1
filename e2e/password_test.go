package e2e

import (
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

func TestAUserFromAddToRemove(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	n.givePassword("first: pass\n", "add", "olga", "--group", "admin", "--group", "ops")
	// What PowerShell pipes: UTF-16 with CRLF. The client below sends the accent decomposed.
	n.givePassword("\xff\xfec\x00a\x00f\x00\xe9\x00\r\x00\n\x00", "add", "sam")
	wantEqual(t, "the list", n.command("user", "list"), "olga\tadmin,ops\nsam")
	wantLacks(t, testenv.Read(t, n.file("users.json")), "first: pass")
	for _, name := range []string{"users.json", "tokens.json", "audit.log"} {
		wantEqual(t, "the mode of "+name, must(os.Stat(n.file(name))).Mode().Perm(), fs.FileMode(0o600))
	}
	// With --anyauth, curl goes by the challenge.
	curl, _ := run(t,
		exec.Command(testenv.Program(t, "curl"), "-sS", "--noproxy", "*", "--cacert", n.file("ca.pem"), "--anyauth",
			"-u", "olga:first: pass", n.url+nacmPath))
	wantContains(t, curl.stdout.String(), "rule-list")

	olga := n.withPassword("olga", "first: pass")
	sam := n.withPassword("sam", "cafe\u0301")
	samsToken := n.as("sam")
	olgasStream, samsStream := olga.flowingStream(), sam.flowingStream()
	n.givePassword("\nsecond\n \n", "passwd", "olga")
	olga.probe().want(http.StatusUnauthorized)
	n.withPassword("olga", "second").probe().want(http.StatusOK)
	olgasStream.awaitEnd()
	samsStream.wantFlowing()

	n.command("user", "remove", "sam")
	sam.probe().want(http.StatusUnauthorized)
	samsToken.probe().want(http.StatusUnauthorized, "revoked")
	samsStream.awaitEnd()
}

func TestAnUnknownUserLooksLikeAWrongPasswordAndBothAreThrottled(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	n.givePassword("right", "add", "olga", "--group", "admin")
	n.givePassword("right", "add", "sam", "--group", "admin")
	n.withPassword("olga", "right").probe().want(http.StatusOK)
	wrong := n.withPassword("olga", "wrong").probe()
	unknown := n.withPassword("nobody", "wrong").probe()
	wantEqual(t, "the answer to an unknown user", unknown.want(http.StatusUnauthorized).body,
		wrong.want(http.StatusUnauthorized).body)

	for _, name := range []string{"nobody", "olga"} {
		var throttled reply
		eventually(t, name+" is throttled", func() bool {
			throttled = n.withPassword(name, "wrong").probe()
			return throttled.status == http.StatusTooManyRequests
		})
		if wait := must(strconv.Atoi(throttled.header.Get("Retry-After"))); wait < 1 || wait > 12 {
			t.Errorf("Retry-After is %d", wait)
		}
		wantEqual(t, "the outcome", n.lastAuditEntry().Outcome, "throttled")
	}
	n.withPassword("sam", "right").probe().want(http.StatusOK)
	n.probe().want(http.StatusOK)
	wantLacks(t, testenv.Read(t, n.file("audit.log")), "nobody")
}

func TestManyFirstRequestsAtOnceAreNotThrottled(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	n.givePassword("right", "add", "olga", "--group", "admin")
	var requests sync.WaitGroup
	for range 40 {
		requests.Go(func() {
			wantEqual(t, "the status", n.withPassword("olga", "right").probe().status, http.StatusOK)
		})
	}
	requests.Wait()
}

func TestABrowserIsNeitherPromptedByScriptsNorUsedByOtherSites(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	nobody := n.with("Authorization", "")
	offersBasic := func(c client) bool {
		return strings.Contains(fmt.Sprint(c.probe().want(http.StatusUnauthorized).header.Values("WWW-Authenticate")),
			"Basic")
	}
	wantEqual(t, "Basic for a program", offersBasic(nobody), true)
	wantEqual(t, "Basic for the address bar", offersBasic(nobody.with("Sec-Fetch-Mode", "navigate")), true)
	wantEqual(t, "Basic for fetch", offersBasic(nobody.with("Sec-Fetch-Mode", "cors")), false)
	wantEqual(t, "Basic for a bad token", offersBasic(n.withToken("x")), false)

	n.givePassword("right", "add", "olga")
	olga := n.withPassword("olga", "right")
	olga.with("Sec-Fetch-Site", "same-origin").establish(allInterfaces)
	olga.with("Sec-Fetch-Site", "cross-site").rpc("establish-subscription", terms(allInterfaces, 10)).
		want(http.StatusForbidden, "another site")
}

func TestCredentialCommandsSayWhatToChangeAndLoseNothing(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	n.givePassword("right", "add", "olga")
	stored := func() string { return testenv.Read(t, n.file("users.json")) + testenv.Read(t, n.file("tokens.json")) }
	before := stored()
	for _, c := range []struct{ args, input, want string }{
		{"user", "", "user passwd NAME"},
		{"user add", "x", "NAME is required"},
		{"user add olga", "x", "exists"},
		{"user add sam hunter2", "", "more than one argument"},
		{"user add a:b", "x", "colon"},
		{"user add sam --group *", "x", "does not start with *"},
		{"user passwd olga", "\n", "empty"},
		{"user passwd olga", "hunter2\nhunter2\n", "one line"},
		{"user passwd olga", "hunter2 \n", "space"},
		{"user passwd olga", "caf\xe9", "not UTF-8"},
		{"user passwd sam", "x", "no user"},
		{"user remove sam", "", "no user"},
		{"token", "", "--user is required"},
		{"token revoke", "", "exactly one of"},
		{"token revoke a.b.c", "", "not one that this server issued"},
		{"token revoke --token-id olga", "", "26 capitals and digits"},
		{"key retire 1", "", "key rotate --retire"},
		{"key retire 7", "", "no key 7"},
	} {
		status, output := n.commandWithInput(c.input, strings.Fields(c.args)...)
		if status == 0 || !strings.Contains(output, c.want) || strings.Contains(output, "hunter2") {
			t.Errorf("%s: got status %d and %q, want a failure with %q", c.args, status, output, c.want)
		}
	}
	wantEqual(t, "the stored credentials", stored(), before)
}
