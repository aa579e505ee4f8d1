package e2e

import (
	"net/http"
	"syscall"
	"testing"
	"time"
)

func TestASessionCarriesItsSubscriptionsInOrder(t *testing.T) {
	t.Parallel()
	n := newNETCONFNode(t, 2)
	s, other := n.session("olga"), n.session("olga")

	reply := s.call(establishment(allInterfaces, every(10))).want()
	id := textIn(reply.text, "id")
	wantEqual(t, "the publishers", textsIn(reply.text, publisherID), []string{"1", "2"})
	wantLacks(t, reply.text, "<uri")
	first := s.nextFrom(1)
	s.nextFrom(2)
	n.get(subscriptionPath(first.id)).want(http.StatusOK, `"linecast:netconf-session": `+s.id)

	narrower := onSubscription("modify-subscription", id, xmlTerms(allInterfaces+"[name='xe-2/0/0']", every(10)))
	other.call(narrower).fails("invalid-value", "no-such-subscription", "another session")
	n.as("olga", "--group", "admin").rpc("delete-subscription", `"id": `+id).want(http.StatusNotFound)
	s.call(narrower).ok()
	change := s.wantList(modified, 2)
	wantEqual(t, "the interfaces on the new terms", s.next(update).interfaces, []string{"xe-2/0/0"})
	s.call(creation("")).fails("operation-not-supported")

	s.call(onSubscription("delete-subscription", id, "")).ok()
	count := len(s.all())
	s.wantOrder(first.id, 1, 2)
	validate(t, "notification", first.text, change.text)
	wantEqual(t, "the number of messages after the reply to delete-subscription", len(s.all()), count)

	id = textIn(s.call(establishment(allInterfaces, `<on-change`+inYP+`/>`)).want().text, "id")
	s.skip()
	s.call(`<resync-subscription` + inYP + `><id>` + id + `</id></resync-subscription>`).ok()
	s.nextFrom(1)
	other.call(onSubscription("kill-subscription", id, "")).ok()
	s.next(terminated)

	s.call(establishment(allInterfaces, every(0))).fails("invalid-value", "<error-type>application<",
		"ietf-yang-push:period-unsupported", "<establish-subscription-datastore-error-info"+inYP+"><period-hint>")
	s.call(establishment(allInterfaces, every(10)+"<encoding>encode-json</encoding>")).
		fails("invalid-value", "encoding-unsupported")
}

func TestASubscriptionEndsWithItsSession(t *testing.T) {
	t.Parallel()
	n := newNETCONFNode(t, 1)
	collector := n.addCollector(collectorOptions{})
	const pushed = `<receiver-instance xmlns="urn:linecast:yang:linecast">collector</receiver-instance>`
	subscribed := func() *netconfSession {
		s := n.session("olga")
		s.call(establishment(allInterfaces, every(10))).want()
		s.call(establishment(allInterfaces, every(10)+pushed)).want()
		s.nextFrom(1)
		collector.next(started)
		collector.nextFrom(1)
		return s
	}
	wantEnded := func() {
		t.Helper()
		collector.next(terminated)
		wantLacks(t, n.get(subscriptionsPath).want(http.StatusOK).body, "dynamic")
	}

	_ = subscribed().conn.Close()
	wantEnded()

	subscribed()
	n.parent.stop(syscall.SIGKILL)
	n.startParent()
	wantEnded()

	s := subscribed()
	wantEqual(t, "the exit status", n.parent.stop(syscall.SIGTERM), 0)
	s.wantEnd("the parent is stopping")
	n.startParent()
	wantEnded()
}

func TestCreateSubscriptionFollowsAndReplaysTheEvents(t *testing.T) {
	t.Parallel()
	n := newNETCONFNode(t, 0)
	s := n.session("olga")
	wantContains(t, s.get(`<netconf xmlns="urn:ietf:params:xml:ns:netmod:notification"><streams/></netconf>`),
		"<name>NETCONF</name>", "<replaySupport>true<")
	s.call(creation("")).ok()
	s.call(creation("")).fails("operation-failed")
	s.call(establishment(allInterfaces, every(10))).fails("operation-not-supported")

	victim := n.session("olga")
	victim.edit(nacmGroups(xmlGroup("", "g", ""))).ok()
	s.call(`<kill-session><session-id>` + victim.id + `</session-id></kill-session>`).ok()
	var texts []string
	for _, kind := range []string{"netconf-session-start", "netconf-config-change", "netconf-session-end"} {
		texts = append(texts, s.next(kind).text)
		wantContains(t, texts[len(texts)-1],
			"<username>olga</username><session-id>"+victim.id+"</session-id><source-host>127.0.0.1<")
	}
	wantContains(t, texts[2], "<killed-by>"+s.id+"</killed-by><termination-reason>killed<")
	validate(t, "notification", texts[0], texts[2])

	const start = `<startTime>2000-01-01T00:00:00Z</startTime>`
	stop := `<stopTime>` + time.Now().Format(time.RFC3339Nano) + `</stopTime>`
	late := n.session("olga")
	for _, filter := range []string{
		`<filter><netconf-config-change` + inYANG + `ietf-netconf-notifications"/></filter>`,
		`<nc:filter nc:type="xpath" xmlns:e="urn:ietf:params:xml:ns:yang:ietf-netconf-notifications"` +
			` select="/e:netconf-config-change[e:changed-by/e:username='olga']"/>`,
	} {
		from := len(late.all())
		late.call(creation(filter + start + stop)).ok()
		late.next("notificationComplete")
		var kinds []string
		for _, e := range late.all()[from:] {
			kinds = append(kinds, e.kind)
		}
		wantEqual(t, "the replay", kinds, []string{"netconf-config-change", "replayComplete", "notificationComplete"})
	}

	late.call(creation(stop)).fails("missing-element", "<bad-element>startTime<")
	late.call(creation(`<startTime>2999-01-01T00:00:00Z</startTime>`)).fails("bad-element", "<bad-element>startTime<")
	late.call(creation(`<stream>syslog</stream>`)).fails("invalid-value", "only stream is NETCONF")
}
