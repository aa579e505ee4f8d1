package e2e

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/linecast/linecast/internal/testenv"
)

// addReceiver starts the product's receiver with one input, and makes it the instance "collector".
func (n *node) addReceiver(scheme string, args ...string) *process {
	n.t.Helper()
	dir := tempDir(n.t)
	flag := strings.Replace("--"+scheme, "https", "listen", 1)
	receive := start(n.t, linecast(append([]string{"receive", "--dir", dir, flag, "127.0.0.1:0"}, args...)...))
	add := []string{"receiver", "add", "collector", receive.await(`msg=ready \w+=(\S+)\s`)[1]}
	if scheme != "udp" {
		add = append(add, "--ca", filepath.Join(dir, "ca.pem"))
	}
	n.command(add...)
	return receive
}

// dropSome relays datagrams, but for those of publisher 3 with the ids 8 and 11. It sends their event times.
func dropSome(t *testing.T, to string) (address string, dropped <-chan time.Time) {
	in := must(net.ListenPacket("udp", "127.0.0.1:0"))
	out := must(net.Dial("udp", to))
	times := make(chan time.Time, 2)
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		defer out.Close()
		for buffer := make([]byte, 1<<16); ; {
			size, _, err := in.ReadFrom(buffer)
			if err != nil {
				return
			}
			id := binary.BigEndian.Uint32(buffer[8:])
			if binary.BigEndian.Uint32(buffer[4:]) == 3 && (id == 8 || id == 11) {
				times <- must(parseEvent(string(buffer[12:size]))).observed
			} else {
				_, _ = out.Write(buffer[:size]) // The receiver ends first.
			}
		}
	}()
	t.Cleanup(func() {
		_ = in.Close()
		<-ended
	})
	return in.LocalAddr().String(), times
}

type mergedPeriod struct {
	Period              time.Time
	Complete            bool
	Publishers, Missing []uint32
	Contents            json.RawMessage `json:"datastore-contents"`
}

// It runs alone: an agent that is starved skips periods, which the receiver rightly reports.
func TestTheReceiverNamesTheMissingPublishersAndPeriods(t *testing.T) {
	const period = 400 * time.Millisecond
	n := newNode(t, 3)
	n.switchEnvelope(true)
	receive := start(t,
		linecast("receive", "--udp", "127.0.0.1:0", "--merge", "--grace", "1s",
			"--metrics-listen", "127.0.0.1:0"))
	relay, dropped := dropSome(t, receive.await(`udp=udp://(\S+)\s`)[1])
	n.command("receiver", "add", "collector", "udp://"+relay)
	anchored := strings.Replace(terms("/interfaces/interface/oper-status", 40), "40}",
		`40, "anchor-time": "2020-01-01T00:00:00Z"}`, 1)
	n.patch(subscriptionsPath, overUDP(subscriptionConfig(1, "collector", anchored))).want(http.StatusNoContent)
	receive.await(`"complete":true`)
	stopped := time.Now()
	n.agents[2].signal(syscall.SIGSTOP)
	receive.await(`msg=silent .* publisher=2 `)
	n.agents[2].signal(syscall.SIGCONT)
	resumed := time.Now()
	receive.await(`(?s)message 11 is missing`)
	receive.await(`(?s)"missing":\[2.*"complete":true`)
	receive.await(`(?s)publisher=3 period=.*publisher=3 period=`)
	metrics := client{t, receive.await(`url=(http://\S+)/metrics`)[1], http.DefaultClient, http.Header{}}
	metrics.get("/metrics").
		want(http.StatusOK, `linecast_receiver_findings_total{kind="silent"`, `publisher="3",subscription="1"} 2`)
	metrics.get("/debug/pprof/").want(http.StatusNotFound)
	receive.stop(syscall.SIGINT)

	silent := map[string][]time.Time{}
	for _, match := range regexp.MustCompile(`msg=silent .* publisher=(\d+) period=(\S+)`).FindAllStringSubmatch(
		receive.stderr.String(), -1) {
		silent[match[1]] = append(silent[match[1]], must(time.Parse(time.RFC3339, match[2])))
	}
	wantEqual(t, "the number of silent publishers", len(silent), 2)
	wantEqual(t, "the periods without publisher 3", silent["3"], []time.Time{
		(<-dropped).Truncate(period), (<-dropped).Truncate(period),
	})
	// The two periods in which the signals came may go either way.
	first, last := stopped.Truncate(period), resumed.Truncate(period)
	var whileStopped []time.Time
	for at := first.Add(period); at.Before(last); at = at.Add(period) {
		whileStopped = append(whileStopped, at)
	}
	wantEqual(t, "the periods without publisher 2",
		slices.DeleteFunc(silent["2"], func(at time.Time) bool { return at.Equal(first) || at.Equal(last) }),
		whileStopped)
	wantEqual(t, "the gaps",
		regexp.MustCompile(`publisher=\d+ detail="messages? [^"]*`).FindAllString(receive.stderr.String(), -1),
		[]string{`publisher=3 detail="message 8 is missing`, `publisher=3 detail="message 11 is missing`})
	for line := range strings.Lines(receive.stdout.String()) {
		var p mergedPeriod
		if err := json.Unmarshal([]byte(line), &p); err != nil {
			t.Fatal(err)
		}
		wantEqual(t, "the joined ports", strings.Count(string(p.Contents), "xe-"), 2*len(p.Publishers))
		wantEqual(t, "the mark of "+line, p.Complete, len(p.Publishers) == 3)
	}
}

