package e2e

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"syscall"
	"testing"
)

const (
	establishPath = operationsPath + "establish-subscription"
	eventsPath    = "/restconf/streams/NETCONF/json"
)

// numbered joins count items, each the format with its number.
func numbered(format string, count int, separator string) string {
	items := make([]string, count)
	for i := range items {
		items[i] = fmt.Sprintf(format, i)
	}
	return strings.Join(items, separator)
}

func groupOf(users string) string {
	return `{"ietf-netconf-acm:nacm": {"groups": {"group": [{"name": "g", "user-name": [` + users + `]}]}}}`
}

// longFilter selects the name of one port of card 1, and has more than size bytes.
func longFilter(size int) string {
	return allInterfaces + "[name='xe-1/0/0' or name='" + strings.Repeat("x", size) + "']/name"
}

// send makes a request with a body of which the server is not told the length.
func (c client) send(method, path string, body io.Reader) reply {
	c.t.Helper()
	request := must(http.NewRequestWithContext(c.t.Context(), method, c.url+path, body))
	request.Header = c.with("Content-Type", yangJSON).header
	response, err := c.http.Do(request)
	if err != nil {
		c.t.Fatal(err)
	}
	defer response.Body.Close()
	return reply{c.t, response.StatusCode, response.Header, string(must(io.ReadAll(response.Body)))}
}

func TestARefusalNamesTheLimitItsValueAndItsFlag(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0, "--max-body", "5000", "--max-depth", "12", "--max-nodes", "100", "--max-entries", "5",
		"--max-edits", "2", "--max-xpath-length", "200")
	n.patch(nacmPath, groupOf(numbered(`"u%d"`, 5, ","))).want(http.StatusNoContent)
	before := n.get(runningPath).body
	input := func(members string) string { return `{"ietf-subscribed-notifications:input": {` + members + `}}` }
	subtree := `"ietf-yang-push:datastore": "ietf-datastores:operational", "ietf-yang-push:periodic": {"period": 100},
		"ietf-yang-push:datastore-subtree-filter": {"ietf-interfaces:interfaces": {"interface": [{"name": "` +
		strings.Repeat("x", 100) + `", "type": {}, "speed": {}}]}}`
	for name, c := range map[string]struct {
		path, body  string
		status      int
		tag, ending string
	}{
		"size": {
			nacmPath, groupOf("") + strings.Repeat(" ", 5000), 413, "too-big", "5000 bytes (--max-body)",
		},
		"depth of JSON": {
			nacmPath,
			strings.Repeat(`{"a":`, 13) + "1" + strings.Repeat("}", 13),
			413,
			"too-big",
			"12 levels (--max-depth)",
		},
		"depth of XML": {nacmPath, strings.Repeat("<a>", 13), 413, "too-big", "12 levels (--max-depth)"},
		"items":        {nacmPath, groupOf(numbered("%d", 100, ",")), 413, "too-big", "100 nodes (--max-nodes)"},
		"attributes": {
			nacmPath, "<a " + numbered(`a%d=""`, 100, " ") + "/>", 413, "too-big", "100 nodes (--max-nodes)",
		},
		"a list in the body": {
			nacmPath, groupOf(numbered(`"u%d"`, 6, ",")), 413, "too-big", "5 entries (--max-entries)",
		},
		"a list that grows": {nacmPath, groupOf(`"another"`), 413, "too-big", "5 entries (--max-entries)"},
		"an XPath filter": {
			establishPath, input(terms(longFilter(200), 100)), 400, "invalid-value", "200 bytes (--max-xpath-length)",
		},
		"a pattern's repeats": {
			establishPath,
			input(terms(allInterfaces+"[re-match(name, '(ab){150}')]", 100)),
			400,
			"invalid-value",
			"200 bytes (--max-xpath-length)",
		},
		"a subtree filter": {establishPath, input(subtree), 400, "invalid-value", "200 bytes (--max-xpath-length)"},
		"a rule's path": {
			nacmPath,
			rulesFor("g", `{"name": "r", "action": "deny", "path": "`+longFilter(200)+`"}`),
			413,
			"too-big",
			"200 bytes (--max-xpath-length)",
		},
	} {
		t.Run(name, func(t *testing.T) {
			method := map[bool]string{true: http.MethodPost, false: http.MethodPatch}[c.path == establishPath]
			e := n.in(t).with("Accept", yangJSON).do(method, c.path, c.body).want(c.status).firstError()
			wantEqual(t, "the tag", e.Tag, c.tag)
			wantContains(t, e.Message, "the limit is "+c.ending)
		})
	}
	n.send(http.MethodPatch, nacmPath, io.MultiReader(strings.NewReader(strings.Repeat(" ", 5001)))).
		want(http.StatusRequestEntityTooLarge, "--max-body")
	n.get(eventsPath+"?filter="+strings.Repeat("x", 201)).want(http.StatusBadRequest, "--max-xpath-length")
	const removal = `"operation": "remove", "target": "/groups"`
	n.with("Content-Type", "application/yang-patch+json").patch(nacmPath,
		patchOf(removal, removal, removal)).want(http.StatusRequestEntityTooLarge, "2 edits (--max-edits)")
	wantEqual(t, "the data", n.get(runningPath).body, before)
}

