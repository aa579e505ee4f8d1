package flow_test

import (
	"context"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/parent/flow"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/parenttest"
	"github.com/linecast/linecast/internal/parent/roster"
)

var key = link.Key{Subscription: 1, Receiver: "collector"}

// A rig has running flows, a receiver, and agent 1 with an interface.
type rig struct {
	*flow.Flows
	roster   *roster.Roster
	receiver *parenttest.Receiver
	agent    *parenttest.Agent
}

func newRig(t *testing.T, expire flow.Expire) *rig {
	r := newIdleRig(t)
	parenttest.Start(t, r.Flows, expire)
	return r
}

func newIdleRig(t *testing.T) *rig {
	base := parenttest.NewBase(t)
	r := &rig{roster: base.Roster(), receiver: parenttest.NewReceiver()}
	r.Flows = base.Flows(r.roster, r.receiver)
	r.agent = parenttest.Obey(t, parenttest.Join(t, r.roster, 1, parenttest.Interface("eth0")), r.Flows)
	return r
}

func every(t *testing.T, centiseconds int) flow.Goal {
	return flow.Goal{
		Terms:    parenttest.Terms(t, parenttest.Periodic(parenttest.Interfaces, centiseconds)),
		Rights:   parenttest.Rights(t, parenttest.Admin, ""),
		Endpoint: &notif.Endpoint{Host: "127.0.0.1", Port: 443, HTTPS: &notif.HTTPS{}},
	}
}

func expectPeriod(t *testing.T, agent *parenttest.Agent, want time.Duration) {
	t.Helper()
	synctest.Wait()
	if got := agent.Period(key); got != want {
		t.Fatalf("the agent publishes with a period of %v, want %v", got, want)
	}
}

func TestAPublisherRunsOnlyOnTermsThatTheReceiverHasAcknowledged(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, nil)
		r.Pursue(key, every(t, 100))
		expectPeriod(t, r.agent, 0)
		r.receiver.Expect(t, "subscription-started", `"period":100`)
		expectPeriod(t, r.agent, time.Second)

		// The edit is answered although the receiver has not taken the state change.
		for _, settled := range r.Pursue(key, every(t, 200)) {
			parenttest.Next(t, settled)
		}
		expectPeriod(t, r.agent, 0)
		r.receiver.Expect(t, "subscription-modified", `"period":200`)
		expectPeriod(t, r.agent, 2*time.Second)

		r.End(key, flow.Removed)
		expectPeriod(t, r.agent, 0)
		r.receiver.Expect(t, "subscription-terminated", "no-such-subscription")
	})
}

func TestANewPublisherIsListedBeforeItRuns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, nil)
		r.Pursue(key, every(t, 100))
		r.receiver.Expect(t, "subscription-started", "[1]")

		newcomer := parenttest.Obey(t, parenttest.Join(t, r.roster, 2, parenttest.Interface("eth1")), r.Flows)
		r.TableChanged()
		expectPeriod(t, newcomer, 0)
		r.receiver.Expect(t, "subscription-modified", "[1,2]")
		expectPeriod(t, newcomer, time.Second)
	})
}

func TestAnAgentThatDoesNotAcknowledgeIsCutOff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, nil)
		r.Pursue(key, every(t, 100))
		r.receiver.Expect(t, "subscription-started")
		synctest.Wait()

		silent := parenttest.Join(t, r.roster, 2, parenttest.Interface("eth1"))
		start := time.Now()
		r.TableChanged()
		parenttest.Go(t, func() {
			for t.Context().Err() == nil {
				select {
				case <-r.receiver.Messages:
				case <-t.Context().Done():
				}
			}
		})

		parenttest.Next(t, silent.Gone())
		if waited := time.Since(start); waited != link.Patience {
			t.Errorf("it was cut off after %v", waited)
		}
		expectPeriod(t, r.agent, time.Second)
		if listed := roster.IDs(r.Status(key).Publishers); !slices.Equal(listed, []uint32{1}) {
			t.Errorf("the publishers are %v", listed)
		}
	})
}

func TestEndingARestoredFlowCutsOffNoAgent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newIdleRig(t)
		r.Restore(key, every(t, 100))
		parenttest.Start(t, r.Flows, nil)
		r.receiver.Expect(t, "subscription-started")
		expectPeriod(t, r.agent, time.Second)

		r.End(key, flow.Removed)
		r.receiver.Expect(t, "subscription-terminated")
		if r.roster.Publisher(1) == nil {
			t.Error("the agent was cut off")
		}
	})
}

func TestAStreamThatNobodyReadsExpires(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dynamic := link.Key{Subscription: model.FirstDynamicID, Receiver: "admin"}
		expired := make(chan uint32, 1)
		var r *rig
		r = newRig(t, func(_ context.Context, id uint32, _ string) {
			r.End(dynamic, "")
			expired <- id
		})
		relayed := every(t, 100)
		relayed.Endpoint = nil
		r.Pursue(dynamic, relayed)

		time.Sleep(parenttest.UnreadTimeout - time.Second)
		if len(expired) > 0 {
			t.Fatal("it expired early")
		}
		if id := parenttest.Next(t, expired); id != dynamic.Subscription {
			t.Errorf("subscription %d expired", id)
		}
	})
}
