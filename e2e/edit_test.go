package e2e

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

func (c client) post(path, body string) reply {
	c.t.Helper()
	return c.do(http.MethodPost, path, body)
}

func (c client) put(path, body string) reply {
	c.t.Helper()
	return c.do(http.MethodPut, path, body)
}

// yangPatch takes the JSON of the edits.
func (c client) yangPatch(path, edits string) reply {
	c.t.Helper()
	return c.with("Content-Type", "application/yang-patch+json").patch(path,
		`{"ietf-yang-patch:yang-patch": {"patch-id": "p", "edit": [`+edits+`]}}`)
}

func group(name, members string) string {
	return `{"ietf-netconf-acm:group": [{"name": "` + name + `", "user-name": [` + members + `]}]}`
}

func ruleList(name string) string {
	return `{"ietf-netconf-acm:rule-list": [{"name": "` + name + `"}]}`
}

func (c client) wantRuleLists(want ...string) {
	c.t.Helper()
	wantEqual(c.t, "the rule lists", names(decode[[]named](c.get(nacmPath+"/rule-list").want(http.StatusOK))), want)
}

func TestEachMethodOnAnEntry(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	for _, name := range []string{"plain", "a,b/c d%é=", "'"} {
		created := n.post(groupsPath, group(name, `"x"`)).want(http.StatusCreated)
		path := strings.TrimPrefix(created.header.Get("Location"), n.url)
		n.get(path).wantJSON(group(name, `"x"`))
		wantEqual(t, "the ETag", created.header.Get("ETag"), n.get(path).header.Get("ETag"))
		n.post(groupsPath, group(name, "")).want(http.StatusConflict, "resource-denied")
		n.patch(path, group(name, `"y"`)).want(http.StatusNoContent)
		n.post(path, `{"ietf-netconf-acm:user-name": ["z"]}`).want(http.StatusCreated)
		n.get(path).wantJSON(group(name, `"x", "y", "z"`))
		n.put(path, group(name, `"w"`)).want(http.StatusNoContent)
		n.get(path).wantJSON(group(name, `"w"`))
		n.put(path, group("other", "")).want(http.StatusBadRequest, "key")
		n.delete(path + "/name").want(http.StatusBadRequest)
		n.delete(path).want(http.StatusNoContent)
		for _, gone := range []reply{
			n.get(path),
			n.delete(path),
			n.patch(path, group(name, "")),
			n.post(path, `{"ietf-netconf-acm:user-name": ["z"]}`),
		} {
			gone.want(http.StatusNotFound, "invalid-value")
		}
		n.put(path, group(name, `"v"`)).want(http.StatusCreated)
	}
	const xmlGroup = `<group xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-acm"><name>x</name></group>`
	n.post(groupsPath, xmlGroup).want(http.StatusCreated)
	n.put(groupsPath+"/group=x", xmlGroup).want(http.StatusNoContent)

	n.put(groupsPath+"/group=x", "").want(http.StatusBadRequest, "invalid-value")
	n.delete(groupsPath+"/group").want(http.StatusBadRequest, "group=")
	n.get(groupsPath+"/group=a,b").want(http.StatusBadRequest, "%2C")
	n.post(groupsPath, `{"ietf-netconf-acm:group": [{"name": "1"}, {"name": "2"}]}`).
		want(http.StatusBadRequest, "exactly one")
	n.post(groupsPath, `{"ietf-netconf-acm:groups": {}}`).want(http.StatusBadRequest, "POST to its parent")
}

func TestTheEmptyKeyMatchesOnlyItself(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	const bags = truststorePath + "/certificate-bags"
	bag := func(name string) string { return `{"ietf-truststore:certificate-bag": [{"name": "` + name + `"}]}` }
	n.post(bags, bag("a")).want(http.StatusCreated)
	n.get(bags + "/certificate-bag=").want(http.StatusNotFound)
	n.put(bags+"/certificate-bag=", bag("")).want(http.StatusCreated)
	n.get(bags + "/certificate-bag=").wantJSON(bag(""))
	n.delete(bags + "/certificate-bag=").want(http.StatusNoContent)
	n.get(bags + "/certificate-bag").wantJSON(bag("a"))
}

func TestWhatWasReadCanBePutBack(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	collector := n.addCollector(collectorOptions{})
	n.configure(1, "/ietf-interfaces:interfaces")
	collector.next(started)
	saved := n.get(runningPath).body
	for _, backup := range []string{saved, n.with("Accept", yangXML).get(runningPath).body} {
		n.put(dataPath, `{"ietf-restconf:data": `+n.get(runningPath+"/ietf-netconf-acm:nacm").body+`}`).
			want(http.StatusNoContent)
		collector.next(terminated)
		n.get(truststorePath).wantJSON(`{"ietf-truststore:truststore": {}}`)
		n.put(dataPath, backup).want(http.StatusNoContent)
		collector.next(started)
		wantEqual(t, "the configuration", n.get(runningPath).body, saved)
	}
	n.put(dataPath, "{}").want(http.StatusBadRequest, "erase")
	n.post(dataPath, truststore(collector.certData())).want(http.StatusConflict)
}

