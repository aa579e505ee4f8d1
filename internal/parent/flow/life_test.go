package flow_test

import (
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/parent/flow"
	"github.com/linecast/linecast/internal/parent/parenttest"
)

// crowd is more flows than a receiver gets attempts at once.
const crowd = 300

func pursueCrowd(flows *flow.Flows, goal flow.Goal) {
	for id := range uint32(crowd) {
		flows.Pursue(link.Key{Subscription: id + 1, Receiver: key.Receiver}, goal)
	}
}

func TestAFlowWithNothingToDoHasNoGoroutineAndStillFollowsEdits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, nil)
		before := runtime.NumGoroutine()
		pursueCrowd(r.Flows, every(t, 100))
		for range crowd {
			r.receiver.Expect(t, "subscription-started")
		}
		synctest.Wait()
		if added := runtime.NumGoroutine() - before; added > crowd/10 {
			t.Errorf("%d flows keep %d goroutines", crowd, added)
		}

		r.Pursue(key, every(t, 200))
		r.receiver.Expect(t, "subscription-modified", `"period":200`)
		expectPeriod(t, r.agent, 2*time.Second)
	})
}

func TestACrowdThatWaitsForOneReceiverDelaysNoOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const healthyPort = 8443
		stuck := parenttest.NewReceiver()
		healthy := parenttest.NewReceiver()
		base := parenttest.NewBase(t)
		publishers := base.Roster()
		flows := base.FlowsVia(publishers, func(e *notif.Endpoint) notif.Sender {
			if e.Port == healthyPort {
				return healthy
			}
			return stuck
		})
		parenttest.Obey(t, parenttest.Join(t, publishers, 1, parenttest.Interface("eth0")), flows)
		parenttest.Start(t, flows, nil)
		pursueCrowd(flows, every(t, 100))
		synctest.Wait()

		began := time.Now()
		elsewhere := every(t, 100)
		elsewhere.Endpoint.Port = healthyPort
		flows.Pursue(link.Key{Subscription: 1, Receiver: "other"}, elsewhere)
		healthy.Expect(t, "subscription-started")
		if waited := time.Since(began); waited != 0 {
			t.Errorf("the other receiver waited %s", waited)
		}
	})
}
