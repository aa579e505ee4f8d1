package device_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/device"
	"github.com/linecast/linecast/internal/yang/dialect"
	"github.com/linecast/linecast/internal/yang/library"
	"github.com/linecast/linecast/internal/yang/schema"
)

// check takes pairs of a module's name and its body, which starts on line 2.
func check(t *testing.T, modules ...string) (*schema.Set, schema.Problems, error) {
	t.Helper()
	var files []string
	for pair := range slices.Chunk(modules, 2) {
		name, _, _ := strings.Cut(pair[0], "@")
		const format = "module %[1]s { namespace urn:%[1]s; prefix %[1]s;\n%s\n}"
		files = append(files, pair[0]+".yang", fmt.Sprintf(format, name, pair[1]))
	}
	return device.Load(dialect.Default, device.Modules{Dirs: []string{directory(t, files...)}})
}

func lenient(t *testing.T, want schema.Leniency, modules ...string) *schema.Set {
	t.Helper()
	set, warnings, err := check(t, modules...)
	if err != nil {
		t.Fatal(err)
	}
	found := slices.ContainsFunc(warnings, func(p schema.Problem) bool {
		return p.Leniency == want && strings.Contains(p.Location, ".yang:2:")
	})
	if found == (want == "") || (want == "" && warnings != nil) {
		t.Errorf("%s: got the warnings %v, want %q", modules[1], warnings, want)
	}
	return set
}

func roundTrip(t *testing.T, set *schema.Set, document string) {
	t.Helper()
	tree, err := codec.Decoder{Set: set}.Unmarshal([]byte(document), codec.JSON)
	if err != nil {
		t.Fatal(err)
	}
	if got := string(codec.AppendMembers(nil, codec.JSON, tree)); got != document {
		t.Errorf("%s comes back as %s", document, got)
	}
}

func TestAStatementThatIsNotNeededGivesAWarning(t *testing.T) {
	const (
		ownImport     = "import ietf-netconf-acm { prefix nacm; } "
		amendedImport = "import ietf-interfaces { prefix if; } "
	)
	for body, want := range map[string]schema.Leniency{
		`leaf x { type int8; when "a or" + "b"; }`:                          schema.IgnoredConstraint,
		`leaf x { type int8; must "nonsense(.)"; }`:                         schema.IgnoredConstraint,
		`leaf x { type int8; must "../gone:y"; }`:                           schema.IgnoredConstraint,
		`leaf x { type int8; } list l { config false; unique u; }`:          schema.IgnoredConstraint,
		`leaf x { type int8; description "\/"; }`:                           schema.KeptEscape,
		`leaf x { type int8; } leaf y { type string { pattern "(?!a)"; } }`: schema.IgnoredPattern,
		`leaf x { type leafref { path ../gone; } }`:                         schema.UnknownTarget,
		`leaf x { type leafref { path ../x; } }`:                            schema.UnknownTarget,

		`leaf x { type leafref { path ../y; } } leaf y { type int8; }
			deviation /y { deviate not-supported; }`: schema.RemovedTarget,
		`list l { key k; leaf k { type int8; } } leaf x { type int8; }
			deviation /l/k { deviate not-supported; }`: schema.KeptKey,
		ownImport + `deviation /nacm:nacm { deviate not-supported; } leaf x { type int8; }`: schema.IgnoredOwn,
		amendedImport + `augment /if:interfaces/if:gone { leaf y { type int8; } }
			leaf x { type int8; }`: schema.IgnoredAmendment,

		`leaf x { type leafref { path "deref(../r)/../v"; } } leaf r { type leafref { path ../l/k; } }
			list l { key k; leaf k { type string; } leaf v { type int8; } }`: "",
	} {
		roundTrip(t, lenient(t, want, "m", body), `{"m:x":7}`)
	}
}

func TestANACMExtensionIsNeverPassedOver(t *testing.T) {
	const imports = "import ietf-netconf-acm { prefix nacm; } "
	for body, want := range map[string]string{
		`leaf x { nacm:default-deny-all; type int8; }`:          "needs an import of ietf-netconf-acm",
		imports + `leaf x { nacm:default-deny-al; type int8; }`: "has only the extensions",
		`leaf x { m:default-deny-all; type int8; }`:             "m has no such extension",

		imports + `nacm:default-deny-all; leaf x { type int8; }`:                               "in this module",
		imports + `leaf x { type int8; } deviation /x { nacm:default-deny-all; }`:              "in this deviation",
		imports + `deviation /nacm:nacm/nacm:grups { deviate add { nacm:default-deny-all; } }`: "protect nothing",
		imports + `import ietf-interfaces { prefix if; } deviation /if:interfaces/if:interface/if:descripton {
			deviate add { nacm:default-deny-all; } }`: "protect nothing",
	} {
		if _, _, err := check(t, "m", body); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", body, err, want)
		}
	}

	set := lenient(t, schema.IgnoredOwn, "m", imports+`import ietf-truststore { prefix ts; } `+
		`deviation /ts:truststore { deviate add { nacm:default-deny-all; } }
		grouping g { leaf x { type int8; } } container open { uses g; }
		container shut { uses g { nacm:default-deny-all; } }`)
	for path, want := range map[string]bool{"ietf-truststore:truststore": true, "m:shut/x": true, "m:open/x": false} {
		if set.Root.At(path).DenyAll != want {
			t.Errorf("%s is denied by default: %t", path, !want)
		}
	}
}

