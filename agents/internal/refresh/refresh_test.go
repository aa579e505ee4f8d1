package refresh

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

var modules = []schema.Source{{Text: `module m {
  yang-version 1.1; namespace urn:m; prefix m;
  identity kind; identity copper { base kind; } identity fibre { base kind; }
  container top {
    config false;
    list port {
      key "slot name";
      leaf slot { type union { type uint8; type string; } }
      leaf name { type string; }
      leaf load { type uint8 { range 1..100; } }
      leaf degrees { type int16; }
      leaf volts { type decimal64 { fraction-digits 2; } }
      leaf up { type boolean; }
      leaf spare { type empty; }
      leaf kind { type identityref { base kind; } }
      leaf note { type string; }
      leaf-list tag { type uint8; }
      container totals { leaf in { type uint64; } leaf out { type uint64; } }
      choice power { leaf mains { type uint8; } leaf battery { type uint8; } }
      list alarm { leaf text { type string; } }
    }
  }
}`}, {Text: `module n { namespace urn:n; prefix n; import m { prefix m; }
  augment /m:top/m:port { leaf load { type uint32; } } }`}}

const rest = `"load": 5, "degrees": -3, "volts": "1.5", "up": true, "spare": [null], "kind": "m:copper", "note": "a",
	"tag": [1, 1, 2], "totals": {"in": "1", "out": "2"}, "mains": 1, "alarm": [{"text": "x"}], "n:load": 7`

var start = ports(`{"slot": 1, "name": "a", `+rest+`}`, `{"slot": 1, "name": "b", `+rest+`}`,
	`{"slot": "2", "name": "a", `+rest+`}`)

func ports(entries ...string) string {
	return `{"m:top": {"port": [` + strings.Join(entries, ",") + `]}}`
}

func first(members string) string { return ports(`{"slot": 1, "name": "a", ` + members + `}`) }

