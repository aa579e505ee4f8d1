package tree

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/engine/driver"
	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/patch"
	"github.com/linecast/linecast/internal/yang/schema"
)

const module = `module m {
  yang-version 1.1; namespace urn:m; prefix m;
  import ietf-yang-types { prefix yang; }
  container top {
    list port {
      key id;
      leaf id { type uint32; }
      leaf drops { type yang:zero-based-counter32; }
      container totals { leaf in { type yang:counter64; } container out { leaf all { type yang:counter64; } } }
      choice medium { leaf copper { type uint8; } container fibre { leaf a { type uint8; } leaf b { type uint8; } } }
      leaf-list tag { type uint8; ordered-by user; }
      list rule { key n; ordered-by user; leaf n { type uint8; } leaf x { type uint8; } }
      notification burnt { leaf degrees { type uint8; mandatory true; } }
    }
  }
  notification opened;
}`

var types = schema.Source{Text: `module ietf-yang-types { namespace urn:y; prefix y;
  typedef counter32 { type uint32; } typedef counter64 { type uint64; } typedef zero-based-counter32 { type counter32; }
  notification own; }`}

// A bench stands in for the engine.
type bench struct {
	*Tree
	sampling sync.Mutex
	last     engine.Snapshot
	raised   []string
	ended    chan error
	stop     func()
}

func (b *bench) Changed() { b.sample(engine.Demand{}) }

func (b *bench) sample(demand engine.Demand) engine.Snapshot {
	b.sampling.Lock()
	defer b.sampling.Unlock()
	b.last, _ = b.Sample(demand)
	return b.last
}

func (b *bench) Raise(record *data.Node) { b.raised = append(b.raised, text(record)) }

func text(n *data.Node) string { return string(codec.AppendMembers(nil, codec.JSON, n)) }

