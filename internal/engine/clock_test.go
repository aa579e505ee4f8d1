package engine

import (
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/testenv"
)

func TestTheClockNeitherDriftsNorRepeats(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		milliseconds := func(least, most int64, label string) time.Duration {
			return time.Duration(rapid.Int64Range(least, most).Draw(t, label)) * time.Millisecond
		}
		now := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
		spec := link.Component{Start: now, Period: 10 * milliseconds(1, 500, "period")}
		years := rapid.IntRange(-2000, 2000).Draw(t, "years")
		spec.Anchor = now.AddDate(years, 0, 0).Add(milliseconds(0, 9999, "offset"))
		var c clock
		c.set(spec, now)
		for i := range 5 {
			if (c.due.UnixMilli()-spec.Anchor.UnixMilli())%spec.Period.Milliseconds() != 0 {
				t.Fatalf("%v is off the grid", c.due)
			}
			if wait := c.due.Sub(now); wait < 0 || wait > spec.Period || (wait == 0 && i > 0) {
				t.Fatalf("at %v the next update is due at %v", now, c.due)
			}
			now = c.due.Add(milliseconds(0, 20000, "lateness"))
			c.advance(now)
			if rapid.Bool().Draw(t, "assigned again") {
				c.set(spec, now)
			}
		}
	})
}

func TestUpdatesGoOnWhenTheWallClockSteps(t *testing.T) {
	const period = 100 * time.Millisecond
	now := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	e := New(Config{})
	c := &component{plan: &sharedPlan{}, spec: link.Component{Period: period, Start: now}}
	e.components[c.spec.Key] = c
	c.clock.set(c.spec, now)
	for _, step := range []time.Duration{0, -time.Hour, 24 * time.Hour, -3 * time.Second} {
		e.agenda.update(c, now)
		e.untilDue(now)
		now = now.Add(step)
		updates := 0
		for end := now.Add(10 * period); now.Before(end); now = now.Add(e.untilDue(now)) {
			if c.isDue(now) {
				updates++
				c.clock.advance(now)
				e.agenda.update(c, now)
			}
		}
		if updates < 9 || updates > 10 {
			t.Errorf("after a step of %s there were %d updates in 10 periods", step, updates)
		}
	}
}

func TestAParentWhoseClockIsAheadDelaysNoUpdate(t *testing.T) {
	now := time.Now()
	var c clock
	c.set(link.Component{Period: time.Second, Start: now.Add(time.Hour)}, now)
	if c.due.Sub(now) > time.Second {
		t.Errorf("the first update is due in %s", c.due.Sub(now))
	}
}
