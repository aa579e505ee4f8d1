package tree

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/plan"
)

const routerModule = `module r {
  yang-version 1.1; namespace urn:r; prefix r;
  container top {
    list rib {
      key name;
      leaf name { type string; }
      leaf-list tag { type uint8; }
      choice kind { leaf plain { type empty; } container fancy { leaf level { type uint8; } } }
      list peer { key id; leaf id { type uint8; } leaf up { type boolean; } }
      list route {
        config false;
        leaf prefix { type string { length 0..8; } }
        leaf label { type uint16; }
        list hop { leaf via { type string; } }
      }
    }
  }
}`

const mainRIB = "/top/rib[name='main']"

func texts(all ...string) (values []Value) {
	for _, text := range all {
		values = append(values, Value{Sort: String, Text: text})
	}
	return values
}

func numbers(all ...uint64) (values []Value) {
	for _, n := range all {
		values = append(values, unsigned(n))
	}
	return values
}

func (b *bench) wantRIB(t *testing.T, err error, members string) {
	t.Helper()
	want := `{"r:top":{"rib":[{"name":"main"` + members + `}]}}`
	if got := b.now(); err != nil || got != want {
		t.Errorf("got %s and %v, want %s", got, err, want)
	}
}

func TestARecordReplacesAllThatWasThere(t *testing.T) {
	b := open(t, testenv.Compile(t, routerModule), mainRIB)
	rib := b.resolve(t, mainRIB)

	var r Record
	r.Set("tag", numbers(2, 1))
	r.Add("peer").Set("id", numbers(7))
	r.Add("route").Add("hop").Set("via", texts("a"))
	r.Add("route").Add("hop").Set("via", texts("a"))
	b.wantRIB(t, rib.Replace(t.Context(), &r),
		`,"tag":[2,1],"peer":[{"id":7}],"route":[{"hop":[{"via":"a"}]},{"hop":[{"via":"a"}]}]`)
	b.wantRIB(t, rib.Replace(t.Context(), nil), "")

	tags := b.resolve(t, mainRIB+"/tag")
	b.wantRIB(t, tags.SetAll(t.Context(), numbers(3, 4)), `,"tag":[3,4]`)
	b.wantRIB(t, tags.SetAll(t.Context(), numbers(5)), `,"tag":[5]`)
	b.wantRIB(t, tags.SetAll(t.Context(), nil), "")

	wantError(t, b.resolve(t, "/top").Replace(t.Context(), nil), "outside what this source owns")
	wantError(t, tags.Replace(t.Context(), nil), "only a container or an entry")
	wantError(t, rib.SetAll(t.Context(), nil), "is not a leaf-list")
}

func TestARecordIsAChangeOnlyIfReportedDataDiffers(t *testing.T) {
	b := open(t, compile(t), "/top/port")
	port := b.resolve(t, "/top/port[id=1]")
	for i, step := range []struct {
		drops, x uint64
		changed  bool
	}{{1, 1, true}, {1, 1, false}, {2, 1, false}, {2, 2, true}} {
		var r Record
		r.Set("drops", numbers(step.drops))
		rule := r.Add("rule")
		rule.Set("n", numbers(1))
		rule.Set("x", numbers(step.x))
		if err := port.Replace(t.Context(), &r); err != nil {
			t.Fatal(err)
		}

		got := text(b.last.Operational)
		if (len(b.last.Changed) > 0) != step.changed || !strings.Contains(got, fmt.Sprint(`"drops":`, step.drops)) {
			t.Errorf("step %d: the changes are %v in %s", i, b.last.Changed, got)
		}
	}
}

func TestATableHasEachPatternWithItsValue(t *testing.T) {
	b := open(t, testenv.Compile(t, routerModule), mainRIB)
	rib := b.resolve(t, mainRIB)
	var pattern, byPrefix, byLabel Record
	pattern.Add("hop").Set("via", texts("a"))

	table := byPrefix.AddTable("route", "prefix")
	table.Append(&pattern, texts("x")[0])
	table.Append(nil, texts("")[0])
	table.Append(&pattern, texts("yz")[0])
	b.wantRIB(t, rib.Replace(t.Context(), &byPrefix),
		`,"route":[{"prefix":"x","hop":[{"via":"a"}]},{"prefix":""},{"prefix":"yz","hop":[{"via":"a"}]}]`)

	table = byLabel.AddTable("route", "label")
	table.Append(nil, unsigned(16))
	table.Append(nil, unsigned(17))
	b.wantRIB(t, rib.Replace(t.Context(), &byLabel), `,"route":[{"label":16},{"label":17}]`)
}

