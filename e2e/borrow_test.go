package e2e

import (
	"crypto/x509"
	"fmt"
	"net/http"
	"strings"
	"syscall"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

const (
	instancesRule = "/ietf-subscribed-notifications:subscriptions/ietf-subscribed-notif-receivers:receiver-instances"
	hunter        = "hunter2-secret"
)

// editor returns a user who may write at some paths, and may not read the second port of card 1.
func (n *node) editor(paths ...string) client {
	n.t.Helper()
	rules := []string{`{"name": "hide", "action": "deny", "path": "/interfaces/interface[name='xe-1/0/1']"}`}
	for i, path := range paths {
		const format = `{"name": "w%d", "path": %q, "access-operations": "create update delete", "action": "permit"}`
		rules = append(rules, fmt.Sprintf(format, i, path))
	}
	n.patch(nacmPath, rulesFor("editors", strings.Join(rules, ","))).want(http.StatusNoContent)
	return n.as("eve", "--group", "editors")
}

func withBasic(password string) instance {
	return instance{
		http: `"client-identity": {"basic": {"user-id": "node", "cleartext-password": "` + password + `"}},`,
	}
}

// twin returns a station on another port that the same authority vouches for.
func (s *station) twin() *station {
	other := &station{feed: &feed{t: s.t}, port: testenv.Port(s.t), certificate: s.certificate}
	s.t.Cleanup(other.halt)
	other.listen()
	return other
}

func (f *feed) wantBothPorts() {
	f.t.Helper()
	f.until("both ports", func(e event) bool { return len(e.interfaces) == 2 })
}

func TestMappingACertificateToAdminGivesNoRight(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	s := newStation(t)
	s.listen()
	n.useStation(s, instance{})
	eve := n.editor("/ietf-subscribed-notifications:subscriptions")

	toAdmin := certMaps(mapping(s.certificate.Leaf, "specified") + `, "name": "admin"`)
	eve.patch(subscriptionsPath, toAdmin.config("collector", s.port)).want(http.StatusNoContent)
	eve.configure(1, "/")
	s.until("the interfaces", func(e event) bool { return len(e.interfaces) > 0 })
	s.until("the parent's data", func(e event) bool {
		return strings.Contains(e.text, "yang-library") && e.kind == update
	})
	for _, e := range s.all() {
		wantLacks(t, e.text, `"rule-list"`, `"linecast:publishers"`, `message-publisher-id":`, `"xe-1/0/1"`)
	}
}

func TestMovingAReceiverInstanceLimitsItsSubscriptionsUntilThatIsAccepted(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	s := newStation(t)
	s.listen()
	n.useStation(s, instance{})
	n.configure(1, allInterfaces)
	s.wantBothPorts()

	eve := n.editor(instancesRule)
	hers := s.twin()
	eve.patch(subscriptionsPath, instanceConfig("collector", hers.port)).want(http.StatusNoContent)
	hers.wantOnly("xe-1/0/0")
	wantContains(t, compact(n.get(subscriptionPath(1)).body), `"linecast:limited-by":["eve"]`)
	n.parent.await("may read.* user=eve setting=port")
	eventually(t, "the history has the limit", func() bool {
		return strings.Contains(n.get(dataPath+"/linecast:history").body, "user eve changed the port")
	})

	// Neither another edit of the subscription nor a restart lifts the limit.
	n.patch(subscriptionsPath, subscriptionConfig(1, "collector", terms(allInterfaces, 11))).want(http.StatusNoContent)
	n.parent.stop(syscall.SIGKILL)
	n.startParent()
	hers.next(started)
	hers.wantOnly("xe-1/0/0")
	for _, e := range hers.all() {
		wantLacks(t, e.text, "xe-1/0/1")
	}

	accept := subscriptionPath(1) + "/linecast:accept-edits"
	eve.post(accept, "").want(http.StatusForbidden)
	n.post(accept, "").want(http.StatusNoContent)
	hers.wantBothPorts()
	wantLacks(t, n.get(subscriptionPath(1)).body, "limited-by")
}

func TestAnAgentAppliesTheRightsOfSeveralUsersAtOnce(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	n.addAgent(1, "--source", "sim", "--ports", "3")
	s := newStation(t)
	s.listen()
	n.useStation(s, instance{})
	n.hideInterface("olga", "xe-1/0/0")
	n.patch(nacmPath, rulesFor("olga", `{"name": "w", "path": "/subscriptions", "action": "permit"}`)).
		want(http.StatusNoContent)
	n.patch(filtersPath, namedFilter(allInterfaces+"[name='xe-1/0/1']")).want(http.StatusNoContent)
	n.as("olga").patch(subscriptionsPath, subscriptionConfig(1, "collector", byName)).want(http.StatusNoContent)
	s.wantOnly("xe-1/0/1")

	n.editor("/filters").patch(filtersPath, namedFilter(allInterfaces)).want(http.StatusNoContent)
	s.next(modified)
	s.wantOnly("xe-1/0/2")
}

func TestAnEditCannotSendAPasswordElsewhere(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	s := newStation(t)
	n.useStation(s, withBasic(hunter))
	eve := n.editor(instancesRule, "/truststore")

	const cause = "could send a receiver's password"
	elsewhere := testenv.Port(t)
	eve.patch(subscriptionsPath, instanceConfig("collector", elsewhere)).want(http.StatusForbidden, cause)
	eve.patch(truststorePath, truststore(inBase64(certifyCA("eve", nil).Leaf.Raw))).want(http.StatusForbidden, cause)
	eve.patch(subscriptionsPath, withBasic("her own").config("collector", elsewhere)).want(http.StatusNoContent)
	n.patch(subscriptionsPath, instanceConfig("collector", s.port)).want(http.StatusNoContent)
}

func TestASubscriptionNeverHasTheRightsOfARecoverySession(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	s := newStation(t)
	s.listen()
	n.useStation(s, instance{})
	n.hideInterface("olga", "xe-1/0/1")

	recovery := n.as("olga", "--recovery")
	recovery.configure(1, allInterfaces)
	s.wantOnly("xe-1/0/0")
	dynamic := recovery.stream(recovery.establish(allInterfaces).URI)
	wantEqual(t, "the interfaces", dynamic.next(update).interfaces, []string{"xe-1/0/0"})
}

func TestTheSameNameWithOtherGroupsGetsOnlyItsOwnRights(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	limited := n.editor()
	full := n.as("eve")

	sub := full.establish(allInterfaces)
	limited.get(strings.TrimPrefix(sub.URI, n.url)).want(http.StatusForbidden, "other groups")
	limited.rpc("modify-subscription", sub.idMember()+", "+terms(allInterfaces, 11)).want(http.StatusNoContent)
	wantEqual(t, "the interfaces", limited.stream(sub.URI).next(update).interfaces, []string{"xe-1/0/0"})
}

func TestAStateChangeOnlyNamesAFilterThatItsOwnerMayNotRead(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	s := newStation(t)
	s.listen()
	n.useStation(s, instance{})
	n.patch(filtersPath, namedFilter(allInterfaces+"[name!='hidden-customer']")).want(http.StatusNoContent)
	n.patch(nacmPath, rulesFor("editors", `{"name": "f", "path": "/filters", "action": "deny"}`)).
		want(http.StatusNoContent)

	n.editor("/subscriptions").patch(subscriptionsPath, subscriptionConfig(1, "collector", byName)).
		want(http.StatusNoContent)
	first := s.next(started).text
	wantContains(t, first, `selection-filter-ref":"f"`)
	wantLacks(t, first, "hidden-customer")

	n.patch(subscriptionsPath, subscriptionConfig(2, "collector", byName)).want(http.StatusNoContent)
	wantContains(t, s.next(started).text, "hidden-customer")
}

func TestWhatAReceiverQuotesIsShownOnlyToThoseWhoMayReadIt(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	s := newStation(t)
	s.follow(func(w http.ResponseWriter, v visit) bool {
		if v.event.kind == update || v.event.id == 2 {
			http.Error(w, "cannot store xe-1/0/1", http.StatusInternalServerError)
		}
		return v.event.kind == update || v.event.id == 2
	})
	s.listen()
	n.useStation(s, instance{})
	n.patch(nacmPath, rulesFor("editors", `{"name": "p", "path": "/publishers/publisher/component", "action": "permit"},
		{"name": "q", "path": "/publishers/publisher/claim", "action": "deny"},
		{"name": "r", "path": "/publishers", "action": "permit"}`)).want(http.StatusNoContent)
	eve := n.editor()
	own := eve.stream(eve.establish("/ietf-subscribed-notifications:subscriptions").URI)

	for id := range uint32(2) {
		n.configure(id+1, allInterfaces)
		n.awaitLastError(id+1, "cannot store xe-1/0/1")
		eve.awaitLastError(id+1, "the receiver answered 500 Internal Server Error")
	}
	const historyPath = dataPath + "/linecast:history"
	eventually(t, "the history has the quote", func() bool {
		return strings.Contains(n.get(historyPath).body, "store")
	})
	for _, path := range []string{subscriptionsPath, historyPath, publishersPath} {
		wantLacks(t, eve.get(path).want(http.StatusOK, "answered 500").body, "xe-1/0/1")
	}
	wantLacks(t, own.until("an error", func(e event) bool { return strings.Contains(e.text, "500") }).text, "xe-1/0/1")
}

func TestTakingOverASubscriptionDoesNotShowWhatItsReceiverQuoted(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	s := newStation(t)
	s.follow(func(w http.ResponseWriter, v visit) bool {
		if v.event.kind == update {
			http.Error(w, "cannot store xe-1/0/1", http.StatusInternalServerError)
		}
		return v.event.kind == update
	})
	s.listen()
	n.useStation(s, instance{})
	eve := n.editor("/ietf-subscribed-notifications:subscriptions")
	n.configure(1, allInterfaces)
	n.awaitLastError(1, "cannot store xe-1/0/1")

	const purpose = `{"ietf-subscribed-notifications:subscriptions": {"subscription": [{"id": 1, "purpose": "mine"}]}}`
	eve.patch(subscriptionsPath, purpose).want(http.StatusNoContent)
	eve.awaitLastError(1, "the receiver answered 500")
	wantLacks(t, eve.get(subscriptionsPath).want(http.StatusOK, `"eve"`).body, "xe-1/0/1")
}

func TestNoNotificationCarriesASecret(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	s := newStation(t)
	n.useStation(s, withBasic(hunter))
	key := inBase64(must(x509.MarshalPKCS8PrivateKey(newSigningKey())))
	n.patch(dataPath+"/ietf-keystore:keystore", `{"ietf-keystore:keystore": {"asymmetric-keys": {"asymmetric-key": [{
		"name": "node", "private-key-format": "ietf-crypto-types:one-asymmetric-key-format",
		"cleartext-private-key": "`+key+`"}]}}}`).want(http.StatusNoContent)
	n.get(dataPath).want(http.StatusOK, hunter, key)

	for _, members := range []string{terms("/", 10), onChange("/", "")} {
		for _, datastore := range []string{"operational", "running"} {
			reply := n.rpc("establish-subscription", strings.Replace(members, "operational", datastore, 1))
			text := n.stream(decode[established](reply.want(http.StatusOK)).URI).next(update).text
			wantContains(t, text, `"user-id":"node"`, "private-key-format")
			wantLacks(t, text, hunter, key)
		}
	}
	guess := "/subscriptions/receiver-instances/receiver-instance[.//cleartext-password='" + hunter + "']/name"
	wantLacks(t, n.stream(n.establish(guess).URI).next(update).text, "collector")
}