func TestSubscriptionsAreCountedForEachUserAndInAll(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0, "--max-user-subscriptions", "2", "--max-subscriptions", "3")
	n.addCollector(collectorOptions{})
	another := terms(allInterfaces, 100)
	guest := n.as("guest")
	n.configure(1, allInterfaces)
	own := n.establish(allInterfaces)
	n.rpc("establish-subscription", another).want(http.StatusConflict, "resource-denied", "insufficient-resources",
		"2 for each user (--max-user-subscriptions)")
	n.patch(subscriptionsPath, subscriptionConfig(2, "collector", another)).
		want(http.StatusConflict, "--max-user-subscriptions")
	n.configure(1, allInterfaces+"/name")
	n.rpc("modify-subscription", own.idMember()+","+another).want(http.StatusNoContent)

	guest.establish(allInterfaces)
	guest.rpc("establish-subscription", another).
		want(http.StatusConflict, "insufficient-resources", "3 in all (--max-subscriptions)")
	n.delete(subscriptionPath(1)).want(http.StatusNoContent)
	guest.establish(allInterfaces)
}

func TestAgentsFollowARaisedLimitAndStoredDataOutlivesALoweredOne(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1, "--max-xpath-length", "200000")
	c := n.addCollector(collectorOptions{})
	n.configure(1, longFilter(150_000))
	n.configure(2, allInterfaces)
	n.patch(nacmPath, groupOf(numbered(`"u%d"`, 5, ","))).want(http.StatusNoContent)
	isOfTheLongFilter := func(e event) bool { return e.id == 1 && e.isFrom(1) && strings.Contains(e.text, "xe-1/0/0") }
	c.until("an update", isOfTheLongFilter)
	before := n.get(runningPath).body

	n.parent.stop(syscall.SIGTERM)
	n.args = append(n.args, "--max-xpath-length", "9", "--max-entries", "1", "--max-subscriptions", "1",
		"--max-depth", "1", "--max-nodes", "1", "--max-body", "1")
	c.skip()
	n.startParent()
	wantEqual(t, "the stored data", n.get(runningPath).body, before)
	c.until("the new start", func(e event) bool { return e.id == 1 && e.kind == started })
	c.until("an update", isOfTheLongFilter)
	n.delete(nacmPath + "/groups/group=g/user-name=u0").want(http.StatusNoContent)
}

func TestTheLimitOnEvaluationReachesTheAgents(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1, "--max-xpath-steps", "5")
	const filter = allInterfaces + "[count(statistics/*) > 1]"
	sub := n.establish(filter)
	wantContains(t, n.stream(sub.URI).nextFrom(1).text, "incomplete-update")
	n.awaitLastError(sub.ID, "--max-xpath-steps")
	n.parent.stop(syscall.SIGTERM)
	n.args = append(n.args, "--max-xpath-steps", "5000")
	n.startParent()
	eventually(t, "the agent is back", func() bool {
		return strings.Contains(n.get(publishersPath+"/publisher=1").body, `claim"`)
	})
	wantContains(t, n.stream(n.establish(filter).URI).nextFrom(1).text, "in-octets")
}