func TestTheReceiverGivesTheSameJSONForEachEncoding(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	n.addCard(1, "--flap", "50ms")
	n.switchEnvelope(true)
	receive := n.addReceiver("https")
	var contents []string
	for id, encoding := range []string{"encode-json", "encode-xml", "ietf-udp-notif-transport:encode-cbor"} {
		members := fmt.Sprintf(`%s, "encoding": %q`,
			terms("/interfaces/interface/type | /interfaces/interface/speed | /interfaces/interface/admin-status", 10),
			encoding)
		n.patch(subscriptionsPath, subscriptionConfig(uint32(id), "collector", members)).want(http.StatusNoContent)
		contents = append(contents,
			receive.await(fmt.Sprintf(`"sequence-number":\d+,.*push-update":\{"id":%d,.*"current-accounting",`+
				`"datastore-contents":(.*?\]\}\})`, id))[1])
		members = strings.Replace(terms("/interfaces/interface/oper-status", 10), `periodic": {"period": 10}`,
			fmt.Sprintf(`on-change": {}, "encoding": %q`, encoding), 1)
		n.patch(subscriptionsPath, subscriptionConfig(uint32(10+id), "collector", members)).want(http.StatusNoContent)
		receive.await(fmt.Sprintf(`push-change-update":\{"id":%d,`+
			`.*"operation":"replace".*"value":\{"ietf-interfaces:oper-status":"(up|down)"`, 10+id))
	}
	wantContains(t, contents[0], `"admin-status":"up"`, `"speed":"`)
	wantEqual(t, "XML and CBOR", contents[1:], []string{contents[0], contents[0]})
	receive.stop(syscall.SIGINT)
	wantLacks(t, receive.stderr.String(), "msg=gap", "msg=restart", "msg=early", "msg=unannounced", "msg=refused")
}

func TestTheReceiverTakesANewDTLSHandshakeFromTheSamePort(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	receive := n.addReceiver("dtls")
	n.patch(subscriptionsPath, overUDP(subscriptionConfig(1, "collector", terms(allInterfaces, 10)))).
		want(http.StatusNoContent)
	receive.await(`(?s)(push-update.*){3}`)
	n.agents[1].stop(syscall.SIGKILL)
	receive.await(`subscription-modified`)
	n.addCard(1)
	wantEqual(t, "the successor's port",
		receive.await(`(?s)subscription-modified.*"source":"127.0.0.1:(\d+)","publisher":1,`)[1], decimal(n.ports[1]))
	receive.stop(syscall.SIGINT)
	receive.await(`msg=restart .* publisher=1 `)
}

func TestTheReceiverCountsTheMessagesOfRealRouters(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]struct{ messages, foreign, status int }{
		"6wind-json": {62, 40, 0}, "6wind-cbor": {12, 7, 0}, "huawei-ma5800": {109, 0, 0}, "huawei-ne8000": {208, 0, 1},
	} {
		receive, status := run(t, linecast("receive", "--check", "--pcap", testenv.Shared(t, "captures/"+name+".pcap")))
		wantEqual(t, "the lines and status of "+name, []int{
			strings.Count(receive.stdout.String(), "\n"), status,
		}, []int{want.messages, want.status})
		wantContains(t, receive.stderr.String(), fmt.Sprintf("refused 0, undelivered 0, not UDP-notif %d\n",
			want.foreign))
		wantLacks(t, receive.stderr.String(), "msg=restart", "msg=duplicate")
	}
}

func TestSubscribePrintsUpdatesAndCleansUp(t *testing.T) {
	t.Parallel()
	n := newNode(t, 2)
	subscribe := start(t,
		linecast("subscribe", "/interfaces/interface/admin-status", "--dir", n.dir, "--period", "100ms"))
	id := subscribe.await(`publisher 2  subscription (\d+)  push-update\n  ` +
		`/ietf-interfaces:interfaces/interface\[name='xe-2/0/0'\]/name = xe-2/0/0\n.*admin-status = up\n`)[1]
	n.get(subscriptionsPath + "/subscription=" + id).want(http.StatusOK)
	wantEqual(t, "the exit status", subscribe.stop(syscall.SIGINT), 0)
	n.get(subscriptionsPath + "/subscription=" + id).want(http.StatusNotFound)

	wantContains(t,
		n.command("subscribe", "/interfaces/interface/oper-status", "--on-change", "--format", "json", "--count", "2"),
		`{"publisher":1,"message":{`, `{"publisher":2,`)
	refused, status := run(t, linecast("subscribe", "/interfaces/interfac", "--dir", n.dir))
	wantEqual(t, "the exit status", status, 1)
	wantContains(t, refused.stderr.String(), "400", "interfac")

	wantContains(t, n.command("receiver", "add", "spare", "https://[::1]/notif", "--ca", n.file("ca.pem"), "--dry-run"),
		"cert-data", `"::1", "remote-port": 443`)
	wantLacks(t, n.get(subscriptionsPath).body, "spare")
}
