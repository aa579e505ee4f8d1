package e2e

import (
	"net/http"
	"strings"
	"syscall"
	"testing"
)

const endedPath = dataPath + "/linecast:ended-subscriptions"

func historyPath(id uint32) string { return dataPath + "/linecast:history/subscription=" + decimal(id) }

func (c client) awaitText(path, text string) (body string) {
	c.t.Helper()
	eventually(c.t, path+" has "+text, func() bool {
		body = c.get(path).body
		return strings.Contains(body, text)
	})
	return body
}

func TestHistoryIsBoundedAndOutlastsTheParent(t *testing.T) {
	t.Parallel()
	n := newNode(t, 2)
	n.addCollector(collectorOptions{})
	n.configure(1, allInterfaces)
	wantContains(t, n.awaitText(historyPath(1), `"active"`), `"created"`, `"publisher"`)
	n.agents[2].stop(syscall.SIGKILL)
	n.awaitText(historyPath(1), `"publishers-changed"`)
	wantLacks(t, n.as("olga").get(historyPath(1)).want(http.StatusOK, `"active"`).body, `"publisher"`)

	for period := range 60 {
		n.patch(subscriptionsPath, subscriptionConfig(1, "collector", terms(allInterfaces, 100+period))).
			want(http.StatusNoContent)
	}
	n.delete(subscriptionPath(1)).want(http.StatusNoContent)
	n.parent.stop(syscall.SIGTERM)
	n.startParent()
	history := n.get(historyPath(1)).want(http.StatusOK, `"edited"`, `"ended"`).body
	wantLacks(t, history, `"created"`)
	wantEqual(t, "the number of changes", strings.Count(history, `"number"`), 50)

	n.patch(nacmPath, `{"ietf-netconf-acm:nacm": {"rule-list": [{"name": "guests", "group": ["guests"], "rule": [
		{"name": "one", "path": "/ietf-subscribed-notifications:subscriptions/subscription[id='1']", "action": "deny"}
		]}]}}`).want(http.StatusNoContent)
	n.as("gus", "--group", "guests").get(historyPath(1)).want(http.StatusNotFound)
}

func TestAnEndedSubscriptionIsShownToWhoeverCouldReadIt(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	olga, other := n.as("olga"), n.as("other")
	deleted, killed := olga.establish(allInterfaces), olga.establish(allInterfaces)
	olga.rpc("delete-subscription", deleted.idMember()).want(http.StatusNoContent)
	n.rpc("kill-subscription", killed.idMember()).want(http.StatusNoContent)

	wantContains(t, olga.awaitText(endedPath, "killed by an operator"), "deleted by its subscriber", allInterfaces)
	n.get(endedPath).want(http.StatusOK, decimal(killed.ID), `"olga"`)
	olga.get(historyPath(killed.ID)).want(http.StatusOK, "killed by an operator")
	wantLacks(t, other.get(endedPath).want(http.StatusOK).body, decimal(killed.ID))
	wantLacks(t, other.get(dataPath+"/linecast:history").want(http.StatusOK).body, decimal(killed.ID))
}

func TestQueueDepthAndAcknowledgementTimeAreReported(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	c := n.addCollector(collectorOptions{})
	n.configure(1, allInterfaces)
	type component struct {
		Queued uint32 `json:"queued-event-records"`
		Waited uint64 `json:"acknowledgement-time,string"`
	}
	read := func() component {
		return decode[[]component](n.get(publishersPath + "/publisher=1/component=1,primary").want(http.StatusOK))[0]
	}
	eventually(t, "time is counted", func() bool { return read().Waited > 0 })
	c.updateStatus.Store(http.StatusServiceUnavailable)
	eventually(t, "the queue grows", func() bool { return read().Queued > 3 })
	c.updateStatus.Store(0)
	eventually(t, "the queue empties", func() bool { return read().Queued == 0 })
}

func TestBrowseListsWhatTheCallerMayRead(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	browse := func(c client, path string) reply {
		return c.post("/restconf/operations/linecast:browse", `{"linecast:input": {"path": "`+path+`"}}`)
	}
	browse(n.client, "/").want(http.StatusOK, "ietf-interfaces:interfaces", "linecast:publishers")
	wantLacks(t, browse(n.as("olga"), "/").want(http.StatusOK, "ietf-interfaces:interfaces").body,
		"linecast:publishers")
	browse(n.client, "/ietf-interfaces:interfaces").want(http.StatusOK, `"interface"`, `"list"`, `"key"`)
	browse(n.client, "/ietf-interfaces:interfaces/interface/statistics").
		want(http.StatusOK, `"type": "uint64"`, `"ietf-yang-types:counter64"`)

	n.patch(nacmPath, rulesFor("tenants", `
		{"name": "own", "path": "/interfaces/interface[name='xe-1/0/0']", "action": "permit"},
		{"name": "others", "path": "/interfaces/interface", "action": "deny"}`)).want(http.StatusNoContent)
	browse(n.as("tom", "--group", "tenants"), "/ietf-interfaces:interfaces").want(http.StatusOK, `"interface"`)
	browse(n.client, "/ietf-interfaces:interfaces/nothing").want(http.StatusBadRequest, "nothing")
}
