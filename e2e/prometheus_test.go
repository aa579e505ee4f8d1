package e2e

import (
	"net/http"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

// An exposition is the URL at which a receiver serves its values.
type exposition struct {
	t   *testing.T
	url string
}

// addExporter starts a receiver with --prometheus, and makes it the instance "collector".
func (n *node) addExporter(args ...string) exposition {
	n.t.Helper()
	receive := n.addReceiver("https", append(args, "--prometheus", "127.0.0.1:0")...)
	return exposition{n.t, receive.await(`prometheus=(\S+)\s`)[1]}
}

func (e exposition) text() string {
	return client{e.t, e.url, http.DefaultClient, http.Header{}}.get("").want(http.StatusOK).body
}

// await returns the first scrape that matches.
func (e exposition) await(pattern string) (text string) {
	e.t.Helper()
	eventually(e.t, "a scrape has "+pattern, func() bool {
		text = e.text()
		return regexp.MustCompile(pattern).MatchString(text)
	})
	return text
}

const probesModule = `module probes { yang-version 1.1; namespace urn:probes; prefix p;
  import ietf-yang-types { prefix yang; }
  container probes { config false; list sensor { key id;
    leaf id { type string; }
    leaf delay { type yang:milliseconds32; }
    leaf health { type enumeration { enum good; enum bad; } } } } }`

func TestTheModulesAreFetchedFromTheNode(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0, "--yang-dir", yangDir(t, probesModule), "--yang-dir", testenv.Shared(t, "device-yang"),
		"--dialect", "distributed-notif-24")
	feed := n.addFeed(1, "--owns", "/probes:probes")
	feed.send(`{"probes:probes": {"sensor": [{"delay": 250, "id": "01", "health": "good"},
		{"id": "a/b", "delay": 1}]}}`)
	wantContains(t, n.command("subscribe", "/probes:probes", "--count", "1"), "/sensor[id='01']/delay = 250")

	values := n.addExporter("--parent-dir", n.dir)
	inXML := onChange("/probes:probes", "") + `, "encoding": "encode-xml"`
	n.patch(subscriptionsPath, subscriptionConfig(1, "collector", inXML)).want(http.StatusNoContent)
	wantContains(t, values.await(`sensor_id="a/b"`),
		`probes_sensor_delay_seconds{node="127.0.0.1",sensor_id="01"} 0.25`, `sensor_id="01",state="good"} 1`)

	feed.send(patchOf(`"operation": "delete", "target": "/probes:probes/sensor=a%2Fb"`))
	feed.send(`{"probes:probes": {"sensor": [{"id": "01", "health": "bad"}]}}`)
	eventually(t, "the deleted entry is gone", func() bool { return !strings.Contains(values.text(), "a/b") })
	wantContains(t, values.await(`state="bad"} 1`), `publisher_synchronized{node="127.0.0.1",subscription="1",`+
		`publisher="1"} 1`, `sensor_id="01"} 0.25`)

	n.agents[1].stop(syscall.SIGKILL)
	wantLacks(t, values.await(`publisher_up\{.*publisher="1"\} 0`), "probes_sensor")

	refused, status := run(t, linecast("receive", "--udp", "127.0.0.1:0", "--prometheus", "127.0.0.1:0",
		"--server", n.url, "--server-ca", filepath.Join(n.dir, "ca.pem"), "--token", "wrong"))
	wantEqual(t, "the exit status", status, 1)
	wantContains(t, refused.stderr.String(), "YANG library", "401")
}
