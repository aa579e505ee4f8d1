package e2e

import (
	"net/http"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/linecast/linecast/internal/testenv"
)

func (n *node) withAdminTokenOnDisk() client {
	return n.withToken(strings.TrimSpace(testenv.Read(n.t, n.file("admin.token"))))
}

func TestRevocationEndsTokensAndTheirStreams(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	first, piped := n.token("olga"), n.token("olga")
	byID := n.as("olga")
	kept := n.as("olga")
	other := n.as("sam")
	firstStream := n.withToken(first).flowingStream()
	keptStream := kept.flowingStream()

	n.command("token", "revoke", first)
	n.withToken(first).probe().want(http.StatusUnauthorized, "revoked")
	_, output := n.commandWithInput("\uFEFF"+piped+"\r\n", "token", "revoke", "-")
	wantContains(t, output, `Revoked a token of "olga"`)
	byID.establish(allInterfaces)
	n.command("token", "revoke", "--token-id", n.lastAuditEntry().Credential)
	byID.probe().want(http.StatusUnauthorized, "revoked")
	firstStream.awaitEnd()
	keptStream.wantFlowing()

	n.command("token", "revoke", "--user", "sam")
	later := n.as("sam")
	stream := later.flowingStream()
	n.command("token", "revoke", "--user", "sam")
	stream.awaitEnd()
	latest := n.as("sam")

	n.parent.stop(syscall.SIGKILL)
	n.startParent()
	for _, revoked := range []client{n.withToken(first), n.withToken(piped), byID, other, later} {
		revoked.probe().want(http.StatusUnauthorized, "revoked")
	}
	kept.establish(allInterfaces)
	latest.establish(allInterfaces)

	wantContains(t, n.command("token", "revoke", "--user", "admin"), "admin.token has a new token")
	n.probe().want(http.StatusUnauthorized, "revoked")
	n.withAdminTokenOnDisk().probe().want(http.StatusOK)
}

func TestOldTokensWorkUntilTheirKeyIsRetired(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	oldStream := n.flowingStream()
	n.command("key", "rotate")
	second := n.withAdminTokenOnDisk()
	secondStream := second.flowingStream()
	oldStream.wantFlowing()
	n.probe().want(http.StatusOK)
	wantContains(t, n.command("key", "list"), "1\t", "\tverifies\n2\t", "\tsigns")

	n.command("key", "retire", "1")
	n.probe().want(http.StatusUnauthorized, "retired")
	second.probe().want(http.StatusOK)
	oldStream.awaitEnd()

	n.command("key", "rotate", "--retire")
	secondStream.awaitEnd()
	third := n.withAdminTokenOnDisk()
	n.parent.stop(syscall.SIGKILL)
	n.startParent()
	second.probe().want(http.StatusUnauthorized, "retired")
	third.probe().want(http.StatusOK)
}

func TestAStreamEndsWhenItsTokenExpires(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	wantStreamToExpire(t, n.as("olga"), func(expiry time.Time) client {
		return n.as("olga", "--ttl", time.Until(expiry).String())
	})
}

func TestARecoveryTokenRepairsRulesThatLockEverybodyOut(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	n.delete(nacmPath + "/rule-list=admin").want(http.StatusNoContent)
	repair := rulesFor("admin", `{"name": "all", "action": "permit"}`)
	n.patch(nacmPath, repair).want(http.StatusForbidden)
	n.as("recovery").patch(nacmPath, repair).want(http.StatusForbidden)

	n.withToken(n.command("token", "--recovery")).patch(nacmPath, repair).want(http.StatusNoContent)
	wantEqual(t, "the audit entry's recovery", n.lastAuditEntry().Recovery, true)
	n.probe().want(http.StatusOK)
}

func TestDamagedCredentialsLetNobodyInAndAreNotOverwritten(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	good := testenv.Read(t, n.file("tokens.json"))
	for content, want := range map[string]string{
		good[:len(good)/2]: "tokens.json is damaged",
		`{"version": 2}`:   "from a later linecast",
	} {
		putFile(t, n.file("tokens.json"), content)
		wantLacks(t, n.probe().want(http.StatusInternalServerError).body, n.dir)
		n.parent.await(want)
		_, output := n.commandWithInput("", "key", "rotate")
		wantContains(t, output, want)
		wantEqual(t, "the file", testenv.Read(t, n.file("tokens.json")), content)
	}
	putFile(t, n.file("tokens.json"), good)
	n.probe().want(http.StatusOK)
}
