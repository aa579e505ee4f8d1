package e2e

import (
	"net/http"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

func TestTheCheckFailsWithoutAMessage(t *testing.T) {
	t.Parallel()
	receive, status := run(t,
		linecast("receive", "--check", "--pcap", testenv.Shared(t, "captures/6wind-json.pcap"), "--pcap-port", "1"))
	wantEqual(t, "the exit status", status, 1)
	wantContains(t, receive.stderr.String(), "it saw no message")
}

func TestTheCheckFoldsLikeFindings(t *testing.T) {
	t.Parallel()
	args := []string{"receive", "--format", "none", "--pcap", testenv.Shared(t, "captures/huawei-ne8000.pcap")}
	unfolded, _ := run(t, linecast(args...))
	folded, _ := run(t, linecast(append(args, "--check")...))

	lines := strings.Count(folded.stderr.String(), "level=WARN")
	findings := lines
	for _, match := range regexp.MustCompile(`level=WARN .* times=(\d+) last=`).
		FindAllStringSubmatch(folded.stderr.String(), -1) {
		findings += must(strconv.Atoi(match[1])) - 1
	}
	wantEqual(t, "the findings", findings, strings.Count(unfolded.stderr.String(), "level=WARN"))
	if lines >= findings {
		t.Errorf("%d findings take %d lines", findings, lines)
	}
}

func TestAnEventNeedsNoWrapper(t *testing.T) {
	t.Parallel()
	dir := tempDir(t)
	receive := start(t, linecast("receive", "--check", "--dir", dir, "--listen", "127.0.0.1:0"))
	sender := client{t, receive.await(`url=(\S+)\s`)[1], trusting(t, filepath.Join(dir, "ca.pem")), http.Header{}}

	const update = `{"ietf-yang-push:push-update":{"id":7,"datastore-contents":{}}}`
	for range 2 {
		sender.do(http.MethodPost, "/relay-notification", update).want(http.StatusNoContent)
	}
	wantEqual(t, "the exit status", receive.stop(syscall.SIGINT), 0)
	wantEqual(t, "the updates", strings.Count(receive.stdout.String(), update), 2)
}
