package e2e

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"syscall"
	"testing"
	"time"
)

const (
	netconfStream   = `"stream": "NETCONF"`
	configChange    = "netconf-config-change"
	replayCompleted = "replay-completed"
	completed       = "subscription-completed"
	longAgo         = `"replay-start-time": "2001-01-01T00:00:00Z"`
	streamsPath     = dataPath + "/ietf-subscribed-notifications:streams"
)

func opened(door string) string { return `{"shelf:opened": {"door": "` + door + `"}}` }

func stamp(t time.Time) string { return t.UTC().Format(time.RFC3339Nano) }

func TestAStreamCarriesEditsAndTheEventsOfSources(t *testing.T) {
	t.Parallel()
	n, shelf := newShelf(t)
	sub, all := n.subscribe(netconfStream)
	wantEqual(t, "the publishers", sub.Publishers, []uint32{0})
	filtered, byXPath := n.subscribe(netconfStream + `, "stream-xpath-filter": "/shelf:opened[door='back']"`)
	_, bySubtree := n.subscribe(
		netconfStream + `, "stream-subtree-filter": {"shelf:shelf": {"fan": [{"id": 2}]}}, "encoding": "encode-xml"`)
	user := n.as("gail", "--group", "g")
	_, restricted := user.subscribe(netconfStream)
	_, leaving := n.subscribe(netconfStream)

	n.patch(nacmPath, rulesFor("g", `{"name": "r", "notification-name": "opened", "action": "deny"}`)).
		want(http.StatusNoContent)
	edit := all.following(configChange).text
	wantContains(t, edit, `"username":"admin"`,
		`{"target":"/ietf-netconf-acm:nacm/rule-list[name='g']","operation":"create"}`)

	stalled := func(id string) string { return fans(`{"id": ` + id + `, "stalled": {"seconds": 3}}`) }
	shelf.send(opened("front"))
	leaving.stop()
	shelf.send(stalled("1"), opened("back"), stalled("2"))
	for _, want := range []string{"front", `"fan":[{"id":1,"stalled":{"seconds":3}}]`, "back", `"id":2`} {
		wantContains(t, all.until("an event", func(event) bool { return true }).text, want)
	}
	wantContains(t, byXPath.following("opened").text, "back")
	wantContains(t, bySubtree.following("shelf").text, "<fan><id>2</id><stalled>")
	wantContains(t, restricted.following("shelf").text, `"id":1`)
	restricted.following("shelf")
	n.get(nacmPath).want(http.StatusOK, `"denied-notifications": 3`)
	eventually(t, "exclusions are counted", func() bool {
		return strings.Contains(n.get(subscriptionPath(filtered.ID)).body, `"excluded-event-records": "4"`)
	})

	n.rpc("modify-subscription", filtered.idMember()+`, "stream-xpath-filter": "/opened"`).want(http.StatusNoContent)
	shelf.send(opened("side"))
	validate(t, "notification", byXPath.following(modified).text)
	byXPath.following("opened")

	n.rpc("establish-subscription", `"stream": "SYSLOG"`).want(http.StatusBadRequest, "only NETCONF")
	n.rpc("establish-subscription", netconfStream+`, "stream-xpath-filter": "/shelf:closed"`).
		want(http.StatusBadRequest, "filter-unsupported", "establish-subscription-stream-error-info",
			"filter-failure-hint")
	n.rpc("modify-subscription", sub.idMember()+","+terms("/shelf", 10)).
		want(http.StatusBadRequest, "between a stream and a datastore")
}

func TestReplayComesFromABoundedLogThatOutlastsARestart(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0, "--replay-events", "3")
	for _, name := range []string{"a", "b", "c", "d"} {
		n.post(groupsPath, group(name, "")).want(http.StatusCreated)
	}
	n.parent.stop(syscall.SIGKILL)
	n.startParent()
	validate(t, "data", n.get(streamsPath).want(http.StatusOK, "replay-log-aged-time").body)

	output := n.rpc("establish-subscription", netconfStream+","+longAgo).
		want(http.StatusOK, "replay-start-time-revision")
	stream := n.stream(decode[established](output).URI)
	var last event
	for _, name := range []string{"b", "c", "d"} {
		last = stream.following(configChange)
		wantContains(t, last.text, "name='"+name+"'")
	}
	validate(t, "notification", stream.following(replayCompleted).text)
	stop := time.Now()
	eventually(t, "the next millisecond has come", func() bool { return time.Since(stop) > time.Millisecond })
	n.post(groupsPath, group("e", "")).want(http.StatusCreated)
	stream.following(configChange)

	sub, past := n.subscribe(fmt.Sprintf(`%s, "replay-start-time": %q, "stop-time": %q`,
		netconfStream, stamp(last.time), stamp(stop)))
	past.until("the last event", func(e event) bool { return e.text == last.text })
	past.following(replayCompleted)
	validate(t, "notification", past.following(completed).text)
	past.awaitEnd()
	n.get(subscriptionPath(sub.ID)).want(http.StatusNotFound)
	n.rpc("establish-subscription", netconfStream+`, "replay-start-time": "2999-01-01T00:00:00Z"`).
		want(http.StatusBadRequest, "in the past")
}

func TestAConfiguredReplayBeginsAtTheLastStart(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	collector := n.addCollector(collectorOptions{})
	n.parent.stop(syscall.SIGTERM)
	n.startParent()
	n.post(groupsPath, group("early", "")).want(http.StatusCreated)
	n.patch(subscriptionsPath,
		subscriptionConfig(1, "collector", netconfStream+`, "configured-replay": [null]`)).want(http.StatusNoContent)
	start := collector.following(started).text
	wantContains(t, start, "replay-start-time", "replay-previous-event-time")
	validate(t, "notification", start)
	wantContains(t, collector.following(configChange).text, "early")
	wantContains(t, collector.following(configChange).text, "subscription[id='1']")
	collector.following(replayCompleted)
	n.post(groupsPath, group("late", "")).want(http.StatusCreated)
	wantContains(t, collector.following(configChange).text, "late")
	n.wantSourcePorts(collector.feed)
}

func TestAStreamHasLocationsThatNeedNoSubscription(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	location := func(encoding string) string {
		const access = dataPath + "/ietf-restconf-monitoring:restconf-state/streams/stream=NETCONF/access="
		return decode[string](n.get(access + encoding + "/location").want(http.StatusOK))
	}
	n.post(groupsPath, group("a", "")).want(http.StatusCreated)
	live := n.stream(location("xml") + "?filter=" + url.PathEscape("/netconf-config-change/edit[operation='delete']"))
	n.post(groupsPath, group("b", "")).want(http.StatusCreated)
	n.delete(groupsPath + "/group=a").want(http.StatusNoContent)
	wantContains(t, live.following(configChange).text, "<operation>delete</operation>")

	past := n.stream(location("json") + "?start-time=2001-01-01T00:00:00Z&stop-time=" + stamp(time.Now()))
	past.awaitEnd()
	wantEqual(t, "the number of events", len(past.all()), 3)
	for _, query := range []string{
		"filter=/none",
		"start-time=noon",
		"start-time=2999-01-01T00:00:00Z",
		"stop-time=2001-01-01T00:00:00Z",
		"depth=1",
	} {
		n.get("/restconf/streams/NETCONF/json?" + query).want(http.StatusBadRequest)
	}
	n.get("/restconf/streams/SYSLOG/json").want(http.StatusNotFound)
	n.get("/restconf/streams/NETCONF/cbor").want(http.StatusNotFound)
}
