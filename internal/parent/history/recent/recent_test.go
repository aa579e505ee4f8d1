package recent

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/linecast/linecast/internal/link"
)

func keyOf(id uint32) link.Key { return link.Key{Subscription: id, Receiver: "collector"} }

func TestTheReadingsCoverTheSpanAndEndWithTheLatest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const reports = 1003
		r := New()
		for i := range uint64(reports) {
			time.Sleep(2 * time.Second)
			r.Note(keyOf(1), link.Counts{Acknowledged: 2*i + 1}, 6, link.Counts{Acknowledged: i + 1})
			r.Note(keyOf(1), link.Counts{Acknowledged: 2 * (i + 1)}, 7, link.Counts{Acknowledged: i + 1})
		}

		got := r.Read(keyOf(1))
		if oldest := got.Total[0].Age; oldest < Span-spacing || oldest > Span || len(got.Total) > mostReadings {
			t.Errorf("%d readings go back %v, want about %v", len(got.Total), oldest, Span)
		}
		share := got.Publishers[7]
		if last := share[len(share)-1]; last != (Reading{Acknowledged: reports}) {
			t.Errorf("the last reading is %+v, want the last report", last)
		}
		for _, reading := range got.Total {
			if want := 2*reports - uint64(reading.Age.Seconds()); reading.Acknowledged != want {
				t.Errorf("got %+v, want %d acknowledged", reading, want)
			}
		}

		time.Sleep(Span + time.Second)
		if old := r.Read(keyOf(1)).Total; old != nil {
			t.Errorf("got %v, want nothing that old", old)
		}
	})
}

func TestAFullRecorderMakesRoomOnlyForWhatIsRead(t *testing.T) {
	const flows = 10_000
	r := New()
	reportAll := func() {
		for id := range uint32(flows) {
			r.Note(keyOf(id), link.Counts{}, 1, link.Counts{})
			r.Note(keyOf(id), link.Counts{}, 2, link.Counts{})
		}
	}

	reportAll()
	r.Read(keyOf(0))
	for id := uint32(flows - 300); id < flows; id++ {
		if got := r.Read(keyOf(id)).Total; got != nil {
			t.Fatalf("flow %d has %v, though there was no room", id, got)
		}
	}
	reportAll()

	held := 0
	for _, flow := range r.flows {
		held += 1 + len(flow.publishers)
	}
	if held != r.series || held > mostSeries {
		t.Errorf("it holds %d series and counts %d, want at most %d", held, r.series, mostSeries)
	}
	for _, id := range []uint32{0, flows - 300, flows - 1} {
		if got := r.Read(keyOf(id)); got.Total == nil || len(got.Publishers) != 2 {
			t.Errorf("flow %d has %+v, want the readings of both publishers", id, got)
		}
	}

	r.Forget(keyOf(0))
	if got := r.Read(keyOf(0)).Total; got != nil {
		t.Errorf("a new flow with the same key has %v", got)
	}
}
