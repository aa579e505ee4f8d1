package roster

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"sync"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
)

// A Result is what one publisher found when it tried a receiver.
type Result struct {
	Publisher uint32
	notif.Verdict
}

// Trials asks a roster's publishers to try receivers.
type Trials struct{ roster *Roster }

// Run has each publisher that pushes try a receiver, side by side. The results are in order of id.
func (t Trials) Run(ctx context.Context, ways []*notif.Endpoint) []Result {
	ctx, cancel := context.WithTimeout(ctx, notif.TrialTime+link.Patience)
	defer cancel()

	r := t.roster
	r.mu.Lock()
	missing := r.attendance.missing()
	var pushers []*Publisher
	for _, p := range r.publishers {
		if !p.hello.NoExport {
			pushers = append(pushers, p)
		}
	}
	r.mu.Unlock()

	results := make([]Result, len(pushers))
	var trials sync.WaitGroup
	for i, p := range pushers {
		trials.Go(func() { results[i] = Result{p.ID(), r.reads.verdictOf(ctx, p, ways)} })
	}
	trials.Wait()

	for _, agent := range missing {
		results = append(results, Result{agent.ID, untested("the agent is missing")})
	}
	slices.SortFunc(results, func(a, b Result) int { return cmp.Compare(a.Publisher, b.Publisher) })
	return results
}

func untested(cause string) notif.Verdict {
	return notif.Verdict{Outcome: notif.Untested, Cause: cause}
}

func (p *pendingReads) verdictOf(ctx context.Context, from *Publisher, ways []*notif.Endpoint) notif.Verdict {
	if !from.hello.TriesReceivers {
		return untested("an agent of an earlier release cannot try a receiver; upgrade it")
	}

	answer, err := p.await(ctx, from, func(into *unsent, id string) {
		into.trials[id] = link.Trial{ID: id, Ways: ways}
	})
	if err != nil {
		return notif.Verdict{Outcome: notif.Failed, Cause: "the agent did not answer the parent"}
	}

	var verdict notif.Verdict
	known := []notif.Outcome{notif.Reached, notif.Unconfirmed, notif.Failed}
	if json.Unmarshal(answer.bytes, &verdict) != nil || !slices.Contains(known, verdict.Outcome) {
		return notif.Verdict{Outcome: notif.Failed, Cause: "the parent cannot read the agent's answer"}
	}
	return verdict
}
