package e2e

import (
	"net/http"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

func TestResetNeedsARightAndAnnouncesWhatItDrops(t *testing.T) {
	t.Parallel()
	n, s := newBacklog(t, "5s")
	reset := subscriptionPath(1) + "/receivers/receiver=primary/reset"
	n.as("guest").post(reset, "").want(http.StatusForbidden, "needs the right to update the receiver")
	wantEqual(t, "the updates dropped", n.receiver(1).Delivery.Dropped, 0)
	wantEqual(t, "the updates sent while all are only queued", n.receiver(1).Sent, 0)

	s.skip()
	n.post(reset, "").want(http.StatusOK)
	s.behave()
	for _, kind := range []string{started, suspended, resumed, update} {
		s.next(kind)
	}
	if n.receiver(1).Delivery.Dropped == 0 {
		t.Error("the queue was not counted as dropped")
	}
}

func TestARejectedChangeIsAnnouncedAndMadeUpFor(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	s := newStation(t)
	s.follow(func(w http.ResponseWriter, v visit) bool {
		isChange := v.event.kind == "push-change-update"
		if isChange {
			w.WriteHeader(http.StatusNotFound)
		}
		return isChange
	})
	s.listen()
	n.useStation(s, instance{})
	n.patch(subscriptionsPath, subscriptionConfig(1, "collector", onChange("/filters", ""))).want(http.StatusNoContent)
	s.next(update)

	n.patch(filtersPath, namedFilter(allInterfaces)).want(http.StatusNoContent)
	s.next(suspended)
	s.next(resumed)
	wantContains(t, s.next(update).text, `"filter-id":"f"`)
}

func TestATerminationOutlivesTheParent(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	s := newStation(t)
	s.listen()
	n.useStation(s, withBasic(hunter))
	n.configure(1, allInterfaces)
	s.next(update)

	// The receiver instance goes too, and with it all that the configuration knew of the receiver.
	s.follow(func(w http.ResponseWriter, v visit) bool {
		if v.event.kind == terminated {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
		return v.event.kind == terminated
	})
	n.delete(subscriptionsPath).want(http.StatusNoContent)
	n.parent.stop(syscall.SIGKILL)
	for _, file := range must(filepath.Glob(n.file("linecast.db*"))) {
		wantLacks(t, testenv.Read(t, file), `"password":"`+hunter)
	}

	s.behave()
	n.startParent()
	s.next(terminated)
	visits := s.visitsFrom(n.ports[0])
	_, password, _ := visits[len(visits)-1].BasicAuth()
	wantEqual(t, "the password", password, hunter)

	// It is sent once.
	n.parent.stop(syscall.SIGTERM)
	n.startParent()
	n.useStation(s, instance{})
	n.configure(2, allInterfaces)
	wantEqual(t, "the next message", s.until("any", func(event) bool { return true }).kind, started)
}

func TestAUDPReceiverTakesOneEncoding(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	port := testenv.Port(t)
	other := func(port uint16) string { return strings.Replace(udpInstance(port, ""), "collector", "other", 1) }
	inXML := func(id uint32, instance string) string {
		members := `"encoding": "encode-xml", ` + terms(allInterfaces, 360000)
		return overUDP(subscriptionConfig(id, instance, members))
	}
	n.patch(subscriptionsPath, udpInstance(port, "")).want(http.StatusNoContent)
	n.patch(subscriptionsPath, other(testenv.Port(t))).want(http.StatusNoContent)
	n.patch(subscriptionsPath, overUDP(subscriptionConfig(1, "collector", terms(allInterfaces, 360000)))).
		want(http.StatusNoContent)

	const cause = "a UDP-notif receiver takes one encoding"
	n.patch(subscriptionsPath, inXML(2, "collector")).want(http.StatusBadRequest, cause)
	n.rpc("establish-subscription", `"linecast:receiver-instance": "collector", "encoding": "encode-xml", `+
		terms(allInterfaces, 360000)).want(http.StatusBadRequest, cause)
	n.patch(subscriptionsPath, inXML(2, "other")).want(http.StatusNoContent)
	n.patch(subscriptionsPath, other(port)).want(http.StatusBadRequest, cause)
	n.patch(subscriptionsPath, inXML(1, "collector")).want(http.StatusNoContent)
}
