package order

import (
	"cmp"
	"slices"
	"time"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/yang/codec"
)

// outbox has the message that is under way, or whose last attempt failed.
type outbox struct {
	attempt  attempt
	retryAt  time.Time
	failures int
	last     draft
	// inDoubt is set if the last message has failed, and may have arrived all the same.
	inDoubt bool
}

// A draft is a message with what was so when it was made.
type draft struct {
	Message
	rights         *rights.Rights
	endpoint       *notif.Endpoint
	delivery       Delivery
	endsSuspension bool
}

func (o *outbox) tryAtOnce() {
	o.failures = 0
	if o.attempt == pausing {
		o.attempt = idle
	}
}

func (o *outbox) pauseUntil(t time.Time) {
	o.attempt = pausing
	o.retryAt = t
}

// repeats reports whether the last message goes again as it was, with its sequence number.
func (s *State) repeats() bool {
	last := s.outbox.last
	outdated := last.rights != s.facts.rights && (last.Kind.StatesTerms() || last.Kind == EventRecord)
	stillDue := !s.goal.Ended || last.Kind == s.dueAtEnd()
	return s.outbox.inDoubt && !outdated && stillDue
}

// announcesPause reports whether the receiver may hear at any moment that no update follows.
func (o *outbox) announcesPause() bool {
	pauses := o.last.Kind == SubscriptionSuspended || o.last.Kind == SubscriptionCompleted
	return pauses && (o.attempt == sending || o.inDoubt)
}

func (s *State) send(kind Kind, again bool) Send {
	if !again {
		s.outbox.last = s.draft(kind)
		if kind.StatesTerms() {
			s.receiver.doubt(s.facts.current)
		}
	}
	s.outbox.attempt = sending
	s.outbox.inDoubt = again
	return Send{Message: s.outbox.last.Message, Again: again, Failures: s.outbox.failures}
}

func (s *State) draft(kind Kind) draft {
	m := Message{
		Kind:       kind,
		Terms:      s.goal.Terms,
		Publishers: s.facts.current.publishers,
		Encoding:   cmp.Or(s.goal.Terms.Encoding, s.peer.encoding, codec.JSON),
	}
	switch kind {
	case SubscriptionSuspended:
		m.Reason = cmp.Or(s.facts.obstacle.Reason, model.SN+"unsupportable-volume")
	case SubscriptionTerminated:
		m.Reason = s.goal.Reason
	default:
	}

	return draft{
		Message:        m,
		rights:         s.facts.rights,
		endpoint:       s.peer.endpoint,
		delivery:       s.facts.delivery,
		endsSuspension: s.receiver.phase == suspended,
	}
}

// doubt keeps only what is true whether or not the receiver comes to believe next.
func (r *receiver) doubt(next understanding) {
	r.told.terms = nil
	if r.cleared.terms != next.terms {
		r.cleared = understanding{}
	}
	dropped := func(id uint32) bool { return !slices.Contains(next.publishers, id) }
	r.cleared.publishers = slices.DeleteFunc(slices.Clone(r.cleared.publishers), dropped)
}

func (r *receiver) believe(u understanding, now time.Time) {
	r.told = u
	r.toldAt = now
	r.cleared = u
}

// answered takes the outcome of an attempt.
func (s *State) answered(e Answered) []Action {
	s.stage = Planning
	s.outbox.attempt = idle
	kind := s.outbox.last.Kind
	mayHaveArrived := s.outbox.inDoubt || e.Left
	s.outbox.inDoubt = false
	s.receiver.mayKnow = s.receiver.mayKnow || (kind == SubscriptionStarted && e.Left && !notif.IsRejection(e.Err))

	err := e.Err
	if kind == Inquiry && err == nil {
		err = s.learn(e)
	}
	var actions []Action
	if err != nil {
		s.peer.inquired = nil
	}
	if err != nil || kind != Inquiry || !s.receiver.refused { // The refusal is the problem until it is over.
		actions = append(actions, Note{Kind: kind, Problem: err})
	}

	// No update may follow terms that were refused, so those are offered anew. Any other refused message is done with.
	rejected := notif.IsRejection(err)
	s.receiver.refused = rejected && kind.StatesTerms()
	switch {
	case s.receiver.refused:
		s.outbox.pauseUntil(e.Now.Add(RefusalPause))
	case err != nil && (!rejected || kind == Inquiry):
		s.outbox.pauseUntil(e.Now.Add(e.Backoff))
		s.outbox.inDoubt = mayHaveArrived
		s.outbox.failures++
	default:
		s.outbox.failures = 0
		actions = append(actions, s.delivered(e.Now)...)
	}
	return actions
}

// delivered notes what the receiver now knows.
func (s *State) delivered(now time.Time) []Action {
	switch sent := s.outbox.last; sent.Kind {
	case SubscriptionStarted, SubscriptionModified, SubscriptionResumed:
		s.receiver.phase = announced
		s.receiver.believe(understanding{sent.Terms, sent.Publishers}, now)
		s.peer.encoding = cmp.Or(s.peer.encoding, sent.Encoding)
		if sent.endsSuspension {
			s.receiver.knownLosses = sent.delivery.Lost
		}
		// Whatever has changed, a full update from each publisher makes an on-change receiver right.
		s.publishers.syncOnStart(sent.Terms)
	case SubscriptionSuspended:
		s.receiver.phase = suspended
		s.receiver.knownLosses = sent.delivery.Lost
		if pause := s.receiver.rejections.note(sent.delivery.Rejected, now); pause > 0 {
			s.outbox.pauseUntil(now.Add(pause))
		}
	case SubscriptionCompleted:
		s.receiver.phase = unannounced
		s.receiver.mayKnow = false
	case SubscriptionTerminated:
		s.stage = Finished
	case EventRecord, ReplayCompleted:
		return []Action{Advance{Past: sent.Kind}}
	case Inquiry:
	}
	return nil
}

// note returns how long a suspension is to last at least, given the count of rejected updates.
func (r *rejections) note(count uint64, now time.Time) time.Duration {
	const firstPause, forgottenAfter = 100 * time.Millisecond, 3 * RefusalPause

	if count == r.known {
		return 0
	}
	if now.Sub(r.last) < forgottenAfter {
		r.pause = min(max(2*r.pause, firstPause), RefusalPause)
	} else {
		r.pause = 0
	}
	r.known = count
	r.last = now
	return r.pause
}
