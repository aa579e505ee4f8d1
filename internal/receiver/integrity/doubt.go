package integrity

import (
	"fmt"
	"slices"
	"time"

	"github.com/linecast/linecast/internal/receiver/message"
)

// A doubt is an update that the terms did not allow when it arrived. A state change may yet explain it.
type doubt struct {
	publisher     Publisher
	made, arrived time.Time
	// opening says that it was its publisher's first message.
	opening bool
}

func (s *subscription) addDoubt(d doubt) {
	known := slices.ContainsFunc(s.doubts, func(other doubt) bool { return other.publisher == d.publisher })
	if !known && !slices.Contains(s.current().accused, d.publisher) && len(s.doubts) < message.MostPublishers {
		s.doubts = append(s.doubts, d)
	}
}

// judgeDoubts names a publisher once for each epoch.
func (s *subscription) judgeDoubts(now time.Time, final bool) {
	s.doubts = slices.DeleteFunc(s.doubts, func(d doubt) bool {
		if !final && now.Sub(d.arrived) < s.checker.config.Grace {
			return false
		}
		// A router's times may be whole seconds, so one that equals a state change's can be on either side of it.
		e := s.epochAt(d.made)
		if e.admits(d.publisher) || s.epochAt(d.made.Add(-1)).admits(d.publisher) ||
			len(e.accused) >= message.MostPublishers {
			return true
		}
		e.accused = append(e.accused, d.publisher)
		if e.state == over {
			const detail = "an update came after the subscription's end, and before any subscription-started"
			s.report(Finding{Kind: Early, Detail: detail}, d.publisher)
		} else {
			detail := fmt.Sprint("an update came from a publisher that is not among ", e.terms.Publishers)
			s.report(Finding{Kind: Unannounced, Detail: detail}, d.publisher)
		}
		return true
	})
}

// judgeUnexplained tells an update that came too soon
// from one of a subscription that was flowing and is announced again.
func (s *subscription) judgeUnexplained(started *message.Message) {
	d := s.unexplained
	if d == nil {
		return
	}
	overtook := !d.made.Before(started.Time)
	if overtook && started.Transport == message.DTLS {
		return // Sessions are read side by side, so the order of arrival is not known.
	}
	if overtook || (d.opening && started.Received.Sub(d.arrived) < s.checker.config.Grace) {
		s.report(Finding{Kind: Early, Detail: "an update came before subscription-started"}, d.publisher)
	}
}
