package order

import (
	"cmp"
	"time"
)

// Step returns the state after an event, and what is to be done. The event must be one that the stage takes.
func Step(s State, event Event) (State, []Action) {
	var actions []Action
	switch e := event.(type) {
	case GoalTaken:
		s.plan(e)
	case Surveyed:
		actions = s.distribute(e)
	case Acknowledged:
		actions = s.settle(e)
	case Woken:
		actions = s.wake(e)
	case Answered:
		actions = s.answered(e)
	}
	return s, actions
}

// plan takes a goal.
func (s *State) plan(e GoalTaken) {
	s.stage = Surveying
	isNews := e.Goal.Terms != s.goal.Terms || e.Goal.Ended != s.goal.Ended
	s.goal = e.Goal
	s.end.pastStop = e.Goal.Terms.IsOver(e.Now)

	if s.outbox.attempt == pausing && !e.Now.Before(s.outbox.retryAt) {
		s.outbox.attempt = idle
	}
	if s.peer.moveTo(e.Goal.Endpoint) || isNews {
		s.outbox.tryAtOnce()
	}
	if !s.Sending() && e.Goal.Resets != s.receiver.resets {
		s.reset()
	}
}

// reset takes the receiver back to connecting (RFC 8639, 2.5.5).
func (s *State) reset() {
	s.receiver.resets = s.goal.Resets
	s.receiver.phase = unannounced
	s.peer.inquired = nil
	s.outbox = outbox{}
}

// settle ends a distribution. It is made anew if a publisher was lost on the way, or a loss of updates came to light.
func (s *State) settle(e Acknowledged) []Action {
	assumed := s.condition()
	s.facts.delivery = e.Delivery
	complete := e.All && s.condition() == assumed

	actions := s.publishers.withdrawUnlisted()
	actions = append(actions, List{Publishers: s.publishers.listed, Complete: complete})
	if !complete {
		s.stage = Surveying
		return actions
	}
	if s.learnsFromReply() {
		s.peer.encoding = s.goal.Terms.Encoding
	}
	actions = append(actions, Settle{Condition: s.condition(), Obstacle: s.facts.obstacle.Cause})

	s.stage = Waiting
	if s.outbox.attempt == idle {
		actions = append(actions, s.speak()...)
	}
	s.setDeadline(e.Now)
	if s.end.leaving && !s.facts.delivery.Reachable {
		s.stage = Finished
	}
	return actions
}

// speak does what is due once the publishers have settled and nothing is under way.
func (s *State) speak() []Action {
	kind := s.due()
	again := s.repeats()
	switch {
	case (again || kind != "") && s.facts.delivery.Reachable:
		return []Action{s.send(kind, again)}
	case s.goal.Ended:
		s.stage = Finished
	case s.end.concluded && s.setup.Dynamic:
		return []Action{Expire{Why: "its stop time came"}}
	}
	return nil
}

// due returns what the receiver needs next, or "".
func (s *State) due() Kind {
	known := s.receiver.phase != unannounced
	switch {
	case s.goal.Ended:
		return s.dueAtEnd()
	case s.end.concluded && !known:
		return ""
	case s.peer.needsInquiry(s.facts.delivery):
		return Inquiry
	case !known:
		return SubscriptionStarted
	case s.mustSuspend() && s.receiver.phase != suspended:
		return SubscriptionSuspended
	case s.end.concluded:
		return SubscriptionCompleted
	case s.facts.obstacle.Reason != "":
		return ""
	case !s.receiver.told.equal(s.facts.current):
		return SubscriptionModified // It also ends a suspension (RFC 8639, 2.7.5).
	case s.receiver.phase == suspended:
		return SubscriptionResumed
	case s.facts.backlog == EventWaits:
		return EventRecord
	case s.facts.backlog == ReplayDone:
		return ReplayCompleted
	}
	return ""
}

func (s *State) dueAtEnd() Kind {
	r := &s.receiver
	switch {
	case s.goal.Reason == "", r.phase == unannounced && !r.restored && !r.mayKnow:
		return ""
	case cmp.Or(s.goal.Terms.Encoding, s.peer.encoding) == "" && s.peer.needsInquiry(s.facts.delivery):
		return Inquiry
	case r.phase == announced && s.mustSuspend():
		return SubscriptionSuspended // The last updates were lost.
	}
	return SubscriptionTerminated
}

// setDeadline bounds the time for a last message, and for which a stream waits for a reader.
func (s *State) setDeadline(now time.Time) {
	switch {
	case s.end.leaving:
	case s.goal.Ended:
		s.end.leaving = true
		s.end.deadline = now.Add(TerminationTimeout)
	case s.end.concluded && s.setup.Dynamic:
		s.end.deadline = cmp.Or(s.end.deadline, now.Add(TerminationTimeout))
	case s.facts.delivery.Reachable:
		s.end.deadline = time.Time{}
	default:
		s.end.deadline = cmp.Or(s.end.deadline, now.Add(s.setup.UnreadTimeout))
	}
}

func (s *State) wake(e Woken) []Action {
	s.stage = Planning
	if s.end.deadline.IsZero() || e.Now.Before(s.end.deadline) {
		return nil
	}

	s.end.deadline = time.Time{}
	if s.end.leaving {
		s.stage = Finished
		return []Action{GiveUp{}}
	}
	return []Action{Expire{Why: "nobody was receiving it"}}
}
