package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

const (
	change          = "push-change-update"
	resyncOperation = "/restconf/operations/ietf-yang-push:resync-subscription"
)

// onChange returns the members that select the filter on change, with the members of that container.
func onChange(filter, members string) string {
	return fmt.Sprintf(`"ietf-yang-push:datastore": "ietf-datastores:operational",
		"ietf-yang-push:datastore-xpath-filter": %q, "ietf-yang-push:on-change": {%s}`, filter, members)
}

// subscribe establishes a subscription and opens its stream.
func (c client) subscribe(members string) (established, *feed) {
	c.t.Helper()
	sub := decode[established](c.rpc("establish-subscription", members).want(http.StatusOK))
	return sub, c.stream(sub.URI)
}

func (c client) resync(sub established) reply {
	c.t.Helper()
	return c.post(resyncOperation, `{"ietf-yang-push:input": {`+sub.idMember()+`}}`)
}

// following returns the very next event, of whatever kind.
func (f *feed) following(kind string) event {
	f.t.Helper()
	e := f.until("a message", func(event) bool { return true })
	if e.kind != kind {
		f.t.Fatalf("got %s, want %s", e.text, kind)
	}
	return e
}

// wantPatch checks that the very next event is a patch with that id and those edits,
// each as "operation target place value".
func (f *feed) wantPatch(id string, want ...string) event {
	f.t.Helper()
	e := f.following(change)
	var message map[string]struct {
		Update struct {
			Changes struct {
				Patch struct {
					ID    string `json:"patch-id"`
					Edits []struct {
						Operation, Target, Where, Point string
						Value                           json.RawMessage
					} `json:"edit"`
				} `json:"yang-patch"`
			} `json:"datastore-changes"`
		} `json:"ietf-yang-push:push-change-update"`
	}
	if err := json.Unmarshal([]byte(e.text), &message); err != nil {
		f.t.Fatal(err)
	}
	got := []string{}
	for _, wrapper := range message {
		wantEqual(f.t, "the patch-id", wrapper.Update.Changes.Patch.ID, id)
		for _, edit := range wrapper.Update.Changes.Patch.Edits {
			got = append(got,
				strings.Join(strings.Fields(fmt.Sprintln(edit.Operation, edit.Target, edit.Where, edit.Point,
					string(edit.Value))), " "))
		}
	}
	wantEqual(f.t, "the edits", got, want)
	return e
}

const queueModule = `module queue { yang-version 1.1; namespace "urn:example:queue"; prefix q;
	container queue { leaf-list job { ordered-by user; type string; } } }`

func newShelf(t *testing.T, args ...string) (*node, feeder) {
	t.Helper()
	n := newNode(t, 0, "--yang-dir", yangDir(t, shelfModule, queueModule))
	return n, n.addFeed(1, append([]string{"--owns", "/shelf", "--owns", "/queue"}, args...)...)
}

