package e2e

import (
	"encoding/base64"
	"net/http"
	"strings"
	"testing"
)

const (
	publisherID = "message-publisher-id"

	auditorRules = `{"ietf-netconf-acm:nacm": {
		"groups": {"group": [{"name": "auditors", "user-name": ["audit"]}]},
		"rule-list": [{"name": "auditors", "group": ["auditors"], "rule": [
			{"name": "ids", "module-name": "ietf-distributed-notif", "access-operations": "read", "action": "permit"},
			{"name": "no-addresses", "path": "/ietf-interfaces:interfaces/interface/phys-address",
				"access-operations": "read", "action": "deny"}]}]}}`
)

// rulesFor returns a rule list for a group of that name.
func rulesFor(group, rules string) string {
	return `{"ietf-netconf-acm:nacm": {"rule-list": [{"name": "` + group + `", "group": ["` + group + `"], "rule": [` +
		rules + `]}]}}`
}

func TestOnlyTheServersOwnTokensAreTaken(t *testing.T) {
	t.Parallel()
	n, other := newNode(t, 0), newNode(t, 0)
	claims := strings.Split(n.token("admin"), ".")[1]
	for name, authorization := range map[string]string{
		"none":             "",
		"not a token":      "Bearer x",
		"another server's": other.header.Get("Authorization"),
		"expired":          "Bearer " + n.token("admin", "--ttl", "1ns"),
		"with algorithm none": "Bearer " + base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"none"}`)) + "." +
			claims + ".",
	} {
		t.Run(name, func(t *testing.T) {
			c := n.in(t).with("Authorization", authorization)
			wantContains(t,
				c.get(subscriptionsPath).want(http.StatusUnauthorized, "access-denied").header.Get("WWW-Authenticate"),
				"Bearer")
			c.rpc("establish-subscription", terms(allInterfaces, 10)).want(http.StatusUnauthorized)
			c.get("/healthz").want(http.StatusOK)
		})
	}
}

func TestPublisherIDsAreSecretUntilARulePermits(t *testing.T) {
	t.Parallel()
	n := newNode(t, 2)
	collector := n.addCollector(collectorOptions{})
	n.patch(nacmPath,
		rulesFor("writers",
			`{"name": "write", "access-operations": "create update delete", "action": "permit"}`)).
		want(http.StatusNoContent)
	user := n.as("audit", "--group", "writers")

	places := func(id uint32) map[string]string {
		output := user.rpc("establish-subscription", terms(allInterfaces, 10)).want(http.StatusOK)
		sub := decode[established](output)
		stream := user.stream(sub.URI)
		user.configure(id, allInterfaces)
		seen := map[string]string{
			"the RPC's output":  output.body,
			"a streamed update": stream.next(update).text,
			started:             collector.next(started).text,
		}
		seen["a pushed update"] = collector.until(update, func(e event) bool {
			return e.kind == update && e.id == id
		}).text
		user.rpc("modify-subscription", sub.idMember()+","+terms(allInterfaces+"/name", 10)).want(http.StatusNoContent)
		seen[modified] = stream.next(modified).text
		seen["the subscription list"] = user.get(subscriptionPath(id)).want(http.StatusOK).body
		return seen
	}
	for place, text := range places(1) {
		if strings.Contains(text, publisherID) {
			t.Errorf("%s shows a publisher id: %s", place, text)
		}
	}
	wantLacks(t, user.get(dataPath).want(http.StatusOK).body, publisherID, "linecast:publishers",
		"ietf-netconf-acm:nacm")
	user.get(publishersPath).want(http.StatusNotFound)

	n.patch(nacmPath, auditorRules).want(http.StatusNoContent)
	for place, text := range places(2) {
		if !strings.Contains(text, publisherID) || strings.Contains(text, "phys-address") {
			t.Errorf("%s does not follow the rules: %s", place, text)
		}
	}
}

func TestNewRulesReachARunningSubscriptionBeforeTheAnswer(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	collector := n.addCollector(collectorOptions{})
	n.patch(nacmPath,
		rulesFor("writers", `{"name": "write", "access-operations": "create", "action": "permit"}`)).
		want(http.StatusNoContent)
	n.as("audit", "--group", "writers").configure(1, allInterfaces)
	wantContains(t, collector.next(update).text, "phys-address")
	n.patch(nacmPath, auditorRules).want(http.StatusNoContent)
	collector.skip()
	next := collector.next(update).text
	wantLacks(t, next, "phys-address")
	wantContains(t, next, publisherID, "oper-status")
}

func TestAPredicateRevealsNothingHidden(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	n.patch(nacmPath, auditorRules).want(http.StatusNoContent)
	const filter = allInterfaces + "[phys-address='02:00:01:00:00:01']/name"
	wantEqual(t, "what admin gets", n.stream(n.establish(filter).URI).next(update).interfaces, []string{"xe-1/0/1"})
	user := n.as("audit")
	wantEqual(t, "what audit gets", user.stream(user.establish(filter).URI).next(update).interfaces, nil)
}

func TestAUserWithoutRulesChangesOnlyTheirOwn(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	n.addCollector(collectorOptions{})
	owner, stranger := n.as("olga"), n.as("sam")
	sub := owner.establish(allInterfaces)

	stranger.patch(subscriptionsPath, subscriptionConfig(1, "collector", terms(allInterfaces, 10))).
		want(http.StatusForbidden, "access-denied")
	stranger.patch(nacmPath, auditorRules).want(http.StatusForbidden)
	stranger.delete(nacmPath).want(http.StatusForbidden)
	stranger.rpc("kill-subscription", sub.idMember()).want(http.StatusForbidden, "access-denied")
	stranger.rpc("delete-subscription", sub.idMember()).want(http.StatusNotFound, "no-such-subscription")
	stranger.rpc("modify-subscription", sub.idMember()+","+terms("/nacm", 10)).want(http.StatusNotFound)
	stranger.get(strings.TrimPrefix(sub.URI, n.url)).want(http.StatusNotFound)
	stranger.get(subscriptionPath(sub.ID)).want(http.StatusNotFound)

	owner.get(subscriptionPath(sub.ID)).want(http.StatusOK, allInterfaces)
	n.get(nacmPath).want(http.StatusOK, `"denied-operations": 1`, `"denied-data-writes": 3`)
}
