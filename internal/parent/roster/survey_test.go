package roster_test

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/parent/parenttest"
	"github.com/linecast/linecast/internal/parent/roster"
)

// surveyed returns a roster with one agent, and what that is told after its first assignment.
func surveyed(t *testing.T, answers bool) (*roster.Roster, *roster.Publisher, <-chan link.Assignment) {
	t.Helper()
	r := parenttest.NewBase(t).Roster()
	hello := parenttest.Hello(1)
	hello.AnswersSurveys = answers
	agent, err := r.Register(t.Context(), hello)
	parenttest.Check(t, err)
	r.Claim(agent, []string{eth0})

	told := make(chan link.Assignment, 10)
	parenttest.Go(t, func() {
		for assignment := range agent.Assignments(t.Context()) {
			told <- assignment
		}
	})
	if first := parenttest.Next(t, told); first.Quiet != answers {
		t.Errorf("the first assignment is %v", first)
	}
	return r, agent, told
}

func surveyTime(r *roster.Roster) time.Duration {
	began := time.Now()
	r.Survey()
	synctest.Wait()
	return time.Since(began)
}

func TestAReaderWaitsForCountsAndTheNextOnesShareThem(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const delay = link.Heartbeat / 5
		r, agent, told := surveyed(t, true)

		for range 2 {
			time.AfterFunc(delay, func() { agent.Surveyed((<-told).Survey) })
			if waited := surveyTime(r); waited != delay {
				t.Errorf("the first reader waited %s", waited)
			}
			if waited := surveyTime(r); waited != 0 || len(told) > 0 {
				t.Errorf("the second reader waited %s, and asked %d times", waited, len(told))
			}
			time.Sleep(link.Heartbeat)
		}
	})
}

func TestAnAgentThatHangsHoldsUpOneReader(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, _, told := surveyed(t, true)
		first := surveyTime(r)
		second := surveyTime(r)
		if first != link.Heartbeat || second != 0 || len(told) != 1 {
			t.Errorf("the readers waited %s and %s, and asked %d times", first, second, len(told))
		}
	})
}

func TestAnAgentOfTheFirstReleaseIsNotAskedForCounts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, _, told := surveyed(t, false)
		if waited := surveyTime(r); waited != 0 || len(told) > 0 {
			t.Errorf("the reader waited %s, and asked %d times", waited, len(told))
		}
	})
}
