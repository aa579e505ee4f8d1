package e2e

import (
	"net/http"
	"slices"
	"syscall"
	"testing"
	"time"
)

const filtersPath = dataPath + "/ietf-subscribed-notifications:filters"

func namedFilter(xpath string) string {
	return `{"ietf-subscribed-notifications:filters": {"ietf-yang-push:selection-filter": [{"filter-id": "f", ` +
		`"datastore-xpath-filter": "` + xpath + `"}]}}`
}

const byName = `"ietf-yang-push:datastore": "ietf-datastores:operational", ` +
	`"ietf-yang-push:selection-filter-ref": "f", "ietf-yang-push:periodic": {"period": 10}`

func TestEditingANamedFilterModifiesItsSubscriptions(t *testing.T) {
	t.Parallel()
	n := newNode(t, 2)
	collector := n.addCollector(collectorOptions{})
	n.rpc("establish-subscription", byName).want(http.StatusBadRequest, "filter-unsupported", "no filter")
	n.patch(filtersPath, namedFilter("/interfaces/port")).want(http.StatusBadRequest, "filter-unsupported")
	n.patch(filtersPath, namedFilter(allInterfaces)).want(http.StatusNoContent)
	n.patch(subscriptionsPath, subscriptionConfig(1, "collector", byName)).want(http.StatusNoContent)
	wantContains(t, collector.wantList(started, 1, 2).text, allInterfaces)
	_, stream := n.subscribe(byName)

	n.patch(filtersPath, namedFilter(allInterfaces+"[1]")).want(http.StatusBadRequest, "filter-unsupported")
	n.patch(filtersPath, namedFilter(allInterfaces+"[name='xe-2/0/0']")).want(http.StatusNoContent)
	for _, f := range []*feed{collector.feed, stream} {
		validate(t, "notification", f.wantList(modified, 2).text)
		wantEqual(t, "the selection", f.next(update).interfaces, []string{"xe-2/0/0"})
	}
	n.patch(nacmPath,
		rulesFor("g",
			`{"name": "r", "path": "/filters/selection-filter/datastore-xpath-filter", "action": "deny"}`)).
		want(http.StatusNoContent)
	n.as("gail", "--group", "g").rpc("establish-subscription", byName).want(http.StatusBadRequest, "no filter")

	n.delete(filtersPath).want(http.StatusConflict, "subscription 1")
	n.delete(subscriptionPath(1)).want(http.StatusNoContent)
	n.delete(filtersPath).want(http.StatusNoContent)
	wantContains(t, stream.next(terminated).text, "filter-unavailable")
	stream.awaitEnd()
}

func TestAStopTimeConcludesASubscription(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	collector := n.addCollector(collectorOptions{})
	until := func(at time.Time) string { return terms(allInterfaces, 10) + `, "stop-time": "` + stamp(at) + `"` }
	n.rpc("establish-subscription", until(time.Now())).want(http.StatusBadRequest, "in the future")
	n.configure(1, allInterfaces)
	sub, stream := n.subscribe(terms(allInterfaces, 10))
	collector.next(update)

	stop := time.Now().Add(3 * time.Second)
	n.rpc("modify-subscription", sub.idMember()+","+until(stop)).want(http.StatusNoContent)
	n.patch(subscriptionsPath, subscriptionConfig(1, "collector", until(stop))).want(http.StatusNoContent)
	stream.awaitEnd()
	for _, f := range []*feed{collector.feed, stream} {
		end := f.next(completed)
		wantEqual(t, "what follows the end", len(f.all()), f.read)
		if end.time.Before(stop.Truncate(time.Millisecond)) ||
			slices.ContainsFunc(f.all(), func(e event) bool { return e.kind == update && e.time.After(stop) }) {
			t.Errorf("the subscription did not end at %s", stop)
		}
	}
	n.get(subscriptionPath(sub.ID)).want(http.StatusNotFound)
	wantEqual(t, "the state", n.subscription(1).State, "concluded")

	n.parent.stop(syscall.SIGTERM)
	n.startParent()
	n.delete(subscriptionPath(1) + "/stop-time").want(http.StatusNoContent)
	wantLacks(t, collector.following(started).text, "stop-time")
	collector.next(update)
}