func TestWhatReplaceRefusesOfferLeavesOut(t *testing.T) {
	set := testenv.Compile(t, routerModule)
	for complaint, spoil := range map[string]func(*Record){
		"no such member":      func(r *Record) { r.Set("colour", texts("red")) },
		"range 0..255":        func(r *Record) { r.Set("tag", numbers(256)) },
		"may repeat a value":  func(r *Record) { r.Set("tag", numbers(1, 1)) },
		"one value, not 0":    func(r *Record) { r.Set("plain", nil) },
		"another key":         func(r *Record) { r.Set("name", texts("other")) },
		"takes no value":      func(r *Record) { r.Set("peer", numbers(1)) },
		"has no members":      func(r *Record) { r.Add("tag") },
		"lacks the key id":    func(r *Record) { r.Add("peer") },
		"given twice":         func(r *Record) { r.Add("peer").Set("id", numbers(7)) },
		"another case":        func(r *Record) { r.Add("fancy").Set("level", numbers(1)) },
		"a list without keys": func(r *Record) { r.AddTable("peer", "id") },
		"no leaf hop":         func(r *Record) { r.AddTable("route", "hop") },
		"the length is 9":     func(r *Record) { r.AddTable("route", "prefix").Append(nil, texts("123456789")[0]) },
	} {
		var log strings.Builder
		b := openWith(t, set, Config{Owns: []string{mainRIB}, Log: slog.New(slog.NewTextHandler(&log, nil))})
		rib := b.resolve(t, mainRIB)
		var r Record
		r.Set("plain", []Value{{Sort: Empty}})
		r.Add("peer").Set("id", numbers(7))
		spoil(&r)

		wantError(t, rib.Replace(t.Context(), &r), complaint)
		if got := b.now(); got != "{}" {
			t.Errorf("%s: the refusal has left %s", complaint, got)
		}

		for range 2 {
			b.wantRIB(t, rib.Offer(t.Context(), &r), `,"plain":[null],"peer":[{"id":7}]`)
		}
		if logged := strings.Count(log.String(), complaint); (logged == 1) == (complaint == "no such member") {
			t.Errorf("%s is logged %d times", complaint, logged)
		}
	}
}

func TestALongTableIsNamedToTheEngineAndNotCarriedToAnotherSchema(t *testing.T) {
	b := open(t, testenv.Compile(t, routerModule), mainRIB)
	var r Record
	table := r.AddTable("route", "prefix")
	for i := range plan.BatchRows + 1 {
		table.Append(nil, texts(fmt.Sprint(i))[0])
	}
	for range 2 {
		if err := b.resolve(t, mainRIB).Replace(t.Context(), &r); err != nil {
			t.Fatal(err)
		}
	}

	got := b.now()
	if fmt.Sprint(b.last.Long) != "[/r:top/rib[name='main']/route]" ||
		!strings.Contains(got, `{"prefix":"4095"},{"prefix":"4096"}`) || !strings.HasSuffix(got, `"16384"}]}]}}`) {
		t.Errorf("the long lists are %v in %.200s", b.last.Long, got)
	}

	b.stop()
	if err := <-b.ended; err != nil {
		t.Fatal(err)
	}
	b.reopen(t, testenv.Compile(t, routerModule))
	b.wantRIB(t, nil, "")
}

// A watcher is an engine that has an on-change subscription, or none.
type watcher struct {
	*bench
	subscribed atomic.Bool
}

func (w *watcher) Changed() {
	var demand engine.Demand
	if w.subscribed.Load() {
		demand.Watched = func(data.Path) bool { return true }
	}
	w.sample(demand)
}

func TestPollingLastsAsLongAsAnOnChangeSubscription(t *testing.T) {
	set := compile(t)
	synctest.Test(t, func(t *testing.T) {
		w := &watcher{bench: &bench{Tree: New(Config{Owns: []string{"/top"}})}}
		if _, err := w.Open(set); err != nil {
			t.Fatal(err)
		}
		go func() { _ = w.Watch(t.Context(), w) }()

		var calls atomic.Int32
		top := w.resolve(t, "/top")
		read := func(context.Context) error {
			calls.Add(1)
			return nil
		}
		if err := top.Poll(t.Context(), time.Second, read); err != nil {
			t.Fatal(err)
		}
		wantCalls := func(wait time.Duration, want int32) {
			t.Helper()
			time.Sleep(wait)
			synctest.Wait()
			if got := calls.Swap(0); got != want {
				t.Errorf("%d calls, want %d", got, want)
			}
		}

		top.PollNow()
		wantCalls(time.Minute, 0)
		w.subscribed.Store(true)
		w.Changed()
		wantCalls(3500*time.Millisecond, 4)
		top.PollNow()
		wantCalls(0, 1)
		w.subscribed.Store(false)
		wantCalls(time.Minute, 0)
	})
}