func compile(t testing.TB) *schema.Set {
	t.Helper()
	set, err := schema.Compile([]schema.Source{types, {Text: module, Device: true}}, schema.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func open(t *testing.T, set *schema.Set, owns ...string) *bench {
	t.Helper()
	return openWith(t, set, Config{Owns: owns, Log: slog.Default()})
}

func openWith(t *testing.T, set *schema.Set, config Config) *bench {
	t.Helper()
	b := &bench{Tree: New(config), ended: make(chan error, 1)}
	b.reopen(t, set)
	return b
}

func (b *bench) reopen(t *testing.T, set *schema.Set) {
	t.Helper()
	if _, err := b.Open(set); err != nil {
		t.Fatal(err)
	}
	b.Changed()
	var ctx context.Context
	ctx, b.stop = context.WithCancel(t.Context())
	go func() { b.ended <- b.Watch(ctx, b) }()
}

func ports(entries string) string { return `{"m:top": {"port": [` + entries + `]}}` }

func patchOf(edits ...string) string {
	for i, edit := range edits {
		edits[i] = fmt.Sprintf(`{"edit-id": "%d", %s}`, i, edit)
	}
	return `{"ietf-yang-patch:yang-patch": {"patch-id": "p", "edit": [` + strings.Join(edits, ",") + `]}}`
}

func drawEdit(t *rapid.T) string {
	pick := func(options ...string) string { return rapid.SampledFrom(options).Draw(t, "") }
	id := pick("1", "2", "3")
	n := pick("1", "2", "3")
	x := pick("1", "2", "3")
	port := "/m:top/port=" + id
	entry := `{"id": ` + id + pick("", `, "copper": `+x, `, "fibre": {"a": `+x+`}`, `, "fibre": {}`, `, "tag": [`+n+`]`,
		`, "rule": [{"n": 1}, {"n": 2}]`) + `}`
	choice := rapid.SampledFrom([][2]string{
		{"/m:top", ports(entry)}, {port, `{"port": [` + entry + `]}`}, {port + "/copper", `{"copper": ` + x + `}`},
		{port + "/fibre", `{"fibre": {` + pick("", `"a": 1`) + `}}`}, {port + "/fibre/b", `{"b": ` + x + `}`},
		{port + "/tag=" + n, `{"tag": [` + n + `]}`},
		{port + "/rule=" + n, `{"rule": [{"n": ` + n + `, "x": ` + x + `}]}`},
	}).Draw(t, "target")
	target := choice[0]
	operation := pick("create", "merge", "merge", "replace", "replace", "remove", "delete")
	more := ""
	list, ordered := strings.CutSuffix(target, "="+n)
	if ordered && !strings.HasSuffix(list, "port") && rapid.Bool().Draw(t, "placed") {
		point := `, "point": "` + list + "=" + x + `"`
		operation = pick("insert", "move")
		more = `, "where": ` + pick(`"first"`, `"last"`, `"before"`+point, `"after"`+point)
	}
	if patch.Operation(operation).TakesValue() {
		more += `, "value": ` + choice[1]
	}
	return fmt.Sprintf(`"operation": %q, "target": %q%s`, operation, target, more)
}

func TestEditsInPlaceAgreeWithThoseOnCopies(t *testing.T) {
	set := compile(t)
	testenv.Property(t, func(r *rapid.T) {
		b := open(t, set, rapid.SampledFrom([]string{"/top", "/top/port"}).Draw(r, "owns"))
		want := data.New(set.Root)
		defer b.stop()
		view := b.last.Operational.Extract(b.last.Claims)
		shape := b.last.Shape
		for range 8 {
			line := []byte(patchOf(rapid.SliceOfN(rapid.Custom(drawEdit), 1, 3).Draw(r, "edits")...))
			document, _ := codec.Read(line, codec.JSON)
			p, err := patch.Decoder{Decoder: codec.Decoder{Set: set}, Encoding: codec.JSON}.Decode(document)
			if err != nil {
				r.Fatal(err)
			}
			before := want
			after, wantErr := patch.Apply(before, p.Edits)
			if err := b.Take(t.Context(), Any, line); (err == nil) != (wantErr == nil) {
				r.Fatalf("%s on %s: got %v, want %v", line, text(before), err, wantErr)
			} else if err == nil {
				want = after
			}
			if b.last.Shape != shape {
				view = b.last.Operational.Extract(b.last.Claims)
				shape = b.last.Shape
			}
			if !data.Equal(view, want) {
				r.Fatalf("%s on %s:\ngot  %s\nwant %s", line, text(before), text(view), text(want))
			}
			for change := range data.Diff(before, want) {
				if !newClaims(b.last.Changed).cover(change.Path) && change.Operation != data.Reorder {
					r.Fatalf("%s: %s is not in %v", line, change.Path, b.last.Changed)
				}
			}
		}
	})
}

func TestALineCostsNoMoreAmongManyEntries(t *testing.T) {
	set := compile(t)
	cost := func(count int) float64 {
		b := open(t, set, "/top/port")
		entries := make([]string, count)
		for i := range entries {
			entries[i] = fmt.Sprintf(`{"id": %d}`, i)
		}
		take := func(line string) {
			if err := b.Take(t.Context(), Any, []byte(line)); err != nil {
				t.Fatal(err)
			}
			// The engine does this whenever the shape changes.
			b.last.Operational.Extract(b.last.Claims)
		}
		take(ports(strings.Join(entries, ",")))
		allocations := testing.AllocsPerRun(20, func() {
			take(patchOf(`"operation": "delete", "target": "/m:top/port=5"`))
			take(patchOf(`"operation": "create", "target": "/m:top/port=5", "value": {"port": [{"id": 5}]}`))
			take(ports(`{"id": 5, "copper": 1}`))
		})
		if changed := fmt.Sprint(b.last.Changed); changed != "[/m:top/port[id='5']/copper]" {
			t.Errorf("changed: %s", changed)
		}
		return allocations
	}
	if few, many := cost(100), cost(10_000); many > 1.05*few {
		t.Errorf("%v allocations among 100 entries, and %v among 10,000", few, many)
	}
}

func TestWhatASourceMayWriteAndRaise(t *testing.T) {
	b := open(t, compile(t), "/top/port[id=1]", "/top/port[id=2]/fibre")
	for line, refusal := range map[string]string{
		ports(`{"id": 2, "fibre": {"a": 1}}`): "",
		ports(`{"id": 2, "copper": 1}`):       "port[id='2']/copper is outside",
		"{\"caf\xe9\": 1}":                    "not UTF-8",
		ports(`{"id": 3}`):                    "port[id='3'] is outside",

		patchOf(`"operation": "remove", "target": "/m:top/port=2"`): "port[id='2'] is outside",

		patchOf(`"operation": "merge", "target": "/m:top", "value": ` + ports(`{"id": 3}`)): "port[id='3'] is outside",

		`{"ietf-restconf:notification": {"eventTime": "2026-01-01T00:00:00Z", "m:opened": {}}}`: "",

		`{"ietf-restconf:notification": {"m:opened": {}, "m:top": {"port": [{"id": 1}]}}}`: "expected one notification",
		`{"ietf-yang-types:own": {}}`: "linecast's own",

		ports(`{"id": 1, "burnt": {"degrees": 99}}`):              "",
		ports(`{"id": 2, "burnt": {"degrees": 99}}`):              "burnt is outside",
		ports(`{"id": 1, "burnt": {}}`):                           "degrees is mandatory",
		ports(`{"id": 1, "copper": 1, "burnt": {"degrees": 99}}`): "expected one notification",
	} {
		err := b.Take(t.Context(), Any, []byte(line))
		if (err == nil) != (refusal == "") || !strings.Contains(fmt.Sprint(err), refusal) {
			t.Errorf("%s: got %v, want %q", line, err, refusal)
		}
	}
	want := []string{`{"m:opened":{}}`, `{"m:top":{"port":[{"id":1,"burnt":{"degrees":99}}]}}`}
	if !slices.Equal(slices.Sorted(slices.Values(b.raised)), want) {
		t.Errorf("raised %s", b.raised)
	}
	if got := text(b.last.Operational); got != `{"m:top":{"port":[{"id":2,"fibre":{"a":1}}]}}` {
		t.Errorf("the data is %s", got)
	}
	if err := b.Take(t.Context(), Data, []byte(`{"m:opened": {}}`)); err == nil {
		t.Error("a notification passed for data")
	}
	deletion := patchOf(`"operation": "delete", "target": "/m:top/port=2/fibre/a"`)
	if err := b.Take(t.Context(), Patch, []byte(deletion)); err != nil || !b.last.Operational.Vacant() {
		t.Errorf("got %v, and the way to the claim stays: %s", err, text(b.last.Operational))
	}
}

func TestCountersAreDeclaredAsClaimsComeToHaveThem(t *testing.T) {
	set := compile(t)
	b := open(t, set, "/top/port[id=1]/fibre")
	if declared := b.Describe().Capability.NotOnChange; declared != nil {
		t.Errorf("declared %v", declared)
	}
	if err := b.Own(t.Context(), []string{"/top/port[id=1]", "/top/port[id=2]"}); err != nil ||
		!errors.Is(<-b.ended, driver.ErrReopen) {
		t.Fatalf("got %v, and no request to register again", err)
	}
	if _, err := b.Open(set); err != nil {
		t.Fatal(err)
	}
	declared := b.Describe().Capability.NotOnChange
	if !slices.Equal(declared, []string{"/m:top/port/drops", "/m:top/port/totals"}) {
		t.Errorf("declared %v", declared)
	}
}
