package tree

import (
	"context"
	"errors"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/yang/data"
)

// demand wants the paths that have a text in them.
func demand(part string) engine.Demand {
	wants := func(path data.Path) bool { return strings.Contains(path.String(), part) }
	return engine.Demand{Counters: true, Wants: wants}
}

func (b *bench) onDue(t *testing.T, path string, call func(context.Context) error) {
	t.Helper()
	if err := b.resolve(t, path).OnDue(t.Context(), call); err != nil {
		t.Fatal(err)
	}
}

func TestAFunctionIsCalledOnlyWhenItsDataIsWanted(t *testing.T) {
	b := open(t, compile(t), "/top/port")
	in := b.resolve(t, "/top/port[id=1]/totals/in")
	var calls uint64
	b.onDue(t, "/top/port[id=1]", func(context.Context) error { return errors.New("replaced") })
	b.onDue(t, "/top/port[id=1]", func(ctx context.Context) error {
		calls++
		return errors.Join(in.Set(ctx, unsigned(calls)), b.Take(ctx, Data, []byte(ports(`{"id": 1, "copper": 1}`))))
	})
	b.onDue(t, "/top/port[id=2]", func(context.Context) error { return errors.New("the bus is stuck") })

	b.Changed()
	failed := b.sample(demand("'2'"))
	wantError(t, failed.Problem, "reading /m:top/port[id='2']: the bus is stuck")
	if !failed.Outdated || calls != 0 {
		t.Errorf("outdated is %t after %d calls", failed.Outdated, calls)
	}

	b.sample(demand("'1'"))
	good := b.sample(demand("'1'"))
	if got := text(good.Operational); got != `{"m:top":{"port":[{"id":1,"totals":{"in":"2"},"copper":1}]}}` {
		t.Errorf("two samples give %s", got)
	}
	if good.Outdated {
		t.Error("the failure has spread to other data")
	}
}

func TestAFailureHidesNoOtherChangeAndIsShownUntilItsFunctionSucceeds(t *testing.T) {
	b := open(t, compile(t), "/top/port")
	copper := b.resolve(t, "/top/port[id=1]/copper")
	bus := errors.New("the bus is stuck")
	b.onDue(t, "/top/port[id=1]", func(ctx context.Context) error { return copper.Set(ctx, unsigned(1)) })
	b.onDue(t, "/top/port[id=2]", func(context.Context) error { return bus })

	// The engine takes no change from an incomplete sample, and answers no read.
	if got := b.sample(demand("")); got.Incomplete || !got.Outdated || len(got.Changed) == 0 {
		t.Errorf("incomplete is %t and outdated %t, with the changes %v", got.Incomplete, got.Outdated, got.Changed)
	}
	wantError(t, b.sample(engine.Demand{}).Problem, "the bus is stuck")

	bus = nil
	if got := b.sample(demand("")); got.Outdated || got.Problem != nil {
		t.Errorf("outdated is %t, and the problem %v", got.Outdated, got.Problem)
	}
}

func TestAFunctionThatWritesWithAnotherContextIsToldSo(t *testing.T) {
	set := compile(t)
	synctest.Test(t, func(t *testing.T) {
		b := open(t, set, "/top/port")
		copper := b.resolve(t, "/top/port[id=1]/copper")
		b.onDue(t, "/top", func(context.Context) error { return copper.Set(t.Context(), unsigned(1)) })
		wantError(t, b.sample(demand("")).Problem, "must write with the context that it is given")
	})
}

func TestNoSampleHasHalfABatch(t *testing.T) {
	const rounds = 300
	b := open(t, compile(t), "/top/port")
	b.onDue(t, "/top", func(ctx context.Context) error { return b.Take(ctx, Data, []byte(ports(`{"id": 9}`))) })

	var writers sync.WaitGroup
	for _, leaf := range []string{"totals/in", "drops"} {
		first, second := b.resolve(t, "/top/port[id=1]/"+leaf), b.resolve(t, "/top/port[id=2]/"+leaf)
		writers.Go(func() {
			var batch Batch
			for n := range uint64(rounds) {
				batch.Set(first, unsigned(n))
				batch.Set(second, unsigned(n))
				if err := b.Commit(t.Context(), &batch); err != nil {
					t.Error(err)
				}
			}
		})
	}

	for range rounds {
		b.sampling.Lock()
		snapshot, _ := b.Sample(demand(""))
		got := text(snapshot.Operational)
		b.sampling.Unlock()
		if _, rest, found := strings.Cut(got, `{"id":1,`); found {
			members, _, _ := strings.Cut(rest, `,{"id"`)
			if !strings.Contains(got, `{"id":2,`+members) {
				t.Fatalf("the ports differ in %s", got)
			}
		}
	}
	writers.Wait()
}

func TestAFunctionThatHasFailedIsCalledUnaskedUntilItSucceeds(t *testing.T) {
	set := compile(t)
	synctest.Test(t, func(t *testing.T) {
		b := open(t, set, "/top/port")
		var calls atomic.Int32
		b.onDue(t, "/top", func(context.Context) error {
			if calls.Add(1) < 3 {
				return errors.New("the bus is stuck")
			}
			return nil
		})
		wantError(t, b.sample(demand("")).Problem, "the bus is stuck")

		time.Sleep(10 * retryPause)
		if got := calls.Load(); got != 3 {
			t.Errorf("it was called %d times", got)
		}
		if problem := b.sample(engine.Demand{}).Problem; problem != nil {
			t.Errorf("the problem is still %v", problem)
		}
	})
}