func TestResetRestartsOneReceiver(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	first := n.addCollector(collectorOptions{})
	second := newCollector(t, collectorOptions{})
	n.patch(subscriptionsPath, instanceConfig("other", second.port())).want(http.StatusNoContent)
	n.patch(subscriptionsPath, subscriptionConfig(1, "collector", onChange(allInterfaces, ""))).
		want(http.StatusNoContent)
	receivers := subscriptionPath(1) + "/receivers"
	n.post(receivers,
		`{"ietf-subscribed-notifications:receiver": [{"name": "spare", `+
			`"ietf-subscribed-notif-receivers:receiver-instance-ref": "other"}]}`).want(http.StatusCreated)
	for _, c := range []*collector{first, second} {
		c.following(started)
		c.following(update)
	}
	n.post(receivers+"/receiver=spare/reset", "").want(http.StatusOK, "ietf-subscribed-notifications:output", `"time"`)
	second.following(started)
	second.following(update)
	n.post(receivers+"/receiver=none/reset", "").want(http.StatusNotFound)
	n.get(receivers + "/receiver=spare/reset").want(http.StatusMethodNotAllowed)
	n.patch(nacmPath,
		rulesFor("g",
			`{"name": "r", "path": "/subscriptions/subscription/receivers/receiver/reset", "action": "deny"}`)).
		want(http.StatusNoContent)
	n.as("gail", "--group", "g").post(receivers+"/receiver=spare/reset", "").want(http.StatusForbidden)

	n.delete(receivers + "/receiver=spare").want(http.StatusNoContent)
	second.following(terminated)
	n.delete(subscriptionPath(1)).want(http.StatusNoContent)
	first.following(terminated)
}

func TestADynamicSubscriptionCanBePushedByTheAgents(t *testing.T) {
	t.Parallel()
	n := newNode(t, 2)
	collector := n.addCollector(collectorOptions{})
	pushed := func(instance string) string {
		return terms(allInterfaces, 10) + `, "linecast:receiver-instance": "` + instance + `"`
	}
	user := n.as("gail", "--group", "g")
	user.rpc("establish-subscription", pushed("collector")).want(http.StatusForbidden, "receiver-instance")
	n.rpc("establish-subscription", pushed("none")).want(http.StatusConflict, "instance-required")

	sub := decode[established](n.rpc("establish-subscription", pushed("collector")).want(http.StatusOK))
	wantEqual(t, "the reply", sub, established{ID: sub.ID, Publishers: []uint32{1, 2}})
	validate(t, "notification", collector.wantList(started, 1, 2).text)
	collector.nextFrom(2)
	n.delete(subscriptionsPath+"/ietf-subscribed-notif-receivers:receiver-instances").
		want(http.StatusConflict, "subscription "+decimal(sub.ID))

	n.parent.stop(syscall.SIGKILL)
	n.startParent()
	collector.wantList(started, 1, 2)
	collector.nextFrom(1)
	n.rpc("delete-subscription", sub.idMember()).want(http.StatusNoContent)
	collector.next(terminated)
	n.wantSourcePorts(collector.feed)

	n.patch(nacmPath,
		rulesFor("g",
			`{"name": "r", "module-name": "linecast", "access-operations": "exec", "action": "permit"}`)).
		want(http.StatusNoContent)
	user.rpc("establish-subscription", pushed("collector")).want(http.StatusOK)
}

func TestASubscriptionWhoseModuleIsGoneStaysStored(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0, "--yang-dir", yangDir(t, shelfModule))
	collector := n.addCollector(collectorOptions{})
	n.configure(1, "/shelf:shelf")
	collector.next(started)
	withModule := n.args
	restart := func(args []string) {
		n.parent.stop(syscall.SIGTERM)
		n.args = args
		n.startParent()
	}
	restart(withModule[:len(withModule)-2])
	wantContains(t, collector.next(terminated).text, "filter-unavailable")
	wantEqual(t, "the state", n.subscription(1).State, "invalid")
	wantContains(t, n.receiver(1).Delivery.LastError, "shelf")
	n.post(groupsPath, group("g", "")).want(http.StatusCreated)
	restart(withModule)
	collector.following(started)
	wantEqual(t, "the state", n.subscription(1).State, "valid")
}

func TestADSCPThatCannotBeSetIsRefused(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	n.addCollector(collectorOptions{})
	marked := terms(allInterfaces, 100) + `, "dscp": 10`
	n.patch(subscriptionsPath, subscriptionConfig(1, "collector", marked)).want(http.StatusNoContent)
	n.patch(subscriptionsPath, subscriptionConfig(2, "collector", marked)).want(http.StatusNoContent)
	n.patch(subscriptionsPath, subscriptionConfig(3, "collector", terms(allInterfaces, 100))).
		want(http.StatusBadRequest, "dscp-unavailable", "marked 10")
}
