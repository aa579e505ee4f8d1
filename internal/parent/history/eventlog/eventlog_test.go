package eventlog_test

import (
	"testing"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/parent/history/eventlog"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/parenttest"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/store"
)

// drain returns the authors of the events that a cursor has yet to read, and how many it has missed.
func drain(log *eventlog.Log, cursor *eventlog.Cursor) (authors string, dropped uint64) {
	all := eventlog.Selection{Visible: func(record *data.Node) *data.Node { return record }}
	for {
		record, passed := cursor.Seek(log.View(), all)
		dropped += passed.Dropped
		if record.Tree == nil {
			return authors, dropped
		}
		authors += record.Tree.Get(model.ConfigChange + "/changed-by/username").String()
		cursor.Pass(record)
	}
}

func TestTheLogKeepsItsLastEventsAndItsNumbersOverARestart(t *testing.T) {
	base := parenttest.NewBase(t)
	base.OpenEvents(2)
	base.Append("a", "b", "c")

	base.OpenEvents(2)
	if view := base.Events.View(); view.First != 2 || view.End() != 4 || view.Aged.IsZero() {
		t.Errorf("the log has %d up to %d, and aged at %v", view.First, view.End(), view.Aged)
	}
}

func TestAReaderThatFallsOutOfTheLogLearnsHowMuchItMissed(t *testing.T) {
	base := parenttest.NewBase(t)
	base.OpenEvents(2)
	cursor := eventlog.NewCursor(base.Events.View(), time.Time{})
	base.Append("a", "b", "c", "d", "e")

	if authors, dropped := drain(base.Events, cursor); authors != "de" || dropped != 3 {
		t.Errorf("read %q and missed %d", authors, dropped)
	}
}

func TestAReplayRunsFromItsTimeToWhereItWasAskedFor(t *testing.T) {
	base := parenttest.NewBase(t)
	old := parenttest.Event("a", time.Now().Add(-time.Hour))
	parenttest.Check(t, base.Events.Append(t.Context(), store.Edit{}, old))
	base.Append("b")
	cursor := eventlog.NewCursor(base.Events.View(), time.Now().Add(-time.Minute))
	base.Append("c")

	if authors, _ := drain(base.Events, cursor); authors != "b" || !cursor.Replayed() {
		t.Fatalf("replayed %q; complete: %t", authors, cursor.Replayed())
	}
	cursor.EndReplay()
	if authors, _ := drain(base.Events, cursor); authors != "c" {
		t.Errorf("after the replay came %q", authors)
	}
}

func TestAnAgentsEventIsTakenOnceFromEachProcess(t *testing.T) {
	log := parenttest.NewBase(t).Events
	cursor := eventlog.NewCursor(log.View(), time.Time{})
	intake := eventlog.NewIntake(log)
	send := func(process string, authors ...string) {
		batch := link.Events{Publisher: 1, Instance: process}
		for i, author := range authors {
			event := parenttest.Event(author, time.Now())
			numbered := link.Event{Number: uint64(i + 1), Time: event.Time, Record: []byte(event.Record)}
			batch.Events = append(batch.Events, numbered)
		}
		parenttest.Check(t, intake.Take(t.Context(), batch))
	}

	send("first", "a")
	send("first", "a", "b")
	send("second", "c")
	if authors, _ := drain(log, cursor); authors != "abc" {
		t.Errorf("the log has %q", authors)
	}
}
