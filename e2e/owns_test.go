package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"syscall"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

func (h hub) startFeed(id uint32, credentials string, args ...string) feeder {
	h.t.Helper()
	f := feeder{h.t, h.file("feed-" + decimal(id))}
	start(h.t, linecast(append([]string{
		"agent", "--parent", h.link, "--credentials", credentials, "--id", decimal(id),
		"--no-export", "--source", "feed", "--feed", "unix:" + f.socket,
	}, args...)...)).await("the feed is listening")
	return f
}

func TestCredentialsLimitClaimsEventsAndWhatIsLeftOutOnChange(t *testing.T) {
	t.Parallel()
	address := fmt.Sprint("127.0.0.1:", testenv.Port(t))
	h := hub{newNode(t, 0, "--agent-listen", address, "--yang-dir", yangDir(t, shelfModule)), "https://" + address}
	_, events := h.subscribe(netconfStream)

	limited := h.startFeed(1, h.issue(1, "--owns", "/shelf/fan[id=1]"),
		"--owns", "/shelf/fan[id=1]", "--owns", "/shelf/fan[id=2]", "--owns", "/shelf/label",
		"--not-on-change", "/shelf/fan/rpm", "--not-on-change", "/shelf/label")
	limited.send(fans(`{"id": 1, "rpm": 11}, {"id": 2, "rpm": 12}`))
	h.awaitData(shelfPath, `"rpm":11`)
	h.wantData(shelfPath, fans(`{"id": 1, "rpm": 11}`))
	publisher := publishersPath + "/publisher=1"
	h.get(publisher+"/refused-claim").want(http.StatusOK, "fan[id='2']", "label")
	wantLacks(t, h.get(publisher+"/capability").want(http.StatusOK, "rpm").body, "label")

	limited.send(fans(`{"id": 2, "stalled": {"seconds": 22}}`), fans(`{"id": 1, "stalled": {"seconds": 21}}`),
		`{"shelf:opened": {"door": "front"}}`)
	events.until("the last event", func(e event) bool { return strings.Contains(e.text, "front") })
	var all string
	for _, e := range events.all() {
		all += e.text
	}
	wantContains(t, all, `"seconds":21`)
	wantLacks(t, all, `"seconds":22`)
	h.parent.await("refused events")

	h.startFeed(2, h.issue(2), "--owns", "/shelf/fan[id=2]").send(fans(`{"id": 2, "rpm": 20}`))
	h.awaitData(shelfPath, `"rpm":20`)
	_, changes := h.subscribe(`"ietf-yang-push:datastore": "ietf-datastores:operational",
		"ietf-yang-push:datastore-xpath-filter": "/shelf:shelf", "ietf-yang-push:on-change": {}`)
	first := changes.next(update).text
	wantContains(t, first, `"rpm":20`)
	wantLacks(t, first, `"rpm":11`)
}

func TestTheLimitOfCredentialsIsCheckedListedAndKept(t *testing.T) {
	t.Parallel()
	modules := yangDir(t, shelfModule)
	n := newNode(t, 0, "--yang-dir", modules)
	wantRefused := func(path string, parts ...string) {
		refused, status := run(t, linecast("credentials", "issue", "-", "--id", "9", "--dir", n.dir, "--owns", path))
		wantEqual(t, "the exit status for "+path, status, 2)
		wantContains(t, refused.stderr.String(), append(parts, "--owns")...)
	}
	wantRefused("/shelf/fun", "fun")
	wantRefused("/shelf/fan/rpm", "each of its keys")
	wantRefused("")

	n.parent.stop(syscall.SIGTERM)
	wantRefused("/shelf", "--yang-dir")
	n.issue(1, "--owns", "/shelf/label", "--owns", "/shelf/fan[id=1]", "--yang-dir", modules)
	n.issue(1, "--replace")
	n.issue(2)
	lines := strings.Split(strings.TrimSpace(n.command("credentials", "list")), "\n")
	wantEqual(t, "the limit", strings.Split(lines[0], "\t")[3:],
		[]string{"/shelf:shelf/label", "/shelf:shelf/fan[id='1']"})
	wantEqual(t, "the fields without a limit", len(strings.Split(lines[1], "\t")), 3)
	wantEqual(t, "the number of credentials", len(lines), 2)
}
