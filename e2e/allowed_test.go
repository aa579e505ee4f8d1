package e2e

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"syscall"
	"testing"
)

const (
	allowedPath      = dataPath + "/linecast:allowed-actions"
	subscriptionRule = "/ietf-subscribed-notifications:subscriptions/subscription"
)

func recentPath(id uint32) string {
	return dataPath + "/linecast:recent-counts/subscription=" + decimal(id)
}

// An allowance is linecast:allowed-actions, or an entry in it.
type allowance struct {
	Actions   []string    `json:"action"`
	Receivers []allowance `json:"receiver"`
	Instances []allowance `json:"receiver-instance"`
	Missing   []allowance `json:"missing-publisher"`
}

func allows(entries []allowance, action string) bool {
	return slices.ContainsFunc(entries, func(a allowance) bool { return slices.Contains(a.Actions, action) })
}

func (c client) allowedOn(id uint32) []allowance {
	c.t.Helper()
	return decode[[]allowance](c.get(allowedPath + "/subscription=" + decimal(id)).want(http.StatusOK))
}

// permit returns a user whose group has one rule.
func (n *node) permit(user, operations, target string) client {
	n.t.Helper()
	rule := fmt.Sprintf(`{"name": "r", %s, "access-operations": %q, "action": "permit"}`, target, operations)
	n.patch(nacmPath, rulesFor(user, rule)).want(http.StatusNoContent)
	return n.as(user, "--group", user)
}

func TestAnActionIsListedExactlyIfItsRequestIsPermitted(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	c := n.addCollector(collectorOptions{})
	other := newCollector(t, collectorOptions{})
	n.agents[1].stop(syscall.SIGKILL)
	n.awaitMissing(1, "")
	at := func(path string) string { return fmt.Sprintf(`"path": %q`, path) }

	for _, user := range []struct {
		client
		want string
	}{
		{n.as("nobody"), ""},
		{n.permit("tuner", "update", at(subscriptionRule+"/ietf-yang-push:periodic/period")), "edit"},
		{n.permit("pusher", "update", `"module-name": "ietf-yang-push"`), "edit"},
		{n.permit("elsewhere", "update", `"module-name": "ietf-interfaces"`), ""},
		{n.permit("one", "update delete", at(subscriptionRule+"[id='1']")), "edit reset delete"},
		{n.permit("two", "*", at(subscriptionRule+"[id='2']")), "create-subscription"},
		{n.permit("mover", "update", at(instancesRule)), "test edit-instance"},
		{n.permit("keeper", "*", at("/linecast:publishers")), "forget"},
		{n.client, "edit reset accept-edits delete create-subscription test edit-instance"},
	} {
		n.delete(subscriptionPath(2)) // A request that changes nothing needs no right.
		n.configure(1, allInterfaces)
		n.patch(subscriptionsPath, instanceConfig("collector", c.port())).want(http.StatusNoContent)
		node := []allowance{decode[allowance](user.get(allowedPath).want(http.StatusOK))}
		first := user.allowedOn(1)

		var listed, permitted []string
		try := func(name string, isListed bool, answer reply) {
			if isListed {
				listed = append(listed, name)
			}
			if answer.status < http.StatusBadRequest {
				permitted = append(permitted, name)
			}
		}
		post := func(path string) reply { return user.do(http.MethodPost, path, "") }
		accept := post(subscriptionPath(1) + "/linecast:accept-edits")
		try("edit", allows(first, "edit"),
			user.patch(subscriptionsPath, subscriptionConfig(1, "collector", terms(allInterfaces, 77))))
		try("reset", allows(first[0].Receivers, "reset"),
			post(subscriptionPath(1)+"/receivers/receiver=primary/reset"))
		try("accept-edits", allows(first, "accept-edits"), accept)
		try("delete", allows(first, "delete"), user.delete(subscriptionPath(1)))
		try("create-subscription", allows(node, "create-subscription"),
			user.patch(subscriptionsPath, subscriptionConfig(2, "collector", terms(allInterfaces, 100))))
		try("test", allows(node[0].Instances, "test"),
			post(dataPath+instancesRule+"/receiver-instance=collector/linecast:test"))
		try("edit-instance", allows(node[0].Instances, "edit"),
			user.patch(subscriptionsPath, instanceConfig("collector", other.port())))
		try("forget", allows(node[0].Missing, "forget"), user.forget(1))

		wantEqual(t, "the listed actions", strings.Join(listed, " "), user.want)
		wantEqual(t, "the permitted requests", strings.Join(permitted, " "), user.want)
	}
}

func TestOnlyItsSubscriberMayDeleteADynamicSubscription(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	olga := n.as("olga")
	id := olga.establish(allInterfaces).ID

	wantEqual(t, "the subscriber's actions", olga.allowedOn(id)[0].Actions, []string{"accept-edits", "delete"})
	wantEqual(t, "the administrator's", n.allowedOn(id)[0].Actions, []string{"accept-edits", "kill"})
	n.as("other").get(allowedPath + "/subscription=" + decimal(id)).want(http.StatusNotFound)
	n.as("other").get(recentPath(id)).want(http.StatusNotFound)

	n.get(allowedPath).want(http.StatusOK, "read-alarms")
	wantLacks(t, olga.get(allowedPath).want(http.StatusOK, "establish-subscription").body, "read-alarms")
	wantLacks(t, n.get(dataPath).body, `"linecast:allowed-actions"`, `"linecast:recent-counts"`)
}

func TestRecentCountsAreHiddenWhereThePresentOnesAre(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	n.addCollector(collectorOptions{})
	n.configure(1, allInterfaces)
	eventually(t, "the sum and the card have two readings each", func() bool {
		return strings.Count(n.get(recentPath(1)).body, `"age"`) >= 4
	})
	n.get(recentPath(1)).want(http.StatusOK, `"publisher"`, "acknowledgement-time")
	wantLacks(t, n.as("olga").get(recentPath(1)).want(http.StatusOK, `"age"`).body, `"publisher"`)

	const delivery = subscriptionRule + "/receivers/receiver/linecast:delivery"
	for path, hidden := range map[string]string{
		delivery + "/acknowledgement-time": "acknowledgement-time",
		delivery:                           "reading",
	} {
		n.patch(nacmPath, rulesFor("guests", `{"name": "r", "path": "`+path+`", "action": "deny"}`)).
			want(http.StatusNoContent)
		wantLacks(t, n.as("gus", "--group", "guests").get(recentPath(1)).want(http.StatusOK).body, hidden)
	}
}
