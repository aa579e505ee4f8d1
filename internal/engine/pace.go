package engine

import (
	"time"

	"github.com/linecast/linecast/internal/link"
)

const (
	// countsPerHeartbeat is the number of components whose counts go unasked with a quiet heartbeat, on average.
	countsPerHeartbeat = 32
	// longestUnsurveyed bounds the counts that are lost with an agent that is killed.
	longestUnsurveyed = 30 * time.Second
)

// A pace says when a report is due, and when that is a survey: a report of all components.
type pace struct {
	// quiet is set while the parent asks for counts when it needs them.
	quiet bool
	// local is set for the parent's own engine. It is never asked, so it is quiet only while it has nothing to count.
	local                  bool
	nextReport, nextSurvey time.Time
	// asked is the number of the parent's survey that is still to be answered.
	asked uint64
}

// obey takes what an assignment says of reports.
func (p *pace) obey(a link.Assignment) {
	if a.Full {
		p.quiet = a.Quiet
		p.surveyNow()
	}
	if a.Survey != 0 {
		p.asked = a.Survey
		p.surveyNow()
	}
}

func (p *pace) surveyNow() { p.nextSurvey = time.Time{} }

// hasten brings the next survey forward, for news that is more than a count.
func (p *pace) hasten(now time.Time) {
	if soon := link.NextBeat(now, link.Heartbeat); soon.Before(p.nextSurvey) {
		p.nextSurvey = soon
	}
}

func (p *pace) due() time.Time {
	if p.nextSurvey.Before(p.nextReport) {
		return p.nextSurvey
	}
	return p.nextReport
}

// advance notes a report, and says whether it is a survey. The more components there are, the rarer are those.
func (p *pace) advance(now time.Time, components int) (survey bool) {
	interval := link.Heartbeat
	var skipped time.Duration
	if p.quiet || (p.local && components == 0) {
		interval = link.QuietHeartbeat
		skipped = min(time.Duration(components/countsPerHeartbeat)*interval, longestUnsurveyed-interval)
	}

	p.nextReport = link.NextBeat(now, interval)
	if now.Before(p.nextSurvey) {
		if interval == link.Heartbeat {
			p.hasten(now)
		}
		return false
	}
	p.nextSurvey = p.nextReport.Add(skipped)
	return true
}