func TestANACMExtensionMayAimAtANodeThatLinecastLeavesOut(t *testing.T) {
	load(t, directory(t,
		"m.yang", module(`import ietf-netconf-acm { prefix nacm; } import ietf-truststore { prefix ts; }
			deviation /ts:truststore/ts:published { deviate add { nacm:default-deny-all; } }`),
		"copy.yang", `module ietf-truststore { namespace urn:ietf:params:xml:ns:yang:ietf-truststore; prefix ts;
			container truststore { leaf published { type int8; } } }`))
}

func TestANACMExtensionInATypeCountsForItsLeaves(t *testing.T) {
	set := lenient(t, "", "m", `import ietf-netconf-acm { prefix nacm; }
		typedef secret { type string; nacm:default-deny-all; } typedef short { type secret { length 1..8; } }
		leaf derived { type short; } leaf member { type union { type int8; type secret; } }
		leaf inline { type string { nacm:default-deny-all; } } leaf open { type string; }`)
	for name, want := range map[string]bool{"derived": true, "member": true, "inline": true, "open": false} {
		if set.Root.At("m:"+name).DenyAll != want {
			t.Errorf("%s is denied by default: %t", name, !want)
		}
	}
}

func TestASubmoduleCountsOnlyWhereItIsIncluded(t *testing.T) {
	submodule := func(name, body string) string {
		return fmt.Sprintf("submodule %s { belongs-to m { prefix m; } %s }", name, body)
	}
	dir := directory(t,
		"m.yang", module("include near; revision 2024-01-01;"),
		"near.yang", submodule("near", "include far;"),
		"far.yang", submodule("far", "leaf x { type int8; }"),
		"stray.yang", submodule("stray", "import gone { prefix g; } leaf x { type string; }"),
		"old/m.yang", module("include former; revision 2020-01-01;"),
		"old/former.yang", submodule("former", "leaf x { type string; } grouping g { leaf y { type int8; } }"),
		"n.yang", "module n { namespace urn:n; prefix n; import m { prefix m; revision-date 2020-01-01; } uses m:g; }")

	set, warnings, err := device.Load(dialect.Default, device.Modules{Dirs: []string{dir}})
	if err != nil || len(warnings) != 1 || warnings[0].Text != `submodule "stray": m does not include it` {
		t.Fatal(warnings, err)
	}
	roundTrip(t, set, `{"m:x":7,"n:y":8}`)
}

func TestAllErrorsComeAtOnceAndWithoutTheirConsequences(t *testing.T) {
	_, _, err := check(t,
		"a", "leaf x { type nothing; }\ncontainer c { uses nothing; }",
		"b", "import gone { prefix g; }\nleaf x { type g:t { length 1; } } list l { key k; uses g:g; }",
		"c", "leaf x {",
		"d", "import c { prefix c; } leaf x { type c:t; }\naugment /none { leaf x { type int8; } }")
	problems, _ := errors.AsType[schema.Problems](err)

	var got []string
	for _, p := range problems {
		got = append(got, filepath.Base(p.Location))
	}
	slices.Sort(got)
	if want := "a.yang:2:10 a.yang:3:15 b.yang:2:1 c.yang:1:1 d.yang:3:1"; strings.Join(got, " ") != want {
		t.Errorf("got %v, want errors at %s", err, want)
	}
}

func TestARevisionDatePicksTheRevision(t *testing.T) {
	set := lenient(t, schema.OtherRevision,
		"odd", "import parts { prefix p; revision-date 2001-01-01; } container box { uses p:g; }",
		"parts@2020-01-01", "revision 2020-01-01; grouping g { leaf old { type int8; } }",
		"parts@2024-01-01", "revision 2024-01-01; grouping g { leaf new { type int8; } }",
		"pinned", "import parts { prefix p; revision-date 2020-01-01; } container box { uses p:g; }")
	roundTrip(t, set, `{"odd:box":{"new":1},"pinned:box":{"old":1}}`)

	if _, served := library.New(set).Located("parts@2020-01-01.yang"); !served {
		t.Error("the library lacks the revision that is imported")
	}
}

