package e2e

import (
	"net/http"
	"syscall"
	"testing"
)

// refuseUpdates lets the queues grow.
func refuseUpdates(w http.ResponseWriter, v visit) bool {
	if v.event.kind == update {
		w.WriteHeader(http.StatusServiceUnavailable)
	}
	return v.event.kind == update
}

// newBacklog returns a station that has been refusing the updates of card 1.
func newBacklog(t *testing.T, drain string) (*node, *station) {
	t.Helper()
	n := newNode(t, 0)
	s := newStation(t)
	n.addCard(1, "--drain", drain)
	s.follow(refuseUpdates)
	s.listen()
	n.useStation(s, instance{})
	n.configure(1, allInterfaces)
	eventually(t, "updates are queued", func() bool { return n.receiver(1).Delivery.Queued > 3 })
	return n, s
}

func TestSIGTERMDeliversWhatIsQueued(t *testing.T) {
	t.Parallel()
	n, s := newBacklog(t, "40s")
	n.agents[1].signal(syscall.SIGTERM)
	n.agents[1].await("delivering what is queued")
	s.behave()
	wantEqual(t, "the exit status", n.agents[1].wait(), 0)
	s.wantList(modified, 0)
	s.wantOrder(1)
	wantNoGap(t, n.ports[1], s.all)
	if counts := n.receiver(1).Delivery; counts.Acknowledged <= 3 || counts.Dropped > 0 {
		t.Errorf("the counts are %+v", counts)
	}
}

func TestWhatSIGTERMCannotDeliverInTimeIsCountedAndAnnounced(t *testing.T) {
	t.Parallel()
	n, s := newBacklog(t, "100ms")
	wantEqual(t, "the exit status", n.agents[1].stop(syscall.SIGTERM), 0)
	s.next(suspended)
	if counts := n.receiver(1).Delivery; counts.Dropped <= 3 {
		t.Errorf("the counts are %+v", counts)
	}
}

func TestAParentThatStopsDeliversItsLastWordAndKeepsTheList(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1, "--drain", "40s")
	s := newStation(t)
	s.listen()
	n.useStation(s, instance{})
	n.configure(1, allInterfaces)
	n.configure(2, allInterfaces)
	s.until("an update of 2", func(e event) bool { return e.kind == update && e.id == 2 })
	s.follow(func(w http.ResponseWriter, v visit) bool {
		if v.event.kind == terminated {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
		return v.event.kind == terminated
	})
	n.delete(subscriptionPath(2)).want(http.StatusNoContent)
	n.parent.signal(syscall.SIGTERM)
	n.parent.await("delivering what is queued")
	s.behave()
	wantEqual(t, "the exit status", n.parent.wait(), 0)
	s.next(terminated)
	s.skip()
	s.nextFrom(1)
	s.wantOrder(1)
}
