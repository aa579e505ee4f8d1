package e2e

import (
	"net"
	"net/http"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/linecast/linecast/internal/testenv"
)

const shelfModule = `module shelf {
  yang-version 1.1;
  namespace "urn:example:shelf";
  prefix sh;
  import ietf-yang-types { prefix yang; }
  container shelf {
    leaf label { type string; mandatory true; }
    list fan {
      key id;
      leaf id { type uint8; }
      leaf rpm { type uint16; }
      leaf mac { type yang:mac-address; }
      container totals { config false; leaf turns { type yang:counter64; } }
      notification stalled { leaf seconds { type uint8; } }
    }
  }
  notification opened { leaf door { type string; mandatory true; } }
}`

const shelfPath = dataPath + "/shelf:shelf"

func fans(entries string) string { return `{"shelf:shelf": {"fan": [` + entries + `]}}` }

func TestAFeedPublishesGoodLinesAndAnswersBadOnes(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0, "--yang-dir", yangDir(t, shelfModule))
	first := n.addFeed(1, "--owns", "/shelf/fan[id=1]", "--owns", "/sh:shelf/sh:label", "--max-line", "300")
	n.addFeed(2, "--owns", "shelf:shelf/fan[id='2']").send(fans(`{"id": 2, "rpm": 20}`))

	refused := first.write("\uFEFF" + fans(`{"id": 1, "rpm": 10}`) + "\r\n\r\n" + asLines(
		fans(`{"id": 1, "rpm": 11}, {"id": 2, "rpm": 21}`),
		fans(`{"id": 1, "rpm": 12, "mac": "none"}`),
		`{"shelf:shelf": {"label": "`+strings.Repeat("x", 10_000)+`"}}`,
		`{"shelf:shelf": `,
		patchOf(`"operation": "remove", "target": "/shelf:shelf/fan=1/rpm"`,
			`"operation": "delete", "target": "/shelf:shelf/label"`),
	) + `{"shelf:shelf": {"label": "top"}}`)
	causes := []string{
		"fan[id='2'] is outside",
		"/shelf:shelf/fan[id='1']/mac",
		"limit of 300 bytes",
		"the line ends before its object does",
		`edit "2": /shelf:shelf/label: there is no such label`,
	}
	if len(refused) != len(causes) {
		t.Fatalf("got %v", refused)
	}
	for i, cause := range causes {
		wantEqual(t, "the line", refused[i].Line, i+3)
		wantContains(t, refused[i].Error, cause)
	}
	n.agents[1].await(`refused a line of the feed.* line=3 .*is outside`)
	n.wantData(shelfPath, `{"shelf:shelf": {"label": "top", "fan": [{"id": 1, "rpm": 10}, {"id": 2, "rpm": 20}]}}`)

	sub := n.establish("/shelf:shelf/fan/rpm")
	wantEqual(t, "the publishers", sub.Publishers, []uint32{1, 2})
	stream := n.stream(sub.URI)
	wantContains(t, stream.nextFrom(1).text, `{"id":1,"rpm":10}`)
	first.send(patchOf(
		`"operation": "replace", "target": "/shelf:shelf/fan=1", "value": {"shelf:fan": [{"id": 1, "rpm": 13}]}`))
	stream.until("the new speed", func(e event) bool { return strings.Contains(e.text, `"rpm":13`) })
}

func TestAGetShowsADevicesSecretToWhoMayReadIt(t *testing.T) {
	t.Parallel()
	const vaultModule = `module vault {
  namespace "urn:example:vault";
  prefix v;
  import ietf-netconf-acm { prefix nacm; }
  container vault { leaf user { type string; } leaf password { nacm:default-deny-all; type string; } }
}`
	const whole = `{"vault:vault": {"user": "u", "password": "p"}}`
	n := newNode(t, 0, "--yang-dir", yangDir(t, vaultModule))
	n.addFeed(1, "--owns", "/vault:vault").send(whole)

	// The agent masks the first answer, and the parent the second.
	for _, query := range []string{"", "?depth=9"} {
		n.wantData(dataPath+"/vault:vault"+query, whole)
		n.as("olga").wantData(dataPath+"/vault:vault"+query, `{"vault:vault": {"user": "u"}}`)
	}
}

