package order

import (
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/testenv"
)

// checkOrder is the rule on order: at this instant, no update could arrive that the receiver would misread.
func (w *world) checkOrder() {
	for id, running := range w.running() {
		r := w.receiver
		if r.terms != running || !slices.Contains(r.publishers, id) || r.suspended || r.terminated {
			w.t.Fatalf("publisher %d runs on %s, and the receiver believes %+v", id, running.FilterText, r)
		}

		// The message under way may arrive before the update.
		switch m := w.inFlight; {
		case m == nil || m.Kind == Inquiry:
		case m.Kind != SubscriptionModified || m.Terms != running || !slices.Contains(m.Publishers, id):
			w.t.Fatalf("publisher %d runs on %s while %+v is under way", id, running.FilterText, m.Message)
		}
	}
}

// storm disturbs the flow at random moments, with a receiver and agents that fail at random.
func (w *world) storm() {
	for range rapid.IntRange(100, 400).Draw(w.t, "steps") {
		if rapid.IntRange(0, 3).Draw(w.t, "disturbed") == 3 {
			w.disturb()
		}
		answers := []answer{acknowledged, acknowledged, acknowledged, unreachable, acknowledgementLost, rejected}
		w.step(rapid.SampledFrom(answers).Draw(w.t, "answer"), rapid.IntRange(0, 9).Draw(w.t, "cut off") == 9)
		w.checkOrder()
	}
}

// calm runs the flow, with one kind of answer, until it has nothing left to do.
func (w *world) calm(a answer) {
	quietRounds := 0
	for range 2000 {
		if w.state.Stage() == Waiting {
			quietRounds++
			if retry, _, _ := w.state.Alarms(); w.inFlight != nil || !retry.IsZero() {
				quietRounds = 0
			}
		}
		if quietRounds == 2 || w.state.Stage() == Finished {
			return
		}
		w.step(a, false)
		w.checkOrder()
	}
	w.t.Fatal("the flow does not come to rest")
}

func TestTheReceiverComesToKnowTheTermsThePublishersAndEveryLoss(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		w := newWorld(t)
		w.storm()
		w.obstacle = roster.Obstacle{}
		w.calm(acknowledged)

		r := w.receiver
		if r.terms != w.goal.Terms || !slices.Equal(r.publishers, roster.IDs(w.owners)) || r.suspended {
			t.Fatalf("the publishers are %v, and the receiver believes %+v", roster.IDs(w.owners), r)
		}
		if running := maps.Collect(w.running()); len(running) != len(w.owners) {
			t.Fatalf("of the publishers %v, these run: %v", roster.IDs(w.owners), running)
		}
		if r.knownLosses != w.delivery.Lost {
			t.Fatalf("%d updates were lost, and the receiver knows of %d", w.delivery.Lost, r.knownLosses)
		}
	})
}

func TestAnEndedFlowSaysSoAndLeavesNothingBehind(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		w := newWorld(t)
		w.storm()
		w.calm(acknowledged)
		w.loseUpdate()
		w.goal.Ended = true
		w.goal.Reason = "deleted"
		w.calm(acknowledged)

		if w.state.Stage() != Finished || !w.receiver.terminated || len(w.agents) > 0 {
			t.Fatalf("stage %d, receiver %+v, %d components left", w.state.Stage(), w.receiver, len(w.agents))
		}
		if r := w.receiver; r.knownLosses != w.delivery.Lost && !r.suspended {
			t.Fatalf("%d updates were lost, and the receiver knows of %d", w.delivery.Lost, r.knownLosses)
		}
	})
}

func TestADeadReceiverDelaysTheEndForABoundedTime(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		w := newWorld(t)
		w.storm()
		w.goal.Ended = true
		w.goal.Reason = "deleted"
		ended := w.now
		w.calm(unreachable)

		if took := w.now.Sub(ended); w.state.Stage() != Finished || took > TerminationTimeout+2*RefusalPause {
			t.Fatalf("stage %d after %s", w.state.Stage(), took)
		}
		if len(w.agents) > 0 {
			t.Fatalf("%d components are left", len(w.agents))
		}
	})
}