func TestOnChangeSyncsThenPatchesAndIgnoresCounters(t *testing.T) {
	t.Parallel()
	n, shelf := newShelf(t)
	shelf.send(fans(`{"id": 1, "rpm": 10, "totals": {"turns": "1"}}`))
	sub, stream := n.subscribe(onChange("/shelf", ""))
	_, inXML := n.subscribe(onChange("/shelf", "") + `, "encoding": "encode-xml"`)
	sync := stream.following(update).text
	wantContains(t, sync, `"fan":[{"id":1,"rpm":10}]`)
	inXML.following(update)

	shelf.send(fans(`{"id": 1, "totals": {"turns": "2"}}`), fans(`{"id": 1, "rpm": 11}`), fans(`{"id": 2, "rpm": 20}`),
		patchOf(`"operation": "delete", "target": "/shelf:shelf/fan=1"`))
	first := stream.wantPatch("0", `replace /shelf:shelf/fan=1/rpm {"shelf:rpm":11}`)
	wantEqual(t, "the publisher", first.publishers, []uint32{1})
	second := stream.wantPatch("1", `create /shelf:shelf/fan=2 {"shelf:fan":[{"id":2,"rpm":20}]}`)
	third := stream.wantPatch("2", "delete /shelf:shelf/fan=1")
	validate(t, "notification", first.text, second.text, third.text, inXML.following(change).text,
		inXML.following(change).text)

	n.resync(sub).want(http.StatusNoContent)
	wantContains(t, stream.following(update).text, `"fan":[{"id":2,"rpm":20}]`)
	shelf.send(fans(`{"id": 2, "rpm": 21}`))
	stream.wantPatch("0", `replace /shelf:shelf/fan=2/rpm {"shelf:rpm":21}`)

	stream.stop()
	eventually(t, "the reader has gone", func() bool { return n.receiver(sub.ID).State == "connecting" })
	shelf.send(fans(`{"id": 2, "rpm": 22}`))
	wantContains(t, n.stream(sub.URI).following(update).text, `"rpm":22`)

	n.as("sam").resync(sub).want(http.StatusNotFound, "no-such-subscription-resync")
	n.resync(n.establish("/shelf")).want(http.StatusNotImplemented, "on-change-sync-unsupported")
	n.rpc("establish-subscription", onChange("/shelf/fan/totals", "")).
		want(http.StatusNotImplemented, "on-change-unsupported")
}

func TestAPredicateCreatesAndDeletesItsEntry(t *testing.T) {
	t.Parallel()
	n, shelf := newShelf(t)
	_, stream := n.subscribe(onChange("/shelf/fan[rpm=0]", `"sync-on-start": false`))
	_, deletions := n.subscribe(onChange("/shelf/fan",
		`"sync-on-start": false, "excluded-change": ["create", "replace"]`))
	shelf.send(fans(`{"id": 1, "rpm": 10}`), fans(`{"id": 1, "rpm": 0}`))
	stream.wantPatch("0", `create /shelf:shelf/fan=1 {"shelf:fan":[{"id":1,"rpm":0}]}`)
	shelf.send(fans(`{"id": 1, "rpm": 10}`), patchOf(`"operation": "delete", "target": "/shelf:shelf/fan=1"`))
	stream.wantPatch("1", "delete /shelf:shelf/fan=1")
	deletions.wantPatch("0", "delete /shelf:shelf/fan=1")
}

func TestAnOrderedLeafListGetsInsertAndMove(t *testing.T) {
	t.Parallel()
	n, shelf := newShelf(t)
	shelf.send(`{"queue:queue": {"job": ["a/1", "b", "c"]}}`)
	_, stream := n.subscribe(onChange("/queue", ""))
	stream.following(update)
	shelf.send(patchOf(`"operation": "insert", "target": "/queue:queue/job=x", "where": "before", ` +
		`"point": "/queue:queue/job=b", "value": {"job": ["x"]}`))
	inserted := stream.wantPatch("0", `insert /queue:queue/job=x after /queue:queue/job=a%2F1 {"queue:job":["x"]}`)
	shelf.send(patchOf(`"operation": "move", "target": "/queue:queue/job=c", "where": "first"`))
	validate(t, "notification", inserted.text, stream.wantPatch("1", "move /queue:queue/job=c first").text)
}

func TestDampeningGathersChangesAndShowsChurn(t *testing.T) {
	t.Parallel()
	n, shelf := newShelf(t)
	shelf.send(fans(`{"id": 1, "rpm": 10}, {"id": 2, "rpm": 20}`))
	sub, stream := n.subscribe(onChange("/shelf", `"dampening-period": 100000, "sync-on-start": false`))
	eventually(t, "the receiver is active", func() bool { return n.receiver(sub.ID).State == "active" })
	shelf.send(fans(`{"id": 2, "rpm": 21}`))
	stream.wantPatch("0", `replace /shelf:shelf/fan=2/rpm {"shelf:rpm":21}`)
	shelf.send(fans(`{"id": 2, "rpm": 22}`))
	n.rpc("modify-subscription", sub.idMember()+","+onChange("/shelf", `"dampening-period": 200`)).
		want(http.StatusNoContent)
	stream.following(modified)
	before := stream.wantPatch("1", `replace /shelf:shelf/fan=2/rpm {"shelf:rpm":22}`)

	shelf.send(patchOf(`"operation": "merge", "target": "/shelf:shelf/fan=1/rpm", "value": {"rpm": 0}`),
		fans(`{"id": 1, "rpm": 10}, {"id": 3}`),
		patchOf(`"operation": "delete", "target": "/shelf:shelf/fan=3"`))
	after := stream.wantPatch("2", "delete /shelf:shelf/fan=3", `replace /shelf:shelf/fan=1/rpm {"shelf:rpm":10}`)
	if gap := after.time.Sub(before.time); gap < 1999*time.Millisecond {
		t.Errorf("the updates are stamped %s apart", gap)
	}
}

