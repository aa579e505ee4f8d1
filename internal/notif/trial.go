package notif

import "time"

// TrialTime is how long a publisher waits for a receiver that it has been asked to try.
const TrialTime = 5 * time.Second

// An Outcome is what came of trying a receiver, in the words of module linecast.
type Outcome string

// The outcomes.
const (
	Reached     Outcome = "reached"
	Unconfirmed Outcome = "unconfirmed"
	Failed      Outcome = "failed"
	Untested    Outcome = "untested"
)

// A Verdict is an outcome, with a cause unless the receiver was reached.
type Verdict struct {
	Outcome Outcome `json:"outcome"`
	Cause   string  `json:"cause,omitempty"`
}

// VerdictOf returns Reached for nil, and else Failed.
func VerdictOf(err error) Verdict {
	if err != nil {
		return Verdict{Failed, err.Error()}
	}
	return Verdict{Outcome: Reached}
}
