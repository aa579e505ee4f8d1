package e2e

import (
	"bufio"
	"net/http"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

func (n *node) awaitRetries(id uint32, more uint64) {
	n.t.Helper()
	goal := n.receiver(id).Delivery.Retried + more
	eventually(n.t, "updates are retried", func() bool { return n.receiver(id).Delivery.Retried >= goal })
}

func TestAnOutageLosesAndReordersNothing(t *testing.T) {
	t.Parallel()
	n := newNode(t, 2)
	n.switchEnvelope(true)
	collector := n.addCollector(collectorOptions{})
	n.configure(1, allInterfaces)
	collector.nextFrom(2)
	collector.updateStatus.Store(http.StatusServiceUnavailable)
	n.awaitRetries(1, 10)
	back := time.Now()
	collector.updateStatus.Store(0)
	for publisher := range uint32(2) {
		collector.until("the present", func(e event) bool { return e.isFrom(publisher+1) && e.observed.After(back) })
	}
	collector.wantUnbroken()
	wantEqual(t, "what was dropped", n.receiver(1).Delivery.Dropped, 0)
}

func TestALongOutageSuspendsThatReceiverAlone(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0, "--outage", "500ms")
	n.addCard(1, "--flap", "100ms")
	n.switchEnvelope(true)
	failing := n.addCollector(collectorOptions{})
	healthy := newCollector(t, collectorOptions{})
	n.patch(subscriptionsPath, instanceConfig("other", healthy.port())).want(http.StatusNoContent)
	config := subscriptionConfig(1, "collector", onChange(allInterfaces, ""))
	n.patch(subscriptionsPath,
		strings.Replace(config, `"receiver": [`,
			`"receiver": [{"name": "spare", "ietf-subscribed-notif-receivers:receiver-instance-ref": "other"},`,
			1)).want(http.StatusNoContent)
	before := failing.next(change)

	failing.updateStatus.Store(http.StatusServiceUnavailable)
	failing.next(suspended)
	failing.updateStatus.Store(0)
	failing.next(resumed)
	sync := failing.following(update)
	wantEqual(t, "the interfaces", sync.interfaces, []string{"xe-1/0/0", "xe-1/0/1"})
	if sync.sequence <= before.sequence+1 || n.subscription(1).Receivers.List[1].Delivery.Dropped == 0 {
		t.Errorf("the loss does not show: %d follows %d", sync.sequence, before.sequence)
	}
	healthy.wantUnbroken()
	if slices.ContainsFunc(healthy.all()[2:], func(e event) bool { return e.kind != change }) {
		t.Error("the other receiver was told of it")
	}
}

func TestASlowStreamReaderIsSuspendedAndResumed(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	n.addAgent(1, "--source", "sim", "--ports", "400", "--queue-bytes", "1000000")
	sub := decode[established](n.rpc("establish-subscription", terms(allInterfaces, 2)).want(http.StatusOK))
	response := n.open(http.MethodGet, sub.URI, "")
	defer response.Body.Close()
	eventually(t, "the receiver is suspended", func() bool { return n.receiver(sub.ID).State == "suspended" })
	n.stream(n.establish(allInterfaces + "/name").URI).nextFrom(1)

	lines := bufio.NewReader(response.Body)
	for _, kind := range []string{suspended, resumed, update} {
		for line := ""; !strings.Contains(line[:min(len(line), 200)], kind); {
			line = must(lines.ReadString('\n'))
		}
	}
}

func TestARestartedParentAdoptsItsAgentsWithoutAGap(t *testing.T) {
	t.Parallel()
	n := newNode(t, 2)
	n.switchEnvelope(true)
	collector := n.addCollector(collectorOptions{})
	n.configure(1, allInterfaces)
	collector.nextFrom(1)
	n.parent.stop(syscall.SIGKILL)
	collector.skip()
	collector.nextFrom(1)
	collector.nextFrom(2)
	n.startParent()
	collector.wantList(started, 1, 2)
	collector.nextFrom(1)
	collector.nextFrom(2)
	updates := &feed{t: t, events: slices.DeleteFunc(collector.all(), func(e event) bool { return e.kind != update })}
	updates.wantUnbroken()
}
