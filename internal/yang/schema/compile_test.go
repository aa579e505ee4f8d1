package schema_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/schema"
)

func module(name, body string) schema.Source {
	return schema.Source{
		File: name + ".yang",
		Text: "module " + name + " { namespace urn:" + name + "; prefix " + name + ";\n" + body + "}",
	}
}

func compile(t *testing.T, options schema.Options, sources ...schema.Source) *schema.Node {
	t.Helper()
	set, err := schema.Compile(sources, options)
	if err != nil {
		t.Fatal(err)
	}
	return set.Root
}

func memberNames(n *schema.Node) string {
	var names []string
	for _, m := range n.Members() {
		names = append(names, m.MemberName())
	}
	return strings.Join(names, " ")
}

func TestUsesWithRefineAndTwoAugments(t *testing.T) {
	root := compile(t, schema.Options{},
		module("lib", `grouping g { container z { leaf n { type int8; default 1; } } container a; }`),
		module("m", `import lib { prefix l; }
			container top { uses l:g {
				refine z/n { default 2; }
				augment z { leaf one { type string; } }
				augment a { leaf two { type string; } }
			} }`))
	for path, want := range map[string]string{"m:top": "z a", "m:top/z": "n one", "m:top/a": "two"} {
		if got := memberNames(root.At(path)); got != want {
			t.Errorf("%s has %q, want %q", path, got, want)
		}
	}
	if got := root.At("m:top/z/n").Defaults; !slices.Equal(got, []string{"2"}) {
		t.Errorf("refined default: got %v", got)
	}
}

func TestTwoModulesAddTheSameNameAndKeysComeFirst(t *testing.T) {
	const add = `import m { prefix m; } augment /m:l { leaf x { type string; } }`
	root := compile(t, schema.Options{},
		module("m", `list l { key k; leaf v { type string; } leaf k { type string; } }`), module("a", add),
		module("b", add))
	if got := memberNames(root.At("m:l")); got != "k v a:x b:x" {
		t.Errorf("got %q", got)
	}
}

func TestSubmoduleNodesHaveTheMainModulesName(t *testing.T) {
	root := compile(t, schema.Options{}, module("m", `include s; typedef t { type uint8; }`),
		schema.Source{File: "s.yang", Text: `submodule s { belongs-to m { prefix p; } leaf x { type p:t; } }`})
	if got := memberNames(root); got != "m:x" {
		t.Errorf("got %q", got)
	}
}

func TestFeaturesAndDeviations(t *testing.T) {
	root := compile(t, schema.Options{Features: map[string][]string{"m": {"on", "dependent"}}},
		module("m", `feature on; feature off; feature dependent { if-feature off; }
			leaf a { if-feature "on and not (off or dependent)"; type string; }
			leaf b { if-feature dependent; type string; }
			leaf c { type string; }`),
		module("d", `import m { prefix m; }
			deviation /m:c { deviate not-supported; }
			deviation /m:a { deviate replace { type uint8; } }`))
	if got := memberNames(root); got != "m:a" || root.At("m:a").Type.Builtin != schema.Uint8 {
		t.Errorf("got %q of type %s", got, root.Members()[0].Type.Builtin)
	}
	if got := root.ExplainMissing("b"); !strings.Contains(got, "needs the feature dependent") {
		t.Errorf("got %q", got)
	}
}

func TestErrorsNameTheLine(t *testing.T) {
	for body, want := range map[string]string{
		`uses nothing;`:                               `uses "nothing": no such grouping`,
		`grouping g { uses g; } uses g;`:              "contains itself",
		`typedef t { type t; } leaf x { type t; }`:    "derives from itself",
		`leaf x { type uint8 { range 1..300; } }`:     "within 0..255",
		`leaf x { type leafref { path ../y; } }`:      "leads to no leaf",
		`leaf x { type leafref { path ../x; } }`:      "refers to itself",
		`identity a { base b; } identity b {base a;}`: "derives from itself",
		`augment /m:none { leaf x { type string; } }`: "no such node",
		`import gone { prefix g; }`:                   "no such module",
		`leaf x { type string; must "a ="; }`:         "expected a node name",
		`list l { config false; unique u; }`:          "no leaf u",
		`list l { key k; }`:                           "no leaf k",
		`leaf x { if-feature "(f"; type string; }`:    "no feature f",
		`leaf x { type string { pattern "[z-a]"; }}`:  "backwards",
	} {
		_, err := schema.Compile([]schema.Source{module("m", body)}, schema.Options{})
		if err == nil || !strings.HasPrefix(err.Error(), "m.yang:2:") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want m.yang:2 and %q", body, err, want)
		}
	}
}

func TestPublishedModulesCompile(t *testing.T) {
	root := compile(t, schema.Options{}, testenv.Modules(t, "yang")...)
	input := memberNames(root.At("ietf-subscribed-notifications:establish-subscription/input"))
	if !strings.Contains(input, " stream replay-start-time ") {
		t.Errorf("the augment inside a uses is missing from %q", input)
	}
}

func TestOpenConfigCompiles(t *testing.T) {
	root := compile(t, schema.Options{}, testenv.Modules(t, "device-yang")...)
	key := root.At("openconfig-interfaces:interfaces/interface/name")
	if got := key.Type.Target().Path(); got != "/openconfig-interfaces:interfaces/interface/config/name" {
		t.Errorf("the key refers to %s", got)
	}
}
