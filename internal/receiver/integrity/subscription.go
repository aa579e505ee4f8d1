package integrity

import (
	"slices"
	"time"

	"github.com/linecast/linecast/internal/receiver/message"
)

const (
	mostEpochs = 64
	// clockStep is how far a time may be from the expected one before the node's clock is taken to have been set.
	clockStep = 10 * time.Minute
)

// A subscription is what is known of one, as a series of epochs that its state changes part.
type subscription struct {
	checker *Checker
	subject Subject
	epochs  []*epoch
	// sawStart says that subscription-started came, and hasData that an update has.
	sawStart, hasData bool
	// unexplained is the first update that came while no terms were known.
	unexplained *doubt
	doubts      []doubt
	// latest is the greatest time in a message, and heard when that arrived.
	latest, heard time.Time
	lastNote      string
}

// clock estimates the node's time, so that it need not agree with the receiver's.
func (s *subscription) clock(now time.Time) time.Time { return s.latest.Add(now.Sub(s.heard)) }

func (s *subscription) report(f Finding, publisher Publisher) {
	f.Subject = Subject{s.subject.Node, s.subject.Subscription, publisher}
	f.Count = max(f.Count, 1)
	s.checker.config.Report(f)
}

func (s *subscription) note(text string) {
	if text != s.lastNote {
		s.lastNote = text
		s.report(Finding{Kind: Note, Detail: text}, Publisher{})
	}
}

func (s *subscription) current() *epoch {
	if len(s.epochs) == 0 {
		return nil
	}
	return s.epochs[len(s.epochs)-1]
}

// epochAt returns the oldest epoch for a time before them all.
func (s *subscription) epochAt(at time.Time) *epoch {
	for _, e := range slices.Backward(s.epochs) {
		if !e.from.After(at) {
			return e
		}
	}
	return s.epochs[0]
}

func (s *subscription) record(m *message.Message, publisher Publisher, from *stream) (inPeriod bool) {
	s.followClock(m)
	if !m.IsUpdate() {
		s.changeState(m)
		return false
	}

	s.hasData = true
	d := doubt{publisher, m.Time, m.Received, m.Number.Known && m.Number.Value <= 1}
	if s.current() == nil {
		s.checker.strays.Add(m.Node, m.Time)
		if s.unexplained == nil {
			s.unexplained = &d
			s.note("joined mid-stream: the publishers and the period are not known " +
				"until subscription-started or -modified comes")
		}
		return false
	}

	if !s.current().admits(publisher) {
		s.addDoubt(d)
	}
	e := s.epochAt(m.Observed)
	return m.Kind == message.Update && e.periodic() && e.add(m, publisher, from)
}

func (s *subscription) followClock(m *message.Message) {
	e := s.current()
	if e != nil && m.Observed.Sub(s.clock(m.Received)).Abs() > clockStep+2*e.terms.Period &&
		(e.periodic() || !m.IsUpdate()) {
		s.note("the times in the messages have jumped, so the periods begin anew")
		s.abandonPeriods()
		s.epochs = []*epoch{newEpoch(s, e.state, e.terms, m.Observed)}
		s.latest = time.Time{}
	}
	if m.Observed.After(s.latest) {
		s.latest = m.Observed
		s.heard = m.Received
	}
}

func (s *subscription) changeState(m *message.Message) {
	last := s.current()
	switch m.Kind {
	case message.Started, message.Modified:
		s.announce(m)
	case message.Suspended:
		s.report(Finding{Kind: Suspended, Detail: "the node announces a loss: " + m.Reason}, Publisher{})
		if last != nil {
			last.excused = true
			s.begin(paused, last.terms, m.Time)
		}
	case message.Resumed:
		if last != nil && last.state == paused {
			s.begin(flowing, last.terms, m.Time)
		}
	case message.Terminated, message.Completed:
		s.sawStart = false
		s.begin(over, message.Terms{}, m.Time)
	}
}

func (s *subscription) announce(m *message.Message) {
	if m.Kind == message.Started {
		s.judgeUnexplained(m)
		s.sawStart = true
		s.hasData = false
	}
	s.unexplained = nil
	if m.Terms.Publishers == nil {
		s.note("no publishers are listed, so one that never sends cannot be missed")
	}
	s.begin(flowing, m.Terms, m.Time)
}

func (s *subscription) begin(state state, terms message.Terms, at time.Time) {
	if last := s.current(); last != nil {
		last.until = at
	}
	s.epochs = append(s.epochs, newEpoch(s, state, terms, at))
	if len(s.epochs) > mostEpochs {
		s.epochs[0].abandon()
		s.epochs = slices.Delete(s.epochs, 0, 1)
	}
}

func (s *subscription) judge(now time.Time, final bool) {
	s.judgeDoubts(now, final)
	for _, e := range s.epochs {
		e.judge(now, final)
	}
	for len(s.epochs) > 1 && len(s.doubts) == 0 && s.epochs[0].spent(now) {
		s.epochs = slices.Delete(s.epochs, 0, 1)
	}
}

func (s *subscription) abandonPeriods() {
	for _, e := range s.epochs {
		e.abandon()
	}
}