func TestInsertAndPointPlaceAnEntry(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	point := func(name string) string { return "&point=" + url.QueryEscape("/ietf-netconf-acm:nacm/rule-list="+name) }
	n.post(nacmPath, ruleList("z")).want(http.StatusCreated)
	n.post(nacmPath+"?insert=first", ruleList("a/a")).want(http.StatusCreated)
	n.post(nacmPath+"?insert=after"+point("a%2Fa"), ruleList("b")).want(http.StatusCreated)
	n.put(nacmPath+"/rule-list=y?insert=before"+point("z"), ruleList("y")).want(http.StatusCreated)
	n.wantRuleLists("a/a", "b", "admin", "y", "z")
	n.put(nacmPath+"/rule-list=b?insert=last", ruleList("b")).want(http.StatusNoContent)
	n.put(nacmPath+"/rule-list=y", ruleList("y")).want(http.StatusNoContent)

	n.post(nacmPath+"?insert=after", ruleList("c")).want(http.StatusBadRequest, "needs a point")
	n.post(nacmPath+"?insert=first"+point("z"), ruleList("c")).want(http.StatusBadRequest, "only with")
	n.post(nacmPath+"?insert=after"+point("none"), ruleList("c")).want(http.StatusBadRequest, "missing-instance")
	n.post(nacmPath+"?insert=after&point=/ietf-netconf-acm:nacm/groups/group=admin", ruleList("c")).
		want(http.StatusBadRequest, "same list")
	n.post(groupsPath+"?insert=first", group("g", "")).want(http.StatusBadRequest, "ordered-by user")
	n.parent.stop(syscall.SIGKILL)
	n.startParent()
	n.wantRuleLists("a/a", "admin", "y", "z", "b")
}

func TestAYANGPatchIsAllOrNothing(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	edits := `{"edit-id": "1", "operation": "create", "target": "/rule-list=a", "value": ` + ruleList("a") + `},
		{"edit-id": "2", "operation": "insert", "target": "/rule-list=b", "where": "before", "point": "/rule-list=a",
			"value": {"rule-list": [{"name": "b"}]}},
		{"edit-id": "3", "operation": "move", "target": "/rule-list=admin"},
		{"edit-id": "4", "operation": "merge", "target": "/groups/group=g", "value": ` + group("g", `"x"`) + `},
		{"edit-id": "5", "operation": "replace", "target": "/groups/group=g", "value": ` + group("g", `"y", "z"`) + `},
		{"edit-id": "6", "operation": "delete", "target": "/groups/group=g/user-name=y"},
		{"edit-id": "7", "operation": "remove", "target": "/groups/group=none"}`
	before := n.get(runningPath).body
	for last, c := range map[string]struct {
		status int
		cause  string
	}{
		`"operation": "create", "target": "/rule-list=a", "value": ` + ruleList("a"): {409, "data-exists"},
		`"operation": "delete", "target": "/rule-list=none"`:                         {404, "data-missing"},
		`"operation": "move", "target": "/groups/group=g"`:                           {400, "ordered-by user"},
		`"operation": "merge", "target": "/rule-list=c"`:                             {400, "needs a value"},
		`"operation": "delete", "target": "/colour"`:                                 {400, "colour"},
		`"operation": "erase", "target": "/groups"`:                                  {400, "erase"},
	} {
		n.yangPatch(nacmPath, edits+`, {"edit-id": "last", `+last+`}`).
			want(c.status, "yang-patch-status", `"edit-id": "last"`, c.cause)
	}
	invalid := `, {"edit-id": "8", "operation": "merge", "target": "/rule-list=a/rule=r", ` +
		`"value": {"rule": [{"name": "r"}]}}`
	wantLacks(t,
		n.yangPatch(nacmPath, edits+invalid).want(http.StatusBadRequest, `"patch-id": "p"`, "action is mandatory").body,
		"edit-status")
	n.as("sam").yangPatch(nacmPath, edits).want(http.StatusForbidden, "access-denied")
	n.yangPatch(groupsPath+"/group=none", "").want(http.StatusNotFound, "ietf-restconf:errors")
	n.patch(nacmPath, `{"ietf-yang-patch:yang-patch": {}}`).
		want(http.StatusUnsupportedMediaType, "application/yang-patch+json")
	wantEqual(t, "the configuration", n.get(runningPath).body, before)

	n.yangPatch(nacmPath, edits).wantJSON(`{"ietf-yang-patch:yang-patch-status": {"patch-id": "p", "ok": [null]}}`)
	n.wantRuleLists("b", "a", "admin")
	n.get(groupsPath + "/group=g").wantJSON(group("g", `"z"`))
	n.with("Content-Type", "application/yang-patch+xml").patch(dataPath,
		`<yang-patch xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-patch"><patch-id>x</patch-id>
		<edit><edit-id>1</edit-id><operation>insert</operation><target>/ietf-netconf-acm:nacm/rule-list=c</target>`+
			`<where>first</where>
		<value><rule-list xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-acm"><name>c</name></rule-list>`+
			`</value></edit></yang-patch>`).
		want(http.StatusOK, "<patch-id>x</patch-id><ok/>")
	n.wantRuleLists("c", "b", "a", "admin")
}

