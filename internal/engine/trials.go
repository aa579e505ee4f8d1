package engine

import (
	"context"
	"encoding/json"
	"fmt"

	"golang.org/x/sync/errgroup"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/notif/transport"
)

// mostTrials bounds those that run at once. One more goes unanswered, which the parent reports.
const mostTrials = 32

// Trials tries receivers for the parent, beside the publisher's other work.
type Trials struct {
	port    *transport.Port
	answer  func(id string, verdict []byte)
	running errgroup.Group
}

// NewTrials takes the function that gets each verdict to the parent. The caller must Wait.
func NewTrials(port *transport.Port, answer func(id string, verdict []byte)) *Trials {
	t := &Trials{port: port, answer: answer}
	t.running.SetLimit(mostTrials)
	return t
}

// Start does not block.
func (t *Trials) Start(ctx context.Context, trials []link.Trial) {
	for _, trial := range trials {
		t.running.TryGo(func() error {
			verdict, _ := json.Marshal(t.try(ctx, trial.Ways)) // Strings always have a form.
			t.answer(trial.ID, verdict)
			return nil
		})
	}
}

// Wait returns once no trial runs.
func (t *Trials) Wait() { _ = t.running.Wait() } // None returns an error.

// try stops at the first way that fails.
func (t *Trials) try(ctx context.Context, ways []*notif.Endpoint) (verdict notif.Verdict) {
	ctx, cancel := context.WithTimeout(ctx, notif.TrialTime)
	defer cancel()

	for _, way := range ways {
		verdict = t.port.Try(ctx, way)
		if verdict.Outcome == notif.Failed {
			break
		}
	}

	if verdict.Outcome == notif.Failed && ctx.Err() != nil {
		verdict.Cause = fmt.Sprintf("the receiver did not answer within %s", notif.TrialTime)
	}
	return verdict
}
