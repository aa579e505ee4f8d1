package tree

import (
	"context"
	"fmt"
	"log/slog"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/schema"
)

func (b *bench) resolve(t testing.TB, path string) *Handle {
	t.Helper()
	h, err := b.Resolve(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	return h
}

// now takes a sample, as a periodic update does.
func (b *bench) now() string {
	b.Changed()
	return text(b.last.Operational)
}

func unsigned(n uint64) Value { return Value{Sort: Unsigned, Number: n} }

func TestHandlesDoWhatTheSameJSONDoes(t *testing.T) {
	set := compile(t)
	// Each leaf has the members of an entry that set it.
	leaves := [][2]string{
		{"drops", `"drops": %d`}, {"totals/in", `"totals": {"in": "%d"}`}, {"copper", `"copper": %d`},
		{"fibre/a", `"fibre": {"a": %d}`}, {"totals/out/all", `"totals": {"out": {"all": "%d"}}`},
	}

	testenv.Property(t, func(r *rapid.T) {
		typed, plain := open(t, set, "/top/port"), open(t, set, "/top/port")
		defer typed.stop()
		defer plain.stop()
		// There are two handles for each leaf, and they outlive its removal.
		handles := map[string]*Handle{}

		for range 30 {
			id := rapid.IntRange(1, 2).Draw(r, "port")
			leaf := rapid.SampledFrom(leaves).Draw(r, "leaf")
			n := rapid.Uint64Range(0, 3).Draw(r, "value")
			twin := rapid.SampledFrom([]string{"", " "}).Draw(r, "twin")
			path := fmt.Sprintf("/top/port[id=%d]/%s", id, leaf[0]) + twin
			if handles[path] == nil {
				handles[path] = typed.resolve(t, path)
			}

			var err error
			line := ports(fmt.Sprintf(`{"id": %d, `+leaf[1]+`}`, id, n))
			switch rapid.IntRange(0, 6).Draw(r, "verb") {
			case 0:
				line = patchOf(fmt.Sprintf(`"operation": "remove", "target": "/m:top/port=%d/%s"`, id, leaf[0]))
				err = handles[path].Remove(t.Context())
			case 1:
				line = patchOf(drawEdit(r))
				_ = typed.Take(t.Context(), Any, []byte(line)) // Both refuse it, or neither.
			case 2:
				err = typed.Take(t.Context(), Any, []byte(line))
			default:
				err = handles[path].Set(t.Context(), unsigned(n))
			}
			_ = plain.Take(t.Context(), Any, []byte(line))

			if err != nil {
				r.Fatalf("in place of %s: %v", line, err)
			}
			if rapid.Bool().Draw(r, "sample") && typed.now() != plain.now() {
				r.Fatalf("after %s there is %s, not %s", line, typed.now(), plain.now())
			}
		}
	})
}

const typedModule = `module v {
  yang-version 1.1; namespace urn:v; prefix v;
  import ietf-yang-types { prefix yang; }
  identity kind; identity fibre { base kind; }
  container card {
    leaf count { type yang:counter32; }
    leaf load { type uint8 { range 0..100; } }
    leaf degrees { type int64; }
    leaf volts { type decimal64 { fraction-digits 1; } }
    leaf up { type boolean; }
    leaf spare { type empty; }
    leaf kind { type identityref { base kind; } }
    leaf same { type leafref { path ../load; } }
    leaf either { type union { type uint64; type string; } }
    leaf-list tag { type string; }
    list lane { key name; leaf name { type string; } leaf x { type uint8; } }
    list log { config false; leaf line { type string; } }
  }
  leaf other { type string; }
}`

func compileTyped(t testing.TB, text string) *schema.Set {
	t.Helper()
	set, err := schema.Compile([]schema.Source{types, {Text: text, Device: true}}, schema.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func TestAValueIsTakenOrItsFaultIsNamed(t *testing.T) {
	set := compileTyped(t, typedModule)
	words := func(s string) Value { return Value{Sort: String, Text: s} }
	minusOne := Value{Sort: Signed, Number: math.MaxUint64}

	for _, c := range []struct {
		leaf  string
		value Value
		want  string
	}{
		{"count", Value{Sort: Wrapping, Number: 1<<32 + 5}, `"count":5`},
		{"count", unsigned(1 << 32), "4294967295"},
		{"count", minusOne, "/v:card/count: "},
		{"count", words("5"), "its type is uint32, but it was given text"},
		{"count", Value{}, "the zero Value"},
		{"load", unsigned(101), "0..100"},
		{"degrees", minusOne, `"degrees":"-1"`},
		{"degrees", words("1"), "its type is int64"},
		{"volts", unsigned(3), `"volts":"3.0"`},
		{"volts", words("3.30"), `"volts":"3.3"`},
		{"up", Value{Sort: Boolean, Number: 1}, `"up":true`},
		{"up", unsigned(1), "its type is boolean, but it was given a number"},
		{"spare", Value{Sort: Empty}, `"spare":[null]`},
		{"kind", words("fibre"), `"kind":"v:fibre"`},
		{"same", unsigned(7), `"same":7`},
		{"either", unsigned(7), `"either":"7"`},
		{"either", Value{Sort: Boolean}, "/v:card/either: "},
		{"tag", words("a"), "is a leaf-list"},
		{"lane[name='a']", words("a"), "is a list"},
		{"lane[name='a']/name", words("b"), "is a key"},
	} {
		b := open(t, set, "/card")
		if err := b.resolve(t, "/card/count").Set(t.Context(), unsigned(1)); err != nil {
			t.Fatal(err)
		}

		err := b.resolve(t, "/card/"+c.leaf).Set(t.Context(), c.value)
		got := b.now()
		if err != nil && got != `{"v:card":{"count":1}}` {
			t.Errorf("%s: refusing %v has left %s", c.leaf, c.value, got)
		} else if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s: %v gives %s, without %s", c.leaf, c.value, got, c.want)
		}
	}
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got %v, without %q", err, part)
	}
}

func TestAHandleStaysWithinTheClaims(t *testing.T) {
	ctx := t.Context()
	b := open(t, compileTyped(t, typedModule), "/card/lane[name='a']", "/card/log")
	card := b.resolve(t, "/card")
	name := func(s string) []Value { return []Value{{Sort: String, Text: s}} }

	for path, want := range map[string]string{"/other": "outside", "/card/none": "none", "/card/log/line": "no keys"} {
		_, err := b.Resolve(ctx, path)
		wantError(t, err, want)
	}
	for want, keys := range map[string][]Value{"outside": name("b"), "key name": {unsigned(1)}, "not 2": {{}, {}}} {
		_, err := card.Child(ctx, "lane", keys)
		wantError(t, err, want)
	}
	wantError(t, card.Remove(ctx), "outside")

	x := b.resolve(t, "/card/lane[name='a']/x")
	if err := b.Own(ctx, []string{"/card/log"}); err != nil {
		t.Fatal(err)
	}
	wantError(t, x.Set(ctx, unsigned(1)), "/v:card/lane[name='a']/x is outside")
}

func TestABatchIsOneChangeOrNone(t *testing.T) {
	set := compile(t)
	b := open(t, set, "/top/port")
	copper, in := b.resolve(t, "/top/port[id=1]/copper"), b.resolve(t, "/top/port[id=2]/totals/in")
	stranger := open(t, set, "/top/port").resolve(t, "/top/port[id=1]/copper")

	var batch Batch
	for want, bad := range map[string]*Handle{"0..255": copper, "another store": stranger, "is nil": nil} {
		batch.Set(in, unsigned(1))
		batch.Set(bad, unsigned(256))
		wantError(t, b.Commit(t.Context(), &batch), want)
		if got := b.now(); got != "{}" {
			t.Errorf("a refused batch has left %s", got)
		}
	}

	batch.Set(copper, unsigned(1))
	batch.Set(in, unsigned(2))
	err := b.Commit(t.Context(), &batch)
	const want = `{"m:top":{"port":[{"id":1,"copper":1},{"id":2,"totals":{"in":"2"}}]}}`
	if got := text(b.last.Operational); err != nil || got != want || len(b.last.Changed) == 0 {
		t.Errorf("the engine was shown %s as a change of %v: %v", got, b.last.Changed, err)
	}
}

func TestSettingACounterAllocatesNothingAndKeepsABound(t *testing.T) {
	b := open(t, compile(t), "/top/port")
	in := b.resolve(t, "/top/port[id=1]/totals/in")
	var count uint64
	set := func() {
		count++
		if err := in.Set(t.Context(), unsigned(count)); err != nil {
			t.Fatal(err)
		}
	}

	for range 3 * mostStaged {
		set()
	}
	if allocations := testing.AllocsPerRun(1000, set); allocations > 0 || len(b.staged) > mostStaged {
		t.Errorf("%v allocations, and %d counters wait", allocations, len(b.staged))
	}
	if got := b.now(); !strings.Contains(got, fmt.Sprintf(`"in":"%d"`, count)) {
		t.Errorf("after %d there is %s", count, got)
	}
}

func TestAHandleFollowsTheSchemaAndSetupRunsForEach(t *testing.T) {
	setups := 0
	setup := func(context.Context) error {
		setups++
		return nil
	}
	b := openWith(t, compileTyped(t, typedModule), Config{Owns: []string{"/card"}, Setup: setup, Log: slog.Default()})
	x, load := b.resolve(t, "/card/lane[name='a']/x"), b.resolve(t, "/card/load")

	later := compileTyped(t, strings.ReplaceAll(typedModule, "load", "share"))
	for range 2 {
		b.stop()
		if err := <-b.ended; err != nil {
			t.Fatal(err)
		}
		b.reopen(t, later)
	}

	wantError(t, load.Set(t.Context(), unsigned(1)), "/v:card/load is no longer in the parent's schema")
	err := x.Set(t.Context(), unsigned(1))
	if got := b.now(); err != nil || got != `{"v:card":{"lane":[{"name":"a","x":1}]}}` || setups != 2 {
		t.Errorf("got %s after %d setups: %v", got, setups, err)
	}
}