func TestLostRightsAreDeletions(t *testing.T) {
	t.Parallel()
	n, shelf := newShelf(t)
	shelf.send(fans(`{"id": 1, "rpm": 10}, {"id": 2}`))
	_, stream := n.as("gail", "--group", "g").subscribe(onChange("/shelf", ""))
	stream.following(update)
	n.patch(nacmPath, rulesFor("g", `{"name": "r", "path": "/shelf/fan[id=1]", "action": "deny"}`)).
		want(http.StatusNoContent)
	wantLacks(t, stream.wantPatch("0", "delete /shelf:shelf/fan=1").text, publisherID)
	shelf.send(fans(`{"id": 1, "rpm": 11}`), fans(`{"id": 2, "rpm": 20}`))
	stream.wantPatch("1", `create /shelf:shelf/fan=2/rpm {"shelf:rpm":20}`)
}

func TestTheParentReportsItsOwnChanges(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	_, running := n.subscribe(strings.Replace(onChange("/nacm/groups", ""), "operational", "running", 1))
	wantEqual(t, "the publisher", running.following(update).publishers, []uint32{0})
	_, publishers := n.subscribe(onChange("/publishers/publisher/state", ""))
	publishers.following(update)
	n.post(groupsPath, group("g", `"x"`)).want(http.StatusCreated)
	running.wantPatch("0",
		`create /ietf-netconf-acm:nacm/groups/group=g {"ietf-netconf-acm:group":[{"name":"g","user-name":["x"]}]}`)
	n.addCard(1)
	publishers.wantPatch("0", `create /linecast:publishers/publisher=1 {"linecast:publisher":[{"id":1,"state":"up"}]}`)
	n.agents[1].signal(syscall.SIGSTOP)
	publishers.wantPatch("1", `replace /linecast:publishers/publisher=1/state {"linecast:state":"unresponsive"}`)
	n.agents[1].stop(syscall.SIGKILL)
	publishers.wantPatch("2", "delete /linecast:publishers/publisher=1")
}

func TestOnChangeReceiversFollowTheAgents(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	_, synced := n.subscribe(onChange(allInterfaces+"/name", ""))
	_, unsynced := n.subscribe(onChange(allInterfaces+"[name='xe-2/0/1']/oper-status", `"sync-on-start": false`))
	synced.following(update)

	n.addCard(2)
	synced.wantList(modified, 1, 2)
	wantEqual(t, "the interfaces",
		slices.Sorted(slices.Values(slices.Concat(synced.following(update).interfaces,
			synced.following(update).interfaces))),
		[]string{"xe-1/0/0", "xe-1/0/1", "xe-2/0/0", "xe-2/0/1"})
	unsynced.wantList(modified, 2)
	unsynced.wantPatch("0",
		`create /ietf-interfaces:interfaces/interface=xe-2%2F0%2F1 `+
			`{"ietf-interfaces:interface":[{"name":"xe-2/0/1","oper-status":"up"}]}`)

	n.agents[1].stop(syscall.SIGKILL)
	synced.wantList(modified, 2)
	wantEqual(t, "what is left", synced.following(update).interfaces, []string{"xe-2/0/0", "xe-2/0/1"})
}
