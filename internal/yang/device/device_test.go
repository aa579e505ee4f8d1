package device_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/builtin"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/device"
	"github.com/linecast/linecast/internal/yang/dialect"
	"github.com/linecast/linecast/internal/yang/schema"
)

// directory takes pairs of a file's name and its text.
func directory(t *testing.T, files ...string) string {
	t.Helper()
	dir := t.TempDir()
	for i := 0; i < len(files); i += 2 {
		path := filepath.Join(dir, files[i])
		if os.MkdirAll(filepath.Dir(path), 0o700) != nil || os.WriteFile(path, []byte(files[i+1]), 0o600) != nil {
			t.Fatal("cannot write", path)
		}
	}
	return dir
}

func module(body string) string {
	return "module m {\nyang-version 1.1; namespace urn:m; prefix m;\n" + body + "\n}"
}

func load(t *testing.T, dirs ...string) *schema.Set {
	t.Helper()
	set, _, err := device.Load(dialect.Default, device.Modules{Dirs: dirs})
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func outline(n *schema.Node) []string {
	lines := []string{fmt.Sprint(n.Kind, " ", n.Path())}
	for _, child := range n.Children() {
		lines = append(lines, outline(child)...)
	}
	return lines
}

func TestCopiesLendTheirDefinitionsAndLeaveTheOwnTreeAlone(t *testing.T) {
	set := load(t, testenv.Shared(t, "yang"), testenv.Shared(t, "device-yang"), directory(t, "m.yang", module(`
	  import ietf-interfaces { prefix if; } import ietf-netconf-acm { prefix nacm; }
		import ietf-tcp-client { prefix tcp; }
	  augment /if:interfaces/if:interface { container peer { uses tcp:tcp-client-grouping; }
		leaf was { type if:interface-state-ref; } }
	  augment /if:interfaces-state/if:interface { leaf old { type string; } }
	  deviation /nacm:nacm/nacm:groups { deviate not-supported; }`)))
	for _, own := range builtin.Schema().Root.Children() {
		if own.Module.Name == "ietf-interfaces" {
			continue
		}
		if diff := cmp.Diff(outline(own), outline(set.Root.At(own.Qualified()))); diff != "" {
			t.Errorf("(-built in +with the copies)\n%s", diff)
		}
	}
	if set.Module("ietf-yang-types").Implemented || !set.Module("ietf-network-instance").Implemented {
		t.Error("a module is implemented only if it adds something that an agent can report")
	}
	const document = `{"ietf-interfaces:interfaces": {"interface": [
	  {"name": "a", "type": "iana-if-type:sonet", "m:peer": {"remote-port": 1}, "m:was": "a",
	    "ietf-ip:ipv4": {"mtu": 1500}}]},
	  "openconfig-interfaces:interfaces": {"interface": [{"name": "a", "state": {"type": "iana-if-type:atm"}}]}}`
	if _, err := (codec.Decoder{Set: set}).Unmarshal([]byte(document), codec.JSON); err != nil {
		t.Error(err)
	}
}

func TestEveryPublishedTypedefIsBuiltIn(t *testing.T) {
	published := testenv.Modules(t, "yang")
	body := "import ietf-yang-types { prefix ietf-yang-types; } import ietf-inet-types { prefix ietf-inet-types; }\n"
	var sources []schema.Source
	for _, source := range published {
		if name, _, _ := strings.Cut(source.File, "@"); name == "ietf-yang-types" || name == "ietf-inet-types" {
			sources = append(sources, source)
			for _, typedef := range regexp.MustCompile(`(?m)^  typedef (\S+)`).FindAllStringSubmatch(source.Text, -1) {
				body += fmt.Sprintf("leaf %s { type %s:%[1]s; }\n", typedef[1], name)
			}
		}
	}
	theirs, err := schema.Compile(append(sources, schema.Source{Text: module(body)}), schema.Options{})
	if err != nil || len(theirs.Root.Members()) < 50 {
		t.Fatalf("the published typedefs were not found: %v", err)
	}
	facts := func(leaf *schema.Node) (all []string) {
		for _, each := range leaf.Type.Alternatives() {
			all = append(all, fmt.Sprint(each.Builtin, each.Typedefs, each.Range, each.Numbers, leaf.Defaults))
			for _, pattern := range each.Patterns {
				all = append(all, pattern.Text)
			}
		}
		return all
	}
	ours := load(t, directory(t, "m.yang", module(body)))
	for _, leaf := range theirs.Root.Members() {
		if diff := cmp.Diff(facts(leaf), facts(ours.Root.At(leaf.Qualified()))); diff != "" {
			t.Errorf("%s (-published +built in)\n%s", leaf.Name, diff)
		}
	}
}

func TestTheLatestRevisionWinsHoweverItWasSaved(t *testing.T) {
	set := load(t, directory(t,
		"a/m.yang", module("revision 2020-01-01; leaf old { type string; }"),
		"b/M.YANG", "\uFEFF"+strings.ReplaceAll(module("include s; revision 2021-01-01;"), "\n", "\r\n"),
		"c/s.yang", "submodule s { belongs-to m { prefix m; } leaf new { type string; } }",
		"c/._s.yang", "\x00\x05", ".git/x.yang", "no module", "README", "no module"))
	if m := set.Module("m"); set.Root.Member(m, "new") == nil || set.Root.Member(m, "old") != nil {
		t.Errorf("got the revision %s", m.Revision)
	}
}

func TestWhatDoesNotLoadIsNamedWithItsLine(t *testing.T) {
	for body, want := range map[string]string{
		"import gone { prefix g; }":                    `m.yang:3:1: import "gone": no such module`,
		"include gone;":                                `m.yang:3:1: include "gone": no such submodule`,
		"leaf a { type string }":                       "m.yang:3:",
		"typedef caf\xe9 { type int8; }":               "m.yang:3: the text is not UTF-8",
		"augment /m:none { leaf a { type string; } }":  `m.yang:3:1: augment "/m:none": no such node`,
		"deviation /m:none { deviate not-supported; }": `m.yang:3:1: deviation "/m:none": no such node`,
		"leaf a { type string { pattern '[a-'; } }":    "m.yang:3:24:",
		"contaner a { leaf b { type string; } }": `m.yang:3:1: contaner "a": no such keyword; ` +
			`did you mean container?`,
		"leaf a { type uint8; config no; }": `m.yang:3:22: config "no": expected true or false`,
	} {
		_, _, err := device.Load(dialect.Default, device.Modules{Dirs: []string{directory(t, "m.yang", module(body))}})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", body, err, want)
		}
	}
}

func TestAChoiceOfFeaturesMustMakeSense(t *testing.T) {
	dirs := []string{directory(t, "m.yang", module("feature optics; feature lasers { if-feature optics; }"))}
	for want, features := range map[string]map[string][]string{
		"m has no feature optic":    {"m": {"optic"}},
		"needs another that is off": {"m": {"lasers"}},
		"no such module":            {"n": nil},
		"is built in":               {"ietf-interfaces": nil},
	} {
		_, _, err := device.Load(dialect.Default, device.Modules{Dirs: dirs, Features: features})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %s", features, err, want)
		}
	}
}
