package agents

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/data"
)

func TestTheOutboxKeepsOrderAndCountsWhatItLoses(t *testing.T) {
	const module = `module m { namespace urn:m; prefix m; notification n { leaf text { type string; } } }`
	record := data.New(testenv.Compile(t, module).Events().Root)
	record.Add("m:n").Set("text", data.Text(strings.Repeat("x", outboxBytes/4)))
	synctest.Test(t, func(t *testing.T) {
		var (
			log     strings.Builder
			mu      sync.Mutex
			answer  error
			arrived []uint64
			running sync.WaitGroup
		)
		o := newOutbox(slog.New(slog.NewTextHandler(&log, nil)), func(_ context.Context, events []link.Event) error {
			mu.Lock()
			defer mu.Unlock()
			for _, event := range events {
				if answer == nil {
					arrived = append(arrived, event.Number)
				}
			}
			return answer
		})
		ctx, stop := context.WithCancel(t.Context())
		running.Go(func() { o.run(ctx) })
		away := errors.New("the parent is away")
		for _, step := range []struct {
			answer error
			events int
		}{{away, 5}, {nil, 0}, {rejection("bad"), 1}, {nil, 1}, {away, 1}} {
			mu.Lock()
			answer = step.answer
			mu.Unlock()
			for range step.events {
				o.add(record)
			}
			time.Sleep(time.Minute)
		}
		stop()
		running.Wait()
		if !slices.Equal(arrived, []uint64{1, 2, 3, 7}) {
			t.Errorf("arrived: %v", arrived)
		}
		for _, loss := range []string{
			`count=2 total=2 cause="too many`,
			`count=1 total=3 cause="the parent rejected`,
			`count=1 total=4 cause="the agent stops`,
		} {
			if !strings.Contains(log.String(), loss) {
				t.Errorf("%s is not in:\n%s", loss, &log)
			}
		}
	})
}