func decoder(t testing.TB) codec.Decoder {
	t.Helper()
	set, err := schema.Compile(modules, schema.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return codec.Decoder{Set: set}
}

type failer interface {
	Fatalf(format string, args ...any)
}

func decode(t failer, d codec.Decoder, document string) *data.Node {
	root, err := d.Unmarshal([]byte(document), codec.JSON)
	if err != nil {
		t.Fatalf("%s: %v", document, err)
	}
	return root
}

func text(n *data.Node) string { return string(codec.AppendMembers(nil, codec.JSON, n)) }

// agrees reports whether a document is taken, and holds the result to what codec and a merge make of it.
func agrees(t failer, d codec.Decoder, r *Refresh, document string) bool {
	before, got := decode(t, d, start), decode(t, d, start)
	taken := r.Read(got, []byte(document))
	if text(got) != text(before) {
		t.Fatalf("reading %s has changed the tree", document)
	}
	if !taken {
		return false
	}

	changed := r.Apply()
	want := data.Merge(before, decode(t, d, document))
	if text(got) != text(want) {
		t.Fatalf("%s gives %s", document, text(got))
	}
	holders := map[string]bool{}
	for change := range data.Diff(before, want) {
		holders[change.Path.Parent().String()] = true
	}
	unchanged := func(path data.Path) bool { return !holders[path.String()] }
	if len(changed) != len(holders) || slices.ContainsFunc(changed, unchanged) {
		t.Fatalf("%s changes %v, not %v", document, holders, changed)
	}
	return true
}

var usual = []string{
	first(`"totals": {"in": "18446744073709551615", "out": "007"}`),
	first(`"load": 100, "n:load": 4294967295, "degrees": -40, "volts": "3.30", "up": false`),
	first(`"kind": "fibre", "note": "\"é\u00e9\/", "spare": [ null ], "tag": [1, 1, 2], "m:totals": {}`),
	ports(`{"totals": {"in": "9"}, "note": "}\\", "name": "a", "slot": "2"}`, `{"name": "b", "load": 9, "slot": 1}`),
	"\r\n{ }\t",
}

var unusual = []string{
	// These are valid, but do more than change leaves.
	first(`"battery": 1`), first(`"tag": [1, 2]`), first(`"alarm": []`), first(`"load": 6 /* per cent */`),
	ports(`{"slot": 3, "name": "a"}`), ports(`{"slot": "1", "name": "a"}`),
	// These are not.
	first(`"load": 101`), first(`"load": 06`), first(`"load": 6.0`), first(`"load": "6"`), first(`"load": -`),
	first(`"load": 6, "load": 6`), first(`"load": 6,`), first(`"n:load": 4294967296`), first(`"x:load": 6`),
	first(`"totals": {"in": 3}`), first(`"totals": {"in": "18446744073709551616"}`), first(`"name": "b"`),
	first(`"note": "\u0001"`), first("\"note\": \"\n\""), first(`"up": trueish`), first(`"spare": null`),
	first(`"load": 6}, {"slot": 1, "name": "a"`), ports(`{"slot": 1, "slot": 1}`), `{"top": {}}`, "{}\x00", `{}{}`, "",
}

func TestOnlyNewValuesForPresentLeavesAreTaken(t *testing.T) {
	d := decoder(t)
	var r Refresh
	for _, document := range slices.Concat(unusual, usual) {
		if taken := agrees(t, d, &r, document); taken != slices.Contains(usual, document) {
			t.Errorf("%s: taken is %t", document, taken)
		}
	}
}

func drawEntry(t *rapid.T) string {
	pick := func(options ...string) string { return rapid.SampledFrom(options).Draw(t, "") }
	members := []string{`"slot": ` + pick("1", "1", "1", `"2"`, "2"), `"name": ` + pick(`"a"`, `"a"`, `"b"`)}
	for range rapid.IntRange(0, 3).Draw(t, "members") {
		members = append(members, pick(
			`"load": `+pick("5", "6", "0"), `"n:load": `+pick("7", "8"), `"degrees": `+pick("-3", "-0", "40000"),
			`"volts": `+pick(`"1.50"`, `"2"`), `"up": `+pick("true", "false"), `"kind": `+pick(`"copper"`, `"m:fibre"`),
			`"note": `+pick(`"a"`, `"\u0061"`, `"],"`), `"tag": `+pick("[1, 1, 2]", "[1]"),
			`"totals": `+pick(`{"in": "1"}`, `{"out": "3", "in": "+4"}`), pick(`"mains": 2`, `"battery": 2`)))
	}
	return "{" + strings.Join(rapid.Permutation(members).Draw(t, "order"), pick(",", " , ")) + "}"
}

func TestWhatIsTakenAgreesWithTheFullDecoder(t *testing.T) {
	d := decoder(t)
	var r Refresh
	taken := 0
	testenv.Property(t, func(t *rapid.T) {
		if agrees(t, d, &r, ports(rapid.SliceOfN(rapid.Custom(drawEntry), 1, 2).Draw(t, "entries")...)) {
			taken++
		}
	})
	if taken == 0 {
		t.Error("no document was taken")
	}
}

func FuzzRead(f *testing.F) {
	d := decoder(f)
	for _, seed := range slices.Concat(usual, unusual) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, document string) {
		if utf8.ValidString(document) {
			agrees(t, d, new(Refresh), document)
		}
	})
}

func TestQuietLeavesAreSetButNotNamed(t *testing.T) {
	d := decoder(t)
	root := decode(t, d, start)
	r := Refresh{Quiet: func(n *schema.Node) bool { return n.Parent.Name == "totals" }}

	if !r.Read(root, []byte(first(`"load": 6, "totals": {"in": "77"}`))) {
		t.Fatal("the line is not taken")
	}
	changed := r.Apply()
	if len(changed) != 1 || changed[0].Last().Node.Name != "port" {
		t.Errorf("the changes are in %v", changed)
	}
	if !strings.Contains(text(root), `"in":"77"`) {
		t.Errorf("got %s", text(root))
	}
}

func TestALeafThatIsThereCostsNoAllocation(t *testing.T) {
	root := decode(t, decoder(t), start)
	var r Refresh
	cost := func(members string) float64 {
		lines := [][]byte{fmt.Appendf(nil, first(members), 8), fmt.Appendf(nil, first(members), 9)}
		return testing.AllocsPerRun(10, func() {
			for _, line := range lines {
				if !r.Read(root, line) || len(r.Apply()) != 1 {
					t.Fatalf("%s is not taken as one change", line)
				}
			}
		})
	}
	one := cost(`"load": %d`)
	many := cost(`"load": %[1]d, "n:load": %[1]d, "mains": %[1]d, "note": "a", "up": true, "tag": [1, 1, 2]`)
	if many != one {
		t.Errorf("%v allocations for many leaves, and %v for one", many, one)
	}
}