func TestTwoEditorsCannotOverwriteEachOther(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	const path = groupsPath + "/group=g"
	n.with("If-Match", "*").put(path, group("g", "")).want(http.StatusPreconditionFailed)
	n.with("If-None-Match", "*").put(path, group("g", "")).want(http.StatusCreated)
	n.with("If-None-Match", "*").put(path, group("g", `"x"`)).want(http.StatusPreconditionFailed)
	read := n.get(path).header
	whole := n.get(dataPath).header.Get("ETag")
	tag := read.Get("ETag")
	wantLacks(t, n.with("Accept", yangXML).get(path).header.Get("ETag"), tag)

	n.as("sam").delete(nacmPath).want(http.StatusForbidden) // It moves a counter, which is no configuration.
	n.parent.stop(syscall.SIGKILL)
	n.startParent()
	wantEqual(t, "the datastore's ETag", n.get(dataPath).header.Get("ETag"), whole)
	n.with("If-Modified-Since", read.Get("Last-Modified")).get(path).want(http.StatusNotModified)
	n.with("If-Unmodified-Since", "Mon, 01 Jan 2001 00:00:00 GMT").delete(path).
		want(http.StatusPreconditionFailed, "operation-failed")
	n.with("If-Unmodified-Since", read.Get("Last-Modified")).post(groupsPath, group("other", "")).
		want(http.StatusCreated)
	wantLacks(t, n.get(dataPath).header.Get("ETag"), whole)
	n.with("If-None-Match", `"other", W/`+tag).get(path).want(http.StatusNotModified)

	statuses := make([]int, 8)
	var editors sync.WaitGroup
	for i := range statuses {
		editors.Go(func() {
			statuses[i] = n.with("If-Match", tag).put(path, group("g", `"`+decimal(uint32(i))+`"`)).status
		})
	}
	editors.Wait()
	counts := map[int]int{}
	for _, status := range statuses {
		counts[status]++
	}
	wantEqual(t, "the statuses", counts, map[int]int{http.StatusNoContent: 1, http.StatusPreconditionFailed: 7})
	n.with("If-None-Match", tag).get(path).want(http.StatusOK)
	n.with("If-Match", tag).yangPatch(path, "").want(http.StatusPreconditionFailed)
	wantEqual(t, "the ETag of state", n.get(publishersPath).header.Get("ETag"), "")
}

func TestAReaderSeesAllOfAnEditOrNone(t *testing.T) {
	t.Parallel()
	const many = 200
	n := newNode(t, 0)
	n.patch(subscriptionsPath, udpInstance(testenv.Port(t), "")).want(http.StatusNoContent)
	none := n.get(subscriptionsPath + "?content=config").want(http.StatusOK).body

	entries := make([]string, many)
	for i := range entries {
		entries[i] = fmt.Sprintf(`{"id": %d, %s, "transport": "ietf-udp-notif-transport:udp-notif",
			"receivers": {"receiver": [{"name": "r",
				"ietf-subscribed-notif-receivers:receiver-instance-ref": "collector"}]}}`,
			i+1, terms(allInterfaces, 360000))
	}
	all := `{"ietf-subscribed-notifications:subscriptions": {"subscription": [` + strings.Join(entries, ",") + `]}}`

	edited := make(chan struct{})
	go func() {
		defer close(edited)
		for range 3 {
			added, _ := n.try(http.MethodPatch, subscriptionsPath, all)
			removed, _ := n.try(http.MethodPut, subscriptionsPath, none)
			wantEqual(t, "the statuses", []int{added, removed}, []int{http.StatusNoContent, http.StatusNoContent})
		}
	}()
	for !isClosed(edited) {
		_, body := n.try(http.MethodGet, subscriptionsPath+"?fields=subscription(linecast:kind)", "")
		if seen := strings.Count(body, `"configured"`); seen != 0 && seen != many {
			t.Errorf("a reader saw %d of %d subscriptions", seen, many)
		}
	}
}