func TestOneUsersFloodLeavesOthersAlone(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0, "--max-rate", "1", "--max-streams", "1")
	guest := n.as("guest")
	guest.stream(n.url + eventsPath)
	guest.get(eventsPath).want(http.StatusTooManyRequests, "1 for each user (--max-streams)")
	var last reply
	eventually(t, "the flood is refused", func() bool {
		last = guest.get("/restconf")
		return last.status != http.StatusOK
	})
	last.want(http.StatusTooManyRequests, "resource-denied", "1 a second (--max-rate)")
	wantEqual(t, "Retry-After", last.header.Get("Retry-After"), "1")
	n.get("/restconf").want(http.StatusOK)
	eventually(t, "the user is served again", func() bool { return guest.get("/restconf").status == http.StatusOK })
}

func TestSlowClientsAreCutOffButIdleStreamsAreNot(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0, "--max-body-time", "2s", "--max-write-time", "1s")
	idle := n.stream(n.url + eventsPath)
	n.patch(nacmPath, groupOf(`"first"`)).want(http.StatusNoContent)
	idle.next("netconf-config-change")

	n.addCard(1, "--ports", "500")
	sub := decode[established](n.rpc("establish-subscription", terms(allInterfaces, 5)).want(http.StatusOK))
	defer n.open(http.MethodGet, sub.URI, "").Body.Close()

	stalled, sender := io.Pipe()
	defer sender.Close()
	n.send(http.MethodPatch, nacmPath, stalled).want(http.StatusRequestTimeout, "2s (--max-body-time)")
	n.parent.await(`its reader is too slow: the limit is 1s \(--max-write-time\)`)

	n.patch(nacmPath, groupOf(`"second"`)).want(http.StatusNoContent)
	wantContains(t, idle.next("netconf-config-change").text, "second")
}

func TestTextFromUsersStaysText(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	const hostile = "x'); DROP TABLE config; --\r\n\r\ndata: forged\nlevel=FORGED\r\nX-Forged: 1"
	events := n.stream(n.url + eventsPath)
	created := n.do(http.MethodPost, nacmPath, fmt.Sprintf(`{"ietf-netconf-acm:rule-list": [{"name": %q}]}`,
		hostile)).want(http.StatusCreated)
	wantEqual(t, "a forged header", created.header.Get("X-Forged"), "")
	wantContains(t, events.next("netconf-config-change").text, "X-Forged")

	// The harness fails on a frame that is not a whole message.
	filter := fmt.Sprintf(`%s[name="%s"]`, allInterfaces, hostile)
	for _, encoding := range []string{"encode-json", "encode-xml"} {
		sub := decode[established](n.rpc("establish-subscription",
			terms(allInterfaces, 10)+`, "encoding": "`+encoding+`"`).want(http.StatusOK))
		stream := n.stream(sub.URI)
		stream.next(update)
		n.rpc("modify-subscription", sub.idMember()+","+terms(filter, 10)).want(http.StatusNoContent)
		wantContains(t, stream.next(modified).text, "X-Forged")
	}
	n.parent.stop(syscall.SIGTERM)
	wantLacks(t, n.parent.stderr.String(), "\nlevel=FORGED")
	wantEqual(t, "the last audited method", n.lastAuditEntry().Method, http.MethodPost)
	n.startParent()
	n.get(strings.TrimPrefix(created.header.Get("Location"), n.url)).want(http.StatusOK, "DROP TABLE")
}

func TestConnectionsBeyondTheLimitAreClosedUntilOneEnds(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0, "--max-connections", "2")
	n.get("/restconf").want(http.StatusOK)
	idle := must(net.Dial("tcp", strings.TrimPrefix(n.url, "https://")))
	other := clientOf(t, n.dir, n.url)
	defer idle.Close()
	if status, _ := other.try(http.MethodGet, "/restconf", ""); status != 0 {
		t.Errorf("a third connection got the status %d", status)
	}
	n.parent.await("--max-connections")
	n.get("/restconf").want(http.StatusOK)
	_ = idle.Close()
	eventually(t, "there is room", func() bool {
		status, _ := other.try(http.MethodGet, "/restconf", "")
		return status == http.StatusOK
	})
}

func TestTheParentsOwnQueueHasItsLimit(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0, "--max-queue-bytes", "1")
	s := newStation(t)
	s.follow(refuseUpdates)
	s.listen()
	n.useStation(s, instance{})
	n.configure(1, "/ietf-netconf-acm:nacm")
	wantContains(t, s.next(suspended).text, "unsupportable-volume")
}
