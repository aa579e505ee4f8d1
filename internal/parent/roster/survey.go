package roster

import (
	"time"

	"github.com/linecast/linecast/internal/link"
)

// A survey is the parent's last request for an agent's counts.
type survey struct {
	number uint64
	asked  time.Time
	// answered is nil once it is closed.
	answered chan struct{}
}

// Survey brings the agents' counts up to date, for someone who is about to read them. They are then no older than
// link.Heartbeat, except those of an agent that has not answered in that time.
func (r *Roster) Survey() {
	var open []survey
	for _, h := range r.Table().holdings {
		if s := h.publisher.askForCounts(); s.answered != nil {
			open = append(open, s)
		}
	}

	for _, s := range open {
		select {
		case <-s.answered:
		case <-time.After(time.Until(s.asked.Add(link.Heartbeat))):
		}
	}
}

// ReportPatience is how long after one report the agent is cut off for want of the next.
func (p *Publisher) ReportPatience() time.Duration {
	if p.hello.AnswersSurveys {
		return link.QuietPatience
	}
	return link.Patience
}

// Prompt asks the agent for a report, unless it was asked a moment ago. It does not wait.
func (p *Publisher) Prompt() { p.askForCounts() }

// askForCounts makes no new request while the last is recent or unanswered, so readers cannot flood an agent,
// and one that hangs holds them up only once.
func (p *Publisher) askForCounts() survey {
	p.mu.Lock()
	defer p.mu.Unlock()

	if p.hello.AnswersSurveys && p.survey.answered == nil && time.Since(p.survey.asked) >= link.Heartbeat {
		p.generation++
		p.survey = survey{number: p.generation, asked: time.Now(), answered: make(chan struct{})}
		p.unsent.survey = p.survey.number
		p.news.Raise()
	}
	return p.survey
}

// Surveyed takes the Survey of a report whose statuses have been recorded.
func (p *Publisher) Surveyed(number uint64) {
	p.mu.Lock()
	defer p.mu.Unlock()

	if p.survey.answered != nil && p.survey.number == number {
		close(p.survey.answered)
		p.survey.answered = nil
	}
}
