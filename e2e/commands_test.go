package e2e

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

func TestTheFirstStartFillsTheDirectory(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	for name, want := range map[string]fs.FileMode{
		"ca.pem": 0o644, "server.pem": 0o644, "ca.key": 0o600, "server.key": 0o600,
		"admin.token": 0o600, "linecast.db": 0o600, "linecast.db-wal": 0o600, "agents.sock": 0o600,
	} {
		wantEqual(t, "the mode of "+name, must(os.Stat(n.file(name))).Mode().Perm(), want)
	}
	response := n.open(http.MethodGet, n.url+"/healthz", "")
	defer response.Body.Close()
	wantEqual(t, "the protocol", response.Proto, "HTTP/2.0")
}

func TestCommandsSayWhatToChange(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	address := strings.TrimPrefix(n.url, "https://")
	free := fmt.Sprint("127.0.0.1:", testenv.Port(t))
	for name, c := range map[string]struct {
		args []string
		want string
	}{
		"an agent's id": {n.agentArgs(1, testenv.Port(t), "--source", "sim"), "publisher id 1 is taken"},
		"the parent's id": {
			n.agentArgs(0, testenv.Port(t), "--source", "sim"), "publisher id 0 is taken by the parent",
		},
		"an agent's port": {
			n.agentArgs(2, n.ports[1], "--source", "sim"), "source port " + decimal(n.ports[1]) + " is taken",
		},
		"the parent's port": {
			n.agentArgs(2, n.ports[0], "--source", "sim"), "choose another with --source-port",
		},
		"an unknown source": {n.agentArgs(2, 1, "--source", "snmp"), "--source is linux, routes, lldp, system, sim"},
		"another source's flag": {
			n.agentArgs(2, 1, "--source", "sim", "--interfaces", "lo"), "--interfaces is for --source linux",
		},
		"a port out of range": {
			[]string{"agent", "--source-port", "70000"},
			"--source-port: expected a number from 1 to 65535",
		},
		"a missing flag":  {[]string{"parent"}, "--dir is required"},
		"a second parent": {[]string{"parent", "--dir", n.dir, "--listen", free}, "another parent is running"},
		"a parent's address": {
			[]string{"parent", "--dir", tempDir(t), "--listen", address},
			"choose another port with --listen",
		},
		"a receiver's address": {
			[]string{"receive", "--dir", tempDir(t), "--listen", address},
			"choose another port with --listen",
		},
		"the demo's address": {[]string{"demo", "--listen", address}, "choose another port with --listen"},
		"the demo's receiver": {
			[]string{"demo", "--listen", "127.0.0.1:0", "--receiver-listen", address},
			"choose another port with --receiver-listen",
		},
		"a token without a parent": {[]string{"token", "--dir", tempDir(t), "--user", "u"}, "no parent has run"},
		"an unknown command":       {[]string{"serve"}, "usage: linecast"},
	} {
		t.Run(name, func(t *testing.T) {
			p, status := run(t, linecast(c.args...))
			if wantContains(t, p.stderr.String(), c.want); status == 0 {
				t.Error("the exit status is 0")
			}
		})
	}
	wantEqual(t, "the publishers", n.establish(allInterfaces).Publishers, []uint32{1})
}

func TestAFlagWinsOverItsVariable(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	cmd := linecast("token", "--user", "olga")
	cmd.Env = append(cmd.Env, "LINECAST_DIR="+n.dir, "LINECAST_USER=sam", "LINECAST_GROUP=ops,admin")
	p, _ := run(t, cmd)
	user := n.with("Authorization", "Bearer "+strings.TrimSpace(p.stdout.String()))
	user.get(nacmPath).want(http.StatusOK)
	user.get(subscriptionPath(user.establish(allInterfaces).ID)).want(http.StatusOK, `"linecast:owner": "olga"`)
}

func TestReceivePrintsXMLAndJSONAlike(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	dir := tempDir(t)
	port := testenv.Port(t)
	receive := start(t, linecast("receive", "--dir", dir, "--listen", "127.0.0.1:"+decimal(port)))
	receive.await("msg=ready")
	n.patch(truststorePath, testenv.Read(t, filepath.Join(dir, "truststore.json"))).want(http.StatusNoContent)
	n.patch(subscriptionsPath, instanceConfig("collector", port)).want(http.StatusNoContent)

	var contents []string
	for id, encoding := range []string{"json", "xml"} {
		members := terms("/interfaces/interface/type | /interfaces/interface/if-index", 10)
		n.patch(subscriptionsPath,
			subscriptionConfig(uint32(id), "collector", members+`, "encoding": "encode-`+encoding+`"`)).
			want(http.StatusNoContent)
		line := receive.await(fmt.Sprintf(`(?m)^.*push-update":\{"id":%d.*\n`, id))[0]
		var record struct {
			Source  string `json:"source"`
			Message struct {
				Notification struct {
					Update map[string]json.RawMessage `json:"ietf-yang-push:push-update"`
				} `json:"ietf-https-notif:notification"`
			} `json:"message"`
		}
		if err := json.Unmarshal([]byte(line), &record); err != nil {
			t.Fatal(err)
		}
		fields := record.Message.Notification.Update
		wantEqual(t, "the source", record.Source, "127.0.0.1:"+decimal(n.ports[1]))
		wantEqual(t, "the publisher", string(fields["ietf-distributed-notif:"+publisherID]), "1")
		contents = append(contents, string(fields["datastore-contents"]))
	}
	wantContains(t, contents[0], `"type":"iana-if-type:ethernetCsmacd","if-index":200000`)
	wantEqual(t, "the contents that came as XML", contents[1], contents[0])

	sender := client{t, "https://127.0.0.1:" + decimal(port), trusting(t, filepath.Join(dir, "ca.pem")), http.Header{}}
	sender.do(http.MethodPost, "/relay-notification", `{"ietf-https-notif:notification": {`).
		want(http.StatusBadRequest, "invalid JSON")
	sender.do(http.MethodPost, "/relay-notification", `{"other": {"a": {}}}`).
		want(http.StatusBadRequest, "expected one notification")
	sender.with("Accept", "application/xml").get("/any/prefix/capabilities").
		want(http.StatusOK, "<receiver-capability>urn:")
}
