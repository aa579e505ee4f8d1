package e2e

import (
	"net/http"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
)

// configureMany writes the subscriptions 1, 2, … toward the instance "collector".
func (c client) configureMany(count uint32, filter string, period int) {
	c.t.Helper()
	for id := range count {
		c.patch(subscriptionsPath, subscriptionConfig(id+1, "collector", terms(filter, period))).
			want(http.StatusNoContent)
	}
}

// awaitUpdatesOfAll reads on until card 1 has sent a new update for each of so many subscriptions.
func (f *feed) awaitUpdatesOfAll(count int) {
	f.t.Helper()
	f.skip()
	seen := map[uint32]bool{}
	f.until("an update of each subscription", func(e event) bool {
		if e.isFrom(1) {
			seen[e.id] = true
		}
		return len(seen) == count
	})
}

func TestTheSourcePortOutlastsItsConnections(t *testing.T) {
	t.Parallel()
	const subscriptions = 10
	for name, http1 := range map[string]bool{"HTTP/2": false, "HTTP/1.1": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			n := newNode(t, 1)
			s := newStation(t)
			s.http1 = http1
			s.listen()
			n.useStation(s, instance{})
			n.configureMany(subscriptions, allInterfaces+"/oper-status", 20)
			s.awaitUpdatesOfAll(subscriptions)

			// Over HTTP/2 the header becomes a GOAWAY. The receiver closes first, as for TIME_WAIT.
			var requests atomic.Int32
			s.follow(func(w http.ResponseWriter, _ visit) bool {
				if requests.Add(1)%3 == 0 {
					w.Header().Set("Connection", "close")
				}
				return false
			})
			for range 3 {
				s.awaitUpdatesOfAll(subscriptions)
			}
			if s.behave(); http1 {
				wantEqual(t, "the retries after orderly closes", n.receiver(1).Delivery.Retried, 0)
			}

			for range 2 {
				s.halt()
				n.awaitLastError(1, "connection refused")
				s.listen()
				s.awaitUpdatesOfAll(subscriptions)
			}
			wantNoGap(t, n.ports[0], s.all)
			wantNoGap(t, n.ports[1], s.all)

			for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGTERM} {
				n.agents[1].stop(signal)
				s.wantList(modified, 0)
				before := len(s.all())
				n.addCard(1)
				s.awaitUpdatesOfAll(subscriptions)
				wantNoGap(t, n.ports[1], func() []event { return s.all()[before:] })
				wantLacks(t, n.agents[1].stderr.String(), "cannot deliver")
			}
			n.wantSourcePorts(s.feed)
		})
	}
}

func TestSourceAddressIsHonoured(t *testing.T) {
	t.Parallel()
	n, s := flowingStation(t, false)
	from := func(address string) string { return terms(allInterfaces, 10) + `, "source-address": "` + address + `"` }
	n.patch(subscriptionsPath, subscriptionConfig(2, "collector", from("127.0.0.2"))).want(http.StatusNoContent)
	// Routing picks this one for the first subscription, so the two have to share a connection.
	n.patch(subscriptionsPath, subscriptionConfig(3, "collector", from("127.0.0.1"))).want(http.StatusNoContent)
	s.awaitUpdatesOfAll(3)
	for _, v := range s.visitsFrom(0) {
		if want := map[uint32]string{1: "127.0.0.1", 2: "127.0.0.2", 3: "127.0.0.1"}[v.event.id]; want != "" {
			wantEqual(t, "the source of subscription "+decimal(v.event.id), v.from.Addr().String(), want)
		}
	}
	n.wantSourcePorts(s.feed)

	n.patch(subscriptionsPath, subscriptionConfig(4, "collector", from("::1"))).want(http.StatusNoContent)
	n.awaitLastError(4, "not of one family")
	if text := n.receiver(4).Delivery.LastError; strings.Contains(text, decimal(n.ports[0])) {
		t.Errorf("the source port is shown in %q", text)
	}
}
