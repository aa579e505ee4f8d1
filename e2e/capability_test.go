package e2e

import (
	"net/http"
	"strings"
	"syscall"
	"testing"
)

const capabilitiesPath = dataPath + "/ietf-system-capabilities:system-capabilities"

func TestTheGlobalCapabilityIsShownAndEnforced(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	n.addCollector(collectorOptions{})
	_, stream := n.subscribe(terms(allInterfaces, 10))
	n.addCard(2, "--min-period", "500ms", "--min-dampening", "1s")
	wantContains(t, stream.next(suspended).text, "period-unsupported")

	shown := n.get(capabilitiesPath).want(http.StatusOK).body
	wantContains(t, compact(shown),
		`{"node-selector":"/ietf-interfaces:interfaces/interface[name='xe-2/0/0']",`+
			`"ietf-notification-capabilities:subscription-capabilities":{"minimum-update-period":50,`+
			`"minimum-dampening-period":100`,
		`interface/statistics","ietf-notification-capabilities:subscription-capabilities":{"on-change-supported":""`)
	validate(t, "data", shown,
		n.get(publishersPath).want(http.StatusOK, `"state": "up"`, "clock-offset", `"minimum-update-period": 50`).body)

	n.rpc("establish-subscription", terms(allInterfaces, 49)).
		want(http.StatusBadRequest, "period-unsupported", `"period-hint": 50`)
	n.rpc("establish-subscription", onChange(allInterfaces, "")).
		want(http.StatusBadRequest, "period-unsupported", `"period-hint": 100`)
	n.patch(subscriptionsPath, subscriptionConfig(1, "collector", terms(allInterfaces, 49))).
		want(http.StatusBadRequest, "period-unsupported")
	n.rpc("establish-subscription", terms(allInterfaces, 50)).want(http.StatusOK)
	n.establish(allInterfaces + "[name='xe-1/0/0']")

	wantEqual(t, "what came while it was suspended", len(stream.all()), stream.read)
	n.agents[2].stop(syscall.SIGKILL)
	stream.following(resumed)
	stream.nextFrom(1)
}

func TestTheParentPushesForAnAgentThatDoesNotExport(t *testing.T) {
	t.Parallel()
	n, shelf := newShelf(t, "--no-export")
	n.addCard(2)
	n.addCard(3, "--no-export")
	n.addCard(4, "--no-export")
	collector := n.addCollector(collectorOptions{})
	n.configure(1, allInterfaces)
	collector.wantList(started, 0, 2)
	wantEqual(t, "the parent's piece", collector.nextFrom(0).interfaces,
		[]string{"xe-3/0/0", "xe-3/0/1", "xe-4/0/0", "xe-4/0/1"})
	n.wantSourcePorts(collector.feed)
	wantLacks(t, n.get(publishersPath+"/publisher=3").want(http.StatusOK, `"exports": false`).body, "component")

	shelf.send(fans(`{"id": 1, "rpm": 10}`))
	_, stream := n.subscribe(onChange("/shelf", ""))
	wantContains(t, stream.following(update).text, `"rpm":10`)
	shelf.send(fans(`{"id": 1, "rpm": 11}`))
	wantEqual(t, "the publisher", stream.wantPatch("0", `replace /shelf:shelf/fan=1/rpm {"shelf:rpm":11}`).publishers,
		[]uint32{0})

	n.agents[4].signal(syscall.SIGSTOP)
	collector.until("an incomplete update", func(e event) bool {
		return e.isFrom(0) && strings.Contains(e.text, "incomplete-update")
	})
}

func TestExplainShowsTheDecompositionAndSubscribesToNothing(t *testing.T) {
	t.Parallel()
	n := newNode(t, 2)
	explain := func(c client, filter string) reply {
		return c.post("/restconf/operations/linecast:explain",
			`{"linecast:input": {"datastore-xpath-filter": "`+filter+`"}}`)
	}
	const filter = "/interfaces/interface[name='xe-2/0/1']"
	explain(n.client, filter).wantJSON(`{"linecast:output": {"filter": "` + filter + `", "minimum-period": 1,
		"component": [{"publisher": 2, "claim": ["/ietf-interfaces:interfaces/interface[name='xe-2/0/1']"]}]}}`)
	explain(n.client, allInterfaces+"[last()]").want(http.StatusOK, "obstacle")
	explain(n.client, "/port").want(http.StatusBadRequest, "filter-unsupported")
	wantLacks(t, explain(n.as("sam"), filter).want(http.StatusOK).body, "publisher")
	n.get(subscriptionsPath + "/subscription").want(http.StatusNotFound)
}
