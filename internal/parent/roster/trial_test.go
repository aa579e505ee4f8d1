package roster_test

import (
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/parent/parenttest"
)

func TestAnAgentOfTheFirstReleaseIsNotAskedToTry(t *testing.T) {
	r := parenttest.NewBase(t).Roster()
	agent := parenttest.Join(t, r, 1, eth0)

	result := r.Trials.Run(t.Context(), []*notif.Endpoint{{Host: "collector"}})[0]
	if result.Publisher != 1 || result.Outcome != notif.Untested || !strings.Contains(result.Cause, "earlier release") {
		t.Errorf("got %+v", result)
	}
	for assignment := range agent.Assignments(t.Context()) {
		if assignment.Trials != nil {
			t.Errorf("it was sent %+v", assignment.Trials)
		}
		break
	}
}
