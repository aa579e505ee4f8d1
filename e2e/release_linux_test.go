package e2e

import (
	"encoding/json"
	"flag"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

var newFixture = flag.String("fixture", "", "make testdata/releases/NAME with this build")

const fixtures = "testdata/releases"

// isolatedNode runs a parent where the receivers in its database can be nobody else's.
func (ns netns) isolatedNode(dir string, parentArgs ...string) *node {
	ns.ip("link set lo up")
	n := &node{dir: dir}
	n.parent = start(ns.t, ns.inside(linecast(append([]string{"parent", "--dir", dir}, parentArgs...)...)))
	n.parent.await("msg=ready")
	n.client = clientOf(ns.t, dir, "https://127.0.0.1:8443")
	n.http.Transport.(*http.Transport).DialContext = ns.dial
	return n
}

// copyFixture returns a data directory. Its secrets have the mode that the release gave them, which Git does not keep.
func copyFixture(t *testing.T, release string) string {
	t.Helper()
	dir := tempDir(t)
	if err := os.CopyFS(dir, os.DirFS(filepath.Join(fixtures, release))); err != nil {
		t.Fatal(err)
	}
	for _, pattern := range []string{"*.db", "*.json", "*.key", "*.token", "clients/*"} {
		for _, secret := range must(filepath.Glob(filepath.Join(dir, pattern))) {
			if err := os.Chmod(secret, 0o600); err != nil {
				t.Fatal(err)
			}
		}
	}
	return dir
}

// A keepsake is what the parent that made a database showed of it.
type keepsake struct {
	Replies map[string]json.RawMessage `json:"replies"`
	// Edits is the number of netconf-config-change events in the replay log.
	Edits  int    `json:"edits"`
	URI    string `json:"uri"`
	LastID uint32 `json:"last-id"`
}

func TestEachReleasesDatabaseOpensWhole(t *testing.T) {
	t.Parallel()
	if *newFixture != "" {
		makeFixture(t, filepath.Join(fixtures, *newFixture))
	}
	for _, release := range must(os.ReadDir(fixtures)) {
		t.Run(release.Name(), func(t *testing.T) {
			dir := copyFixture(t, release.Name())
			var kept keepsake
			if err := json.Unmarshal([]byte(testenv.Read(t, filepath.Join(dir, "expected.json"))), &kept); err != nil {
				t.Fatal(err)
			}
			n := newNetns(t).isolatedNode(dir)
			for path, want := range kept.Replies {
				if got := n.get(path).want(http.StatusOK).body; !includes(json.RawMessage(got), want) {
					t.Errorf("%s is\n%s\nwhich lacks some of\n%s", path, got, want)
				}
			}
			wantLacks(t, n.parent.stderr.String(), "invalid")
			n.as("olga").stream(kept.URI).next(update)
			sub, replay := n.subscribe(netconfStream + "," + longAgo)
			wantEqual(t, "the next dynamic id", sub.ID, kept.LastID+1)
			for range kept.Edits {
				replay.following("netconf-config-change")
			}
		})
	}
}

// includes lets a later release show more than an earlier one did, but not less.
func includes(got, want json.RawMessage) bool {
	var gotMembers, wantMembers map[string]json.RawMessage
	if json.Unmarshal(want, &wantMembers) == nil && json.Unmarshal(got, &gotMembers) == nil {
		for name, member := range wantMembers {
			if !includes(gotMembers[name], member) {
				return false
			}
		}
		return true
	}
	var gotText, wantText string
	if json.Unmarshal(want, &wantText) == nil && json.Unmarshal(got, &gotText) == nil {
		return gotText == wantText
	}
	var gotEntries, wantEntries []json.RawMessage
	if json.Unmarshal(want, &wantEntries) != nil || json.Unmarshal(got, &gotEntries) != nil {
		return compact(string(got)) == compact(string(want))
	}
	for _, entry := range wantEntries {
		i := slices.IndexFunc(gotEntries, func(other json.RawMessage) bool { return includes(other, entry) })
		if i < 0 {
			return false
		}
		gotEntries = gotEntries[i+1:]
	}
	return true
}

// makeFixture writes to every table.
func makeFixture(t *testing.T, target string) {
	n := newNetns(t).isolatedNode(tempDir(t))
	olga := n.as("olga", "--group", "operators")
	kept := keepsake{Replies: map[string]json.RawMessage{}}
	edit := func(as client, path, body string) {
		as.patch(path, body).want(http.StatusNoContent)
		kept.Edits++
	}
	edit(n.client, nacmPath,
		rulesFor("operators", `{"name": "no speed", "path": "`+allInterfaces+`/speed", "action": "deny",
			"comment": "naïve <text> 'quoted'"},
		{"name": "write", "module-name": "*", "access-operations": "create update delete", "action": "permit"}`))
	edit(n.client, truststorePath, truststore(inBase64(certifyCA("fixture", nil).Leaf.Raw)))
	edit(n.client, subscriptionsPath, instanceConfig("collector", 9443))
	edit(n.client, subscriptionsPath,
		`{"ietf-subscribed-notifications:subscriptions": {"ietf-yp-notification:enable-notification-envelope": true,
		"ietf-subscribed-notif-receivers:receiver-instances": {"receiver-instance": [{"name": "udp",
		"ietf-udp-notif-transport:udp-notif-receiver":
			{"remote-address": "127.0.0.1", "remote-port": 10003, "max-segment-size": 1200}}]}}}`)
	edit(n.client, dataPath+"/ietf-subscribed-notifications:filters",
		`{"ietf-subscribed-notifications:filters": {"ietf-yang-push:selection-filter": [
		{"filter-id": "status", "datastore-subtree-filter":
			{"ietf-interfaces:interfaces": {"interface": [{"oper-status": {}}]}}}]}}`)
	edit(olga, subscriptionsPath,
		subscriptionConfig(1, "collector",
			terms(allInterfaces+"[name='eth0']", 500)+`, "purpose": "counters", "encoding": "encode-xml"`))
	edit(n.client, subscriptionsPath,
		subscriptionConfig(2, "collector", `"ietf-yang-push:datastore": "ietf-datastores:operational",
		"ietf-yang-push:selection-filter-ref": "status",
		"ietf-yang-push:on-change": {"dampening-period": 100, "excluded-change": ["delete"]}`))
	edit(n.client, subscriptionsPath,
		subscriptionConfig(3, "collector", netconfStream+`, "stop-time": "2126-01-01T00:00:00Z"`))
	dynamic, ended := olga.establish(allInterfaces), olga.establish(allInterfaces)
	olga.rpc("delete-subscription", ended.idMember()).want(http.StatusNoContent)
	kept.URI = dynamic.URI
	kept.LastID = ended.ID
	start(t, linecast(n.agentArgs(1, testenv.Port(t), "--source", "sim")...)).await("registered")
	n.awaitData(dataPath+"/linecast:history/subscription="+decimal(ended.ID), "ended")
	for _, path := range []string{
		"/restconf/ds/ietf-datastores:running",
		subscriptionsPath + "?fields=subscription(id;linecast:owner;linecast:kind)",
		dataPath + "/linecast:history/subscription=1",
	} {
		kept.Replies[path] = json.RawMessage(n.get(path).want(http.StatusOK).body)
	}

	backup := filepath.Join(tempDir(t), "backup")
	n.command("backup", backup)
	if err := os.MkdirAll(fixtures, 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.Mkdir(target, 0o755); err != nil {
		t.Fatal("a fixture is never made again:", err)
	}
	for name, content := range map[string][]byte{
		"linecast.db":   must(os.ReadFile(filepath.Join(backup, "linecast.db"))),
		"expected.json": must(json.MarshalIndent(kept, "", " ")),
	} {
		if err := os.WriteFile(filepath.Join(target, name), content, 0o644); err != nil {
			t.Fatal(err)
		}
	}
}
