package codec_test

import (
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"math/big"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fxamacker/cbor/v2"
	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/schema"
)

const allTypes = `module t { yang-version 1.1; namespace "urn:t"; prefix t;
	identity medium; identity wire { base medium; }
	typedef colour { type enumeration { enum red { value -300; } enum green; enum blue { value 70000; } } }
	typedef flags { type bits { bit a { position 1; } bit b; bit c { position 8; } bit d { position 128; }
		bit e { position 4294967295; } } }
	typedef money { type decimal64 { fraction-digits 2; } }
	grouping leaves {
		leaf int8 { type int8; } leaf int16 { type int16; } leaf int32 { type int32; } leaf int64 { type int64; }
		leaf uint8 { type uint8; } leaf uint16 { type uint16; } leaf uint32 { type uint32; }
			leaf uint64 { type uint64; }
		leaf decimal { type money; } leaf string { type string; } leaf boolean { type boolean; }
			leaf empty { type empty; }
		leaf colour { type colour; } leaf flags { type flags; } leaf binary { type binary; }
		leaf identity { type identityref { base medium; } } leaf instance { type instance-identifier; }
		leaf reference { type leafref { path ../colour; } } leaf-list colours { type colour; }
		leaf union { type union { type int32; type money; type leafref { path ../colour; } type flags;
			type identityref { base medium; }
			type union { type instance-identifier; type string { pattern "x.*"; } } type binary; type boolean;
				type empty; } }
	}
	container top { uses leaves; list entry { key id; leaf id { type uint8; } uses leaves; }
		anydata any; anyxml free; } }`

// A sample is one value as JSON has it, and as a CBOR decoder should find it.
type sample struct{ json, cbor any }

func same(v any) sample { return sample{v, v} }

func integer(n int64) any {
	if n >= 0 {
		return uint64(n)
	}
	return n
}

var colourValues = map[string]int64{"red": -300, "green": -299, "blue": 70000}

func drawSamples(t *rapid.T) map[string]sample {
	signed := func(bits int) sample {
		n := rapid.Int64Range(-1<<(bits-1), 1<<(bits-1)-1).Draw(t, "int")
		return sample{n, integer(n)}
	}
	unsigned := func(bits int) sample { return same(rapid.Uint64Max(1<<bits-1).Draw(t, "uint")) }
	quoted := func(s sample) sample { return sample{fmt.Sprint(s.json), s.cbor} }
	cents := rapid.Int64().Draw(t, "cents")
	colour := rapid.SampledFrom([]string{"red", "green", "blue"}).Draw(t, "colour")
	octets := append([]byte{0}, rapid.SliceOfN(rapid.Byte(), 0, 300).Draw(t, "octets")...)
	flags := rapid.SampledFrom([]sample{
		{"", []byte{}}, {"a b", []byte{6}}, {"c", []byte{0, 1}}, {"d", []any{uint64(16), []byte{1}}},
		{"b c d", []any{[]byte{4, 1}, uint64(14), []byte{1}}}, // The example in RFC 9254, 6.7.
		{"a d e", []any{[]byte{2}, uint64(15), []byte{1}, uint64(1<<29 - 18), []byte{128}}},
	}).Draw(t, "flags")
	all := map[string]sample{
		"int8": signed(8), "int16": signed(16), "int32": signed(32), "int64": quoted(signed(64)),
		"uint8": unsigned(8), "uint16": unsigned(16), "uint32": unsigned(32), "uint64": quoted(unsigned(64)),
		"decimal": {
			big.NewRat(cents, 100).FloatString(2), cbor.Tag{Number: 4, Content: []any{int64(-2), integer(cents)}},
		},
		"string":  same("x-" + rapid.StringOf(rapid.RuneFrom([]rune("a\"<\\é€😀\t"))).Draw(t, "string")),
		"boolean": same(rapid.Bool().Draw(t, "boolean")), "empty": {[]any{nil}, nil},
		"colour": {colour, integer(colourValues[colour])}, "reference": {colour, integer(colourValues[colour])},
		"colours": {[]any{colour}, []any{integer(colourValues[colour])}}, "flags": flags,
		"binary":   {base64.StdEncoding.EncodeToString(octets), octets},
		"identity": same("t:wire"), "instance": same("/t:top/entry[id='1']/string"),
	}
	tagged := func(tag uint64, leaf string) sample {
		return sample{all[leaf].json, cbor.Tag{Number: tag, Content: all[leaf].json}}
	}
	all["union"] = rapid.SampledFrom([]sample{
		all["int32"], all["decimal"], all["string"], all["binary"], all["boolean"], all["empty"],
		tagged(43, "flags"), tagged(44, "colour"), tagged(45, "identity"), tagged(46, "instance"),
	}).Draw(t, "union")
	return all
}

