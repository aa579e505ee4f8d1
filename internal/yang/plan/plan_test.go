package plan_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/eval"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/plan"
	"github.com/linecast/linecast/internal/yang/schema"
)

const module = `module m { yang-version 1.1; namespace "urn:m"; prefix m;
	container top { list port { key id; leaf id { type uint8; } leaf mode { type uint8; }
		container count { leaf in { type uint8; } leaf out { type uint8; } } } } }`

var (
	leaves = []string{"id", "mode", "count/in", "count/out"}
	small  = rapid.Uint32Range(0, 2)
)

// The naive model knows nothing of trees: a port is a map from each leaf's path to its value.
type port map[string]uint32

// A path is /top/port, with a test of one leaf if test is set, and then rest.
type path struct {
	test  string
	value uint32
	rest  string
}

func (p path) String() string {
	text := "/top/port"
	if p.test != "" {
		text += fmt.Sprintf("[%s=%d]", p.test, p.value)
	}
	return strings.TrimSuffix(text+"/"+p.rest, "/")
}

func (p path) matches(entry port) bool {
	value, has := entry[p.test]
	return p.test == "" || (has && value == p.value)
}

func paths(tests ...string) *rapid.Generator[path] {
	return rapid.Custom(func(t *rapid.T) path {
		return path{
			rapid.SampledFrom(tests).Draw(t, "test"),
			small.Draw(t, "value"),
			rapid.SampledFrom(append([]string{"", "count"}, leaves...)).Draw(t, "rest"),
		}
	})
}

func drawPorts(t *rapid.T) []port {
	var ports []port
	for id := range uint32(3) {
		entry := port(rapid.MapOf(rapid.SampledFrom(leaves), small).Draw(t, "leaves"))
		entry["id"] = id
		ports = append(ports, entry)
	}
	return ports
}

// naive applies the mask, then the filter.
func naive(ports []port, selection, denials []path) []port {
	covers := func(paths []path, entry port, leaf string) bool {
		return slices.ContainsFunc(paths, func(p path) bool {
			return p.matches(entry) && strings.HasPrefix(leaf, p.rest)
		})
	}
	var selected []port
	for _, entry := range ports {
		visible, chosen := port{}, port{}
		for leaf, value := range entry {
			if !covers(denials, entry, leaf) && !covers(denials, entry, "id") {
				visible[leaf] = value
			}
		}
		for leaf, value := range visible {
			if covers(selection, visible, leaf) {
				chosen[leaf] = value
				chosen["id"] = entry["id"]
			}
		}
		if len(chosen) > 0 {
			selected = append(selected, chosen)
		}
	}
	return selected
}

func build(set *schema.Set, ports []port) *data.Node {
	root := data.New(set.Root)
	for _, entry := range ports {
		at := data.Path{}.With(set.Root.At("m:top")).With(set.Root.At("m:top/port"), data.Uint32(entry["id"]))
		for leaf, value := range entry {
			full := at.Along(leaf)
			root.Reach(full[:len(full)-1]).SetValue(full.Last().Node, data.Uint32(value))
		}
	}
	return root
}

func TestPlansCoverExactlyWhatANaiveEvaluationSelects(t *testing.T) {
	set := testenv.Compile(t, module)
	testenv.Property(t, func(t *rapid.T) {
		selection := rapid.SliceOfN(paths("", "id", "mode", "count/in"), 1, 4).Draw(t, "filter")
		denials := rapid.SliceOfN(paths("", "id"), 0, 2).Draw(t, "denials")
		encoding := rapid.SampledFrom([]codec.Encoding{codec.JSON, codec.XML, codec.CBOR}).Draw(t, "encoding")
		var texts []string
		for _, p := range selection {
			texts = append(texts, p.String())
		}
		f, err := filter.Parse(set, strings.Join(texts, " | "))
		if err != nil {
			t.Fatal(err)
		}
		policy := filter.Policy{Default: true}
		for _, p := range denials {
			policy.Rules = append(policy.Rules, filter.Rule{Path: p.String()})
		}
		mask := policy.Bind(set)
		compiled := plan.Compile(set, f, mask, encoding)

		// One plan sees changing data, as it does from one period to the next.
		for range 2 {
			ports := drawPorts(t)
			got := string(compiled.Append(nil, build(set, ports)))
			want := string(codec.AppendMembers(nil, encoding, build(set, naive(ports, selection, denials))))
			if got != want {
				t.Fatalf("got  %s\nwant %s", got, want)
			}
			for _, entry := range ports {
				claim := data.Path{}.With(set.Root.At("m:top")).With(set.Root.At("m:top/port"),
					data.Uint32(entry["id"]))
				if naive([]port{entry}, selection, denials) != nil && !f.Touches(claim, mask) {
					t.Fatalf("the owner of %s has selected data but would get no component", claim)
				}
			}
		}
	})
}

func TestASteadyUpdateAllocatesNothing(t *testing.T) {
	set := testenv.Compile(t, module)
	f, err := filter.Parse(set, "/top/port[mode=1]/count | //port[id='2' and count/in >= 1]/mode[. != 1]")
	if err != nil {
		t.Fatal(err)
	}
	compiled := plan.Compile(set, f, filter.Policy{Default: true}.Bind(set), codec.JSON)
	root := build(set, []port{{"id": 1, "mode": 1, "count/in": 2}, {"id": 2, "mode": 0, "count/in": 2}})
	buffer := compiled.Append(nil, root)
	if allocations := testing.AllocsPerRun(10, func() { buffer = compiled.Append(buffer[:0], root) }); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestACostlyExpressionFailsOneAppendOnly(t *testing.T) {
	set := testenv.Compile(t, module)
	compiled := plan.Compile(set, must(filter.Parse(set, "//id[//id[//id]]")), filter.Policy{Default: true}.Bind(set),
		codec.JSON)
	var ports []port
	for id := range uint32(200) {
		ports = append(ports, port{"id": id})
	}
	if got := compiled.Append(nil, build(set, ports)); string(got) != "{}" ||
		!errors.Is(compiled.Err(), eval.ErrBudget) {
		t.Errorf("got %.50s, %v", got, compiled.Err())
	}
	if got := compiled.Append(nil, build(set, ports[:1])); string(got) != `{"m:top":{"port":[{"id":0}]}}` ||
		compiled.Err() != nil {
		t.Errorf("got %s, %v", got, compiled.Err())
	}
}
