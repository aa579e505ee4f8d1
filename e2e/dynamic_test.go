package e2e

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestDynamicSubscriptionFromEstablishToDelete(t *testing.T) {
	t.Parallel()
	n := newNode(t, 2)
	sub := n.establish(allInterfaces + "/statistics")
	wantEqual(t, "the id", sub.ID, 1<<31)
	wantEqual(t, "the publishers", sub.Publishers, []uint32{1, 2})

	stream := n.stream(sub.URI)
	wantEqual(t, "card 1's interfaces", stream.nextFrom(1).interfaces, []string{"xe-1/0/0", "xe-1/0/1"})
	second := stream.nextFrom(2)
	wantEqual(t, "card 2's interfaces", second.interfaces, []string{"xe-2/0/0", "xe-2/0/1"})
	wantContains(t, second.text, "in-octets")
	wantLacks(t, second.text, "oper-status")

	n.rpc("modify-subscription",
		sub.idMember()+","+terms(allInterfaces+"[name='xe-2/0/1']/oper-status", 10)).want(http.StatusNoContent)
	wantContains(t, stream.wantList(modified, 2).text, "xe-2/0/1")
	wantEqual(t, "the interfaces after the change", stream.nextFrom(2).interfaces, []string{"xe-2/0/1"})

	n.rpc("delete-subscription", sub.idMember()).want(http.StatusNoContent)
	stream.awaitEnd()
	stream.wantOrder(sub.ID, sub.Publishers...)
	events := stream.all()
	change := slices.IndexFunc(events, func(e event) bool { return e.kind == modified })
	for i, e := range events {
		if e.kind == update && strings.Contains(e.text, "oper-status") != (i > change) {
			t.Errorf("message %d is on the wrong side of subscription-modified, message %d: %s", i, change, e.text)
		}
	}
	n.get(subscriptionPath(sub.ID)).want(http.StatusNotFound)
	wantEqual(t, "the next id", n.establish(allInterfaces).ID, sub.ID+1)
}

func TestKillTellsTheSubscriber(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	owner := n.as("olga")
	sub := owner.establish(allInterfaces)
	stream := owner.stream(sub.URI)
	stream.next(update)
	n.rpc("kill-subscription", sub.idMember()).want(http.StatusNoContent)
	stream.awaitEnd()
	events := stream.all()
	wantEqual(t, "the last message", events[len(events)-1].kind, terminated)
}

func TestUpdatesFallOnTheAnchorsGrid(t *testing.T) {
	t.Parallel()
	n := newNode(t, 2)
	const period = 700 * time.Millisecond
	anchor := time.Date(2001, 2, 3, 4, 5, 6, 170e6, time.UTC)
	members := strings.Replace(terms(allInterfaces+"/name", 70), `"period"`, fmt.Sprintf(`"anchor-time": %q, "period"`,
		anchor.Format(time.RFC3339Nano)), 1)
	stream := n.stream(decode[established](n.rpc("establish-subscription", members).want(http.StatusOK)).URI)
	// A busy machine makes a sample late, so wait for punctual ones. On another grid none would come.
	for _, publisher := range []uint32{1, 2, 1, 2} {
		stream.until("an update on the grid", func(e event) bool {
			return e.isFrom(publisher) && e.time.Sub(anchor)%period < 10*time.Millisecond
		})
	}
}

func TestTheParentPublishesWhatNoAgentOwns(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	sub := n.establish(allInterfaces + "[name='xe-2/0/0']")
	wantEqual(t, "the publishers", sub.Publishers, []uint32{0})
	stream := n.stream(sub.URI)
	wantContains(t, stream.nextFrom(0).text, `"datastore-contents":{}`)

	n.addCard(2)
	stream.wantList(modified, 2)
	wantEqual(t, "the new card's interfaces", stream.nextFrom(2).interfaces, []string{"xe-2/0/0"})
	stream.wantOrder(sub.ID, 0)
}

func TestAUnionSpansTheParentAndAnAgent(t *testing.T) {
	t.Parallel()
	n := newNode(t, 2)
	sub := n.establish(
		"/nacm/groups | /if:interfaces/interface[name='xe-1/0/1']/speed | /interfaces/interface[name='xe-1/0/1']")
	wantEqual(t, "the publishers", sub.Publishers, []uint32{0, 1})
	stream := n.stream(sub.URI)
	wantContains(t, stream.nextFrom(0).text, `"user-name":["admin"]`)
	wantEqual(t, "how often speed is sent", strings.Count(stream.nextFrom(1).text, `"speed"`), 1)
}

func TestAStreamHasOneReaderAndExpiresWithout(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1, "--uri-expiry", "3s")
	sub := n.establish(allInterfaces)
	stream := n.stream(sub.URI)
	path := strings.TrimPrefix(sub.URI, n.url)
	n.get(path).want(http.StatusConflict, "in-use")
	stream.stop()
	eventually(t, "the subscription expires", func() bool {
		return n.get(subscriptionPath(sub.ID)).status == http.StatusNotFound
	})
	n.get(path).want(http.StatusNotFound)
}
