package e2e

import (
	"net/http"
	"strings"
	"syscall"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

func TestConfiguredSubscriptionFromPatchToDelete(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		options         collectorOptions
		protocol, start string
	}{
		"HTTP/2": {
			collectorOptions{encoding: "json"},
			"HTTP/2.0",
			`{"ietf-https-notif:notification"`,
		},
		"HTTP/1.1 and XML only":     {collectorOptions{http1: true, encoding: "xml"}, "HTTP/1.1", "<notification"},
		"a connection each request": {collectorOptions{http1: true, closes: true}, "HTTP/1.1", "{"},
		"GOAWAY after each request": {collectorOptions{closes: true}, "HTTP/2.0", "{"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			n := newNode(t, 2)
			collector := n.addCollector(c.options)
			n.configure(39, allInterfaces)
			collector.wantList(started, 1, 2)
			for range 3 {
				wantEqual(t, "card 1's interfaces", collector.nextFrom(1).interfaces, []string{"xe-1/0/0", "xe-1/0/1"})
				wantEqual(t, "card 2's interfaces", collector.nextFrom(2).interfaces, []string{"xe-2/0/0", "xe-2/0/1"})
			}

			eventually(t, "acknowledgements are counted", func() bool {
				return n.receiver(39).Delivery.Acknowledged >= 6
			})
			state := n.subscription(39)
			receiver := state.Receivers.List[0]
			wantEqual(t, "the states", []string{state.State, receiver.State}, []string{"valid", "active"})
			wantEqual(t, "the publishers", state.Publishers, []uint32{1, 2})
			arrived := uint64(len(collector.all()))
			if receiver.Sent < receiver.Delivery.Acknowledged || receiver.Delivery.Acknowledged >= arrived {
				t.Errorf("the counts are %+v, and %d messages arrived", receiver, arrived)
			}

			n.delete(subscriptionPath(39)).want(http.StatusNoContent)
			wantContains(t, collector.next(terminated).text, "no-such-subscription")
			// Later traffic on the same connections shows that nothing more of the first is on its way.
			n.configure(40, allInterfaces)
			collector.nextFrom(1)
			collector.nextFrom(2)
			collector.wantOrder(39)
			n.wantSourcePorts(collector.feed)
			for _, e := range collector.all() {
				if e.protocol != c.protocol || !strings.HasPrefix(e.text, c.start) {
					t.Fatalf("got %s by %s", e.text, e.protocol)
				}
			}
		})
	}
}

func TestThePublisherListFollowsTheAgents(t *testing.T) {
	t.Parallel()
	n := newNode(t, 2)
	collector := n.addCollector(collectorOptions{})
	n.configure(1, allInterfaces)
	collector.wantList(started, 1, 2)
	collector.nextFrom(1)

	n.agents[1].stop(syscall.SIGKILL)
	collector.wantList(modified, 2)
	n.addCard(1)
	collector.wantList(modified, 1, 2)
	collector.nextFrom(1)

	n.configure(1, allInterfaces+"[name='xe-1/0/0']")
	collector.wantList(modified, 1)
	wantEqual(t, "the interfaces", collector.nextFrom(1).interfaces, []string{"xe-1/0/0"})
	n.wantSourcePorts(collector.feed)
}

func TestAHungAgentIsCutOffAndComesBack(t *testing.T) {
	t.Parallel()
	n := newNode(t, 2)
	collector := n.addCollector(collectorOptions{})
	n.configure(1, allInterfaces)
	collector.nextFrom(2)
	n.agents[2].signal(syscall.SIGSTOP)
	collector.wantList(modified, 1)
	n.agents[2].signal(syscall.SIGCONT)
	collector.wantList(modified, 1, 2)
	collector.nextFrom(2)
}

func TestNothingGoesToAReceiverThatIsNotTrusted(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	collector := n.addCollector(collectorOptions{})
	otherCA := strings.Join(strings.Split(testenv.Read(t, n.file("ca.pem")), "-----")[2:3], "")
	n.patch(truststorePath, truststore(otherCA)).want(http.StatusNoContent)
	n.configure(1, allInterfaces)
	eventually(t, "the cause is shown", func() bool {
		return strings.Contains(n.receiver(1).Delivery.LastError, "unknown authority")
	})
	wantEqual(t, "the state", n.receiver(1).State, "connecting")
	wantEqual(t, "the number of messages", len(collector.all()), 0)

	n.patch(truststorePath, truststore(collector.certData())).want(http.StatusNoContent)
	collector.wantList(started, 1)
	collector.nextFrom(1)
}

func TestEveryUpdateIsAccountedFor(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	collector := n.addCollector(collectorOptions{})
	n.configure(1, allInterfaces)
	before := collector.nextFrom(1)

	collector.updateStatus.Store(http.StatusServiceUnavailable)
	eventually(t, "updates are retried", func() bool { return n.receiver(1).Delivery.Retried > 2 })
	wantContains(t, n.receiver(1).Delivery.LastError, "503")
	collector.updateStatus.Store(0)
	eventually(t, "the error clears", func() bool { return n.receiver(1).Delivery.LastError == "" })
	delivery := n.receiver(1).Delivery
	wantEqual(t, "dropped and rejected", []uint64{delivery.Dropped, delivery.Rejected}, []uint64{0, 0})
	for range delivery.Acknowledged - 1 {
		e := collector.nextFrom(1)
		if !e.time.After(before.time) {
			t.Fatalf("the update of %v came after that of %v", e.time, before.time)
		}
		before = e
	}

	collector.updateStatus.Store(http.StatusBadRequest)
	eventually(t, "updates are rejected", func() bool { return n.receiver(1).Delivery.Rejected > 2 })
	wantEqual(t, "the retries", n.receiver(1).Delivery.Retried, delivery.Retried)
}

func TestAFullQueueIsAnnounced(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	n.addCard(1, "--queue-bytes", "1")
	collector := n.addCollector(collectorOptions{})
	collector.updateStatus.Store(http.StatusServiceUnavailable)
	n.configure(1, allInterfaces)
	wantContains(t, collector.next(suspended).text, "unsupportable-volume")
	collector.updateStatus.Store(0)
	collector.next(resumed)
	collector.nextFrom(1)
	if n.receiver(1).Delivery.Dropped == 0 {
		t.Error("the loss is not counted")
	}
}

// Unasked, an agent with this many components reports their counts every 20 s.
func TestAReaderGetsFreshCountsFromAnAgentWithManySubscriptions(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	n.addCollector(collectorOptions{})
	n.configureMany(300, allInterfaces+"[name='xe-1/0/0']/oper-status", 360_000)
	n.configure(301, allInterfaces)

	seen := map[uint64]bool{}
	eventually(t, "the count has had six values", func() bool {
		seen[n.receiver(301).Delivery.Acknowledged] = true
		return len(seen) == 6
	})
}
