package device_test

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/device"
	"github.com/linecast/linecast/internal/yang/dialect"
	"github.com/linecast/linecast/internal/yang/schema"
)

func takes(set *schema.Set, document string) bool {
	_, err := codec.Decoder{Set: set}.Unmarshal([]byte(document), codec.JSON)
	return err == nil
}

func TestOpenConfigsAnchorsCountWithoutItsExtension(t *testing.T) {
	const body = `leaf x { type string { pattern '^[a-z]+$'; } } leaf hash { type string { pattern '$0$.*'; } }`
	set := lenient(t, "", "openconfig-old", body, "other", body)
	for document, want := range map[string]bool{
		`{"openconfig-old:x":"abc"}`:     true,
		`{"openconfig-old:x":"^abc$"}`:   false,
		`{"openconfig-old:hash":"$0$a"}`: true,
		`{"other:x":"abc"}`:              false,
		`{"other:x":"^abc$"}`:            true,
	} {
		if takes(set, document) != want {
			t.Errorf("%s is taken: %t", document, !want)
		}
	}
}

func TestHostsAndURIsAreAsWideAsInTheRevisionThatADeviceShips(t *testing.T) {
	set := load(t, directory(t,
		"m.yang", module(`import ietf-inet-types { prefix inet; }
			leaf-list host { type inet:host; } leaf uri { type inet:uri; }`),
		"inet.yang", `module ietf-inet-types { namespace urn:ietf:params:xml:ns:yang:ietf-inet-types; prefix inet;
			revision 2013-07-15; typedef uri { type string; } typedef ip-address { type string { length 0; } }
			typedef host { type union { type inet:ip-address; type inet:domain-name; } } }`))
	roundTrip(t, set, `{"m:host":["core_1.example","a","fe80::1%br-0"],"m:uri":"/flash/image"}`)

	if takes(set, `{"m:host":["two words"]}`) {
		t.Error("any host is taken")
	}
}

func TestACodePageInProseGivesAWarning(t *testing.T) {
	for _, prose := range []string{"// \xa9 2020", "description 'caf\xe9';", "m:info 'caf\xe9';"} {
		dirs := []string{directory(t, "m.yang", module(prose+"\nleaf x { type int8; }"))}
		set, warnings, err := device.Load(dialect.Default, device.Modules{Dirs: dirs})
		if err != nil || len(warnings) != 1 || !strings.Contains(warnings[0].String(), "m.yang:3: the text is not") {
			t.Fatal(warnings, err)
		}
		roundTrip(t, set, `{"m:x":7}`)

		if !utf8.ValidString(set.Module("m").Source.Text) {
			t.Errorf("%q would be served as it is", prose)
		}
	}
}

func TestANameInsideWhatAFeatureRemovesIsExplainedByTheFeature(t *testing.T) {
	set, _, err := device.Load(dialect.Default, device.Modules{
		Features: map[string][]string{"m": nil},
		Dirs: []string{directory(t, "m.yang", module(`feature f; grouping g { leaf used { type int8; } }
			container top { container off { if-feature f; container in { leaf own { type int8; } uses g; } } }
			augment /top/off/in { leaf added { type int8; } }`))},
	})
	if err != nil {
		t.Fatal(err)
	}
	const cause = "/top/off is not supported here: it needs the feature f"
	for name, want := range map[string]bool{"off": true, "own": true, "used": true, "added": true, "slip": false} {
		if got := set.ExplainAbsent(name); strings.Contains(got, cause) != want {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestAnIdentityStaysDerivedThroughOneThatAFeatureRemoves(t *testing.T) {
	set := lenient(t, "", "m", `feature f; identity top; identity other;
		identity middle { base top; if-feature "not f"; } identity low { base middle; }
		leaf wide { type identityref { base top; } } leaf narrow { type identityref { base middle; } }`)
	roundTrip(t, set, `{"m:wide":"m:low","m:narrow":"m:low"}`)

	if takes(set, `{"m:narrow":"m:other"}`) || takes(set, `{"m:wide":"m:middle"}`) {
		t.Error("an identity that is unrelated or removed is taken")
	}
}
