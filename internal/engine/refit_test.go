package engine

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
)

// A strict receiver answers 413 to a message over its size, and nothing until it is open.
type strict struct {
	recorder
	size    int
	open    chan struct{}
	refused int
	learnt  notif.SizeLimit
}

func (s *strict) SizeLimit() *notif.SizeLimit { return &s.learnt }

func (s *strict) Send(ctx context.Context, m *notif.Message) error {
	<-s.open
	if m.Stamp(&s.sequence); m.Size() > s.size {
		s.refused++
		return &notif.Rejection{Cause: &notif.Answer{Status: http.StatusRequestEntityTooLarge}}
	}
	return s.recorder.Send(ctx, m)
}

func TestAnUpdateThatIsTooLargeIsSentAgainInPieces(t *testing.T) {
	set := testenv.Compile(t, device)
	claims := []data.Path{{{Node: set.Root.At("m:c")}}}
	refusals := map[string]int{}
	testenv.Property(t, func(t *rapid.T) {
		ports := rapid.Just(rapid.IntRange(3, 6).Draw(t, "count"))
		source := &edited{Snapshot{Operational: drawPorts(t, set, ports), Claims: claims}}
		receiver := &strict{size: rapid.IntRange(1024, 1200).Draw(t, "size"), open: make(chan struct{})}
		kind := rapid.SampledFrom([]string{"periodic", "sync", "patch"}).Draw(t, "kind")
		e := startFor(receiver, source, kind)
		e.publish(time.Now().Add(2 * time.Minute))

		// This change waits in the queue, and alters the mirror in place.
		if kind != "periodic" {
			source.snapshot.Operational = drawPorts(t, set, ports)
			for _, port := range source.snapshot.Operational.List("m:c/port") {
				source.snapshot.Changed = append(source.snapshot.Changed, claims[0].To(port))
			}
			listener{e}.Changed()
			e.publish(time.Now().Add(2 * time.Minute))
		}
		close(receiver.open)
		e.deliveries.Wait()

		got, want := rebuild(t, set, receiver.messages), source.snapshot.Operational
		if canonical(got) != canonical(want) {
			t.Fatalf("the receiver has %s\nwant %s", canonical(got), canonical(want))
		}
		for i, m := range receiver.messages {
			if !strings.Contains(string(m.Head), fmt.Sprintf(`"sequence-number":%d,`, i+1)) {
				t.Fatalf("message %d begins with %s", i+1, m.Head)
			}
		}
		status, _, _ := e.components[link.Key{}].queue.takeStatus()
		taken := uint64(len(receiver.messages))
		if c := status.Counts; c.Sent != taken || c.Acknowledged != taken || c.Rejected != 0 || status.Problem != "" {
			t.Fatalf("after %d messages the status is %+v", taken, status)
		}

		refused := receiver.refused
		refusals[kind] += refused
		e.publish(time.Now().Add(2 * time.Hour))
		if e.deliveries.Wait(); receiver.refused != refused {
			t.Fatal("the size was forgotten")
		}
	})
	if min(refusals["periodic"], refusals["sync"], refusals["patch"]) < 10 {
		t.Errorf("too few messages were refused: %v", refusals)
	}
}

func TestWhatCannotBeSplitIsRejected(t *testing.T) {
	set := testenv.Compile(t, `module m { namespace "urn:m"; prefix m;
		container c { leaf long { type string; } leaf short { type string; } } }`)
	document := `{"m:c": {"long": "` + strings.Repeat("x", 5000) + `", "short": "kept"}}`
	tree := must(codec.Decoder{Set: set}.Unmarshal([]byte(document), codec.JSON))
	receiver := &strict{size: 2000, open: make(chan struct{})}
	close(receiver.open)
	e := startFor(receiver, &edited{Snapshot{Operational: tree, Claims: []data.Path{{{Node: set.Root.At("m:c")}}}}},
		"periodic")
	e.publish(time.Now().Add(2 * time.Minute))
	e.deliveries.Wait()

	status, _, _ := e.components[link.Key{}].queue.takeStatus()
	if c := status.Counts; c.Sent != 2 || c.Acknowledged != 1 || c.Rejected != 1 {
		t.Fatalf("the counts are %+v", c)
	}
	if m := receiver.messages[0].Bytes(); !strings.Contains(string(m), `"sequence-number":2,`) {
		t.Errorf("no gap shows the loss before %s", m)
	}
}

func startFor(receiver notif.Sender, source *edited, kind string) *Engine {
	e := New(Config{
		Schema:     source.snapshot.Operational.Schema.Set,
		Source:     source,
		OwnsAll:    true,
		QueueBytes: DefaultQueueBytes,
		Log:        slog.New(slog.DiscardHandler),
		Relay:      func(uint32) notif.Sender { return receiver },
	})
	e.Apply(link.Assignment{Put: []link.Component{specOf(kind)}})
	return e
}