func TestAFeedRefusesALineWithTooManyNodes(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0, "--yang-dir", yangDir(t, shelfModule))
	feed := n.addFeed(1, "--owns", "/shelf", "--max-nodes", "8")

	refused := feed.write(asLines(
		fans(`{"id": 1, "rpm": 10}`),
		fans(`{"id": 1, "rpm": 11}, {"id": 2, "rpm": 20}, {"id": 3, "rpm": 30}`),
	))
	if len(refused) != 1 || refused[0].Line != 2 {
		t.Fatalf("got %v", refused)
	}
	wantContains(t, refused[0].Error, "too many nodes", "--max-nodes")
	n.wantData(dataPath+"/shelf:shelf", fans(`{"id": 1, "rpm": 10}`))
}

func TestAWriterThatReadsNoAnswersDoesNotStallTheFeed(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0, "--yang-dir", yangDir(t, shelfModule))
	conn := must(net.Dial("unix", n.addFeed(1, "--owns", "/shelf").socket))
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(patience))
	must(conn.Write([]byte(strings.Repeat("not JSON\n", 3000) + asLines(fans(`{"id": 7}`)))))
	eventually(t, "the last line is published", func() bool {
		return n.get(shelfPath+"/fan=7").status == http.StatusOK
	})
}

func TestAFeedOutlivesItsInputAndAChangeOfSchema(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1, "--yang-dir", yangDir(t, shelfModule))
	n.parent.stop(syscall.SIGTERM)
	cmd := linecast(n.agentArgs(2, testenv.Port(t), "--source", "feed", "--feed", "-", "--owns", "/shelf/fan")...)
	cmd.Stdin = strings.NewReader(
		asLines(fans(`{"id": 1, "rpm": 10, "totals": {"turns": "5"}}, {"id": 2, "rpm": 2000}, {"id": 200}`)))
	agent := start(t, cmd)
	agent.await("waiting for the parent")
	restart := func(want string) {
		t.Helper()
		n.parent.stop(syscall.SIGTERM)
		n.startParent()
		eventually(t, "the data is "+want, func() bool { return compact(n.get(shelfPath).body) == compact(want) })
	}
	all := fans(`{"id": 1, "rpm": 10, "totals": {"turns": "5"}}, {"id": 2, "rpm": 2000}, {"id": 200}`)
	restart(all)
	agent.await("the feed has ended")
	restart(all)
	wantLacks(t, agent.stderr.String(), "another schema")

	narrower := strings.NewReplacer("type uint16;", "type uint8;", "id { type uint8; }",
		"id { type int8; }").Replace(shelfModule)
	rival := `module rack { namespace "urn:example:rack"; prefix r; container shelf; }`
	n.args[len(n.args)-1] = yangDir(t, narrower, rival)
	restart(fans(`{"id": 1, "rpm": 10, "totals": {"turns": "5"}}, {"id": 2}`))
	agent.await("does not fit the new schema.* subtrees=2")
	eventually(t, "the card is back", func() bool { return n.get(interfacesPath).status == http.StatusOK })
}

func TestAFeedSaysWhyItCannotStart(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0, "--yang-dir", yangDir(t, shelfModule))
	taken := n.addFeed(1, "--owns", "/shelf/label").socket
	for cause, args := range map[string][]string{
		"needs --owns":            {"--feed", "-"},
		"redirect standard input": {"--feed", "lines.json", "--owns", "/shelf"},
		"cannot own /shelf/fun":   {"--feed", "-", "--owns", "/shelf/fun"},
		"without keys":            {"--feed", "-", "--owns", "/shelf", "--not-on-change", "/shelf/fan[id=1]/rpm"},
		"is not a socket":         {"--feed", "unix:" + n.file("ca.pem"), "--owns", "/shelf"},
		"another process listens": {"--feed", "unix:" + taken, "--owns", "/shelf"},
		"whole centiseconds":      {"--feed", "-", "--owns", "/shelf", "--min-period", "15ms"},
	} {
		p, status := run(t,
			linecast(n.agentArgs(2, testenv.Port(t), append([]string{"--source", "feed"}, args...)...)...))
		if wantContains(t, p.stderr.String(), cause); status == 0 {
			t.Errorf("%v ended well", args)
		}
	}
	n.agents[1].stop(syscall.SIGKILL)
	eventually(t, "the agent has left", func() bool {
		return n.get(publishersPath+"/publisher=1").status == http.StatusNotFound
	})
	n.addFeed(1, "--owns", "/shelf/label").send(`{"shelf:shelf": {"label": "again"}}`)
}