func TestAmendingOneUseOfAGroupingLeavesTheOthers(t *testing.T) {
	set := lenient(t, "", "m", `grouping inner { container c { leaf x { type int8; } } }
		grouping g { container b { uses inner; } }
		container first { uses g; } container second { uses g { refine b/c/x { default 2; } } }
		container third { uses g; } container fourth { uses g; }
		deviation /third/b/c/x { deviate replace { type string; } }`)
	var got []string
	for _, name := range []string{"first", "second", "third", "fourth"} {
		leaf := set.Root.At("m:" + name + "/b/c/x")
		got = append(got, fmt.Sprint(leaf.Type.Builtin, leaf.Defaults))
	}
	if want := "int8[] int8[2] string[] int8[]"; strings.Join(got, " ") != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

func TestADeviceGetsThePublishedGroupingAndNotTheRestatedOne(t *testing.T) {
	dirs := []string{directory(t,
		"m.yang", module("import ietf-tls-client { prefix c; } container box { uses c:parameters; }"),
		"copy.yang", `module ietf-tls-client { namespace urn:ietf:params:xml:ns:yang:ietf-tls-client; prefix c;
			grouping parameters { leaf published { type int8; } } }`)}
	roundTrip(t, load(t, dirs...), `{"m:box":{"published":1}}`)
}

func TestADeviationThatAddsWhatIsThereReplacesIt(t *testing.T) {
	set := lenient(t, "", "m", `leaf x { type int8; default 1; } deviation /x { deviate add { default 2; } }`)
	if got := set.Root.At("m:x").Defaults; !slices.Equal(got, []string{"2"}) {
		t.Errorf("the defaults are %v", got)
	}
}

func TestDataUnderAMountPointIsRefusedWithThatCause(t *testing.T) {
	set, _, err := device.Load(dialect.Default, device.Modules{Dirs: []string{directory(t, "m.yang", module(
		"import ietf-yang-schema-mount { prefix mnt; } container root { mnt:mount-point vrf; }"))}})
	if err != nil {
		t.Fatal(err)
	}
	const document = `{"m:root": {"ietf-interfaces:interfaces": {}}}`
	_, err = codec.Decoder{Set: set}.Unmarshal([]byte(document), codec.JSON)
	if err == nil || !strings.Contains(err.Error(), "schema mount (RFC 8528)") {
		t.Errorf("got %v", err)
	}
}

func TestLinkedDirectoriesAreFollowedAndModulesCanBeLeftOut(t *testing.T) {
	dir := directory(t, "broken@2020-01-01.yang", "module broken {")
	linked := directory(t, "m.yang", module("leaf x { type int8; }"))
	if err := errors.Join(os.Symlink(linked, dir+"/linked"), os.Symlink(dir, linked+"/back")); err != nil {
		t.Fatal(err)
	}

	wanted := device.Modules{Dirs: []string{dir}, Exclude: []string{"bro*", "misspelt"}}
	set, warnings, err := device.Load(dialect.Default, wanted)
	if err != nil || len(warnings) != 1 || warnings[0].Location != "misspelt" {
		t.Fatal(warnings, err)
	}
	roundTrip(t, set, `{"m:x":7}`)
}

func TestTheSharedCasesLoadAsTheirCommentsSay(t *testing.T) {
	for name, document := range map[string]string{
		"glued-or":       `{"glued-or:b":"x"}`,
		"keystore-ref":   `{"keystore-ref:radio":{"secret":"7"}}`,
		"old-escape":     `{"old-escape:x":"x"}`,
		"old-push":       `{}`,
		"removed-target": `{"ports:ports":{"port":[{"name":"a","state":{"up":true}}]}}`,
		"revision-date":  `{"pinned:box":{"old":"x"}}`,
		"typedef-path":   `{"zone-user:home":"x"}`,
		"unicode-block":  `{"unicode-block:label":"abc"}`,
	} {
		dirs := []string{testenv.Shared(t, "cases/"+name)}
		if name == "keystore-ref" {
			dirs = append(dirs, testenv.Shared(t, "yang"))
		}
		set := load(t, dirs...)
		roundTrip(t, set, document)

		for _, path := range map[string][]string{
			"keystore-ref":   {"keystore-ref:radio/secret"},
			"removed-target": {"ports:ports/port/name"},
		}[name] {
			if got := set.Root.At(path).Type.Builtin; got != schema.String {
				t.Errorf("%s is a %s", path, got)
			}
		}
	}
}

// everything makes each node of a set, and returns what there is to say of them.
func everything(n *schema.Node) []string {
	line := fmt.Sprintln(n.Kind, n.Path(), n.Config, n.Slot, len(n.Keys), n.Defaults, len(n.When), len(n.Unique()))
	if n.Type != nil {
		for _, each := range n.Type.Alternatives() {
			line += fmt.Sprintln(each.Builtin, each.Range, each.Numbers, each.Bases, len(each.Patterns))
			if each.Path != nil {
				line += each.Target().Path()
			}
		}
	}

	lines := []string{line}
	for _, child := range n.Children() {
		lines = append(lines, everything(child)...)
	}
	return lines
}

func TestAnImageOpensToTheSameSchema(t *testing.T) {
	for _, name := range []string{"openconfig", "broadband-forum"} {
		set := load(t, testenv.VendorModules(t, name))
		if made := set.Made(); made > 5000 {
			t.Errorf("%s: loading made %d nodes", name, made)
		}
		if !slices.Equal(everything(set.Root), everything(schema.Open(set.Image(), 0).Root)) {
			t.Errorf("%s: an agent would have another schema", name)
		}
	}
}