func object(members map[string]sample) sample {
	inJSON, inCBOR := map[string]any{}, map[string]any{}
	for name, s := range members {
		inJSON[name] = s.json
		inCBOR[name] = s.cbor
	}
	return sample{inJSON, inCBOR}
}

func TestCBORHasTheSameDataAsJSON(t *testing.T) {
	set := testenv.Compile(t, allTypes)
	decoder, err := cbor.DecOptions{
		DefaultMapType: reflect.TypeFor[map[string]any](),
		DupMapKey:      cbor.DupMapKeyEnforcedAPF,
	}.DecMode()
	if err != nil {
		t.Fatal(err)
	}
	testenv.Property(t, func(t *rapid.T) {
		top := drawSamples(t)
		entry := maps.Clone(top)
		delete(entry, rapid.SampledFrom(slices.Sorted(maps.Keys(entry))).Draw(t, "absent"))
		entry["id"] = same(uint64(1))
		one := object(entry)
		top["any"] = object(map[string]sample{"t:top": object(top)})
		top["entry"] = sample{[]any{one.json}, []any{one.cbor}}
		top["free"] = object(map[string]sample{
			"other:a": same([]any{uint64(1), int64(-2), 2.5, "3", true}),
			"other:b": same(map[string]any{}),
		})
		want := object(map[string]sample{"t:top": object(top)})

		document, err := json.Marshal(want.json)
		if err != nil {
			t.Fatal(err)
		}
		tree, err := codec.Decoder{Set: set}.Unmarshal(document, codec.JSON)
		if err != nil {
			t.Fatal(err)
		}
		var got any
		encoded := codec.AppendMembers(nil, codec.CBOR, tree)
		if err := decoder.Unmarshal(encoded, &got); err != nil {
			t.Fatalf("%v in %s", err, hex.EncodeToString(encoded))
		}
		if !reflect.DeepEqual(want.cbor, got) {
			t.Fatalf("(-want +got)\n%s", cmp.Diff(want.cbor, got))
		}
	})
}

func TestCBORValuesAllocateNothing(t *testing.T) {
	if testenv.HasRaceDetector() {
		t.Skip("the race detector makes a sync.Pool drop what it holds, such as a pattern's matcher")
	}
	set := testenv.Compile(t, allTypes)
	long := strings.Repeat("AAAA", 40)
	for _, union := range []string{"1.5", "red", "a d", "t:wire", "xyz", long} {
		tree, err := codec.Decoder{Set: set}.Unmarshal(fmt.Appendf(nil,
			`{"t:top": {"decimal": "-92233720368547758.08", "colour": "blue",
			"flags": "a d e", "binary": %q, "int64": "-1", "union": %q}}`, long, union), codec.JSON)
		if err != nil {
			t.Fatal(err)
		}
		top := tree.At("t:top")
		buffer := make([]byte, 0, 1024)
		for _, leaf := range slices.DeleteFunc(slices.Clone(top.Schema.Members()), func(s *schema.Node) bool {
			return !top.Has(s)
		}) {
			if n := testing.AllocsPerRun(100, func() { codec.AppendCBORValue(buffer, leaf, top.Value(leaf)) }); n > 0 {
				t.Errorf("%s %s: %v allocations", leaf.Name, top.Value(leaf), n)
			}
		}
	}
}
