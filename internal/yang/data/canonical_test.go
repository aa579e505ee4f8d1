package data_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
)

const spellings = `module v { yang-version 1.1; namespace "urn:v"; prefix p;
	import ietf-inet-types { prefix inet; } import ietf-yang-types { prefix yang; }
	container top {
		leaf host { type inet:host; default "Example.COM"; }
		leaf prefix { type inet:ip-prefix; }
		leaf both { type inet:ip-address-and-prefix; }
		leaf mail { type inet:email-address; }
		leaf mac { type yang:mac-address; }
		leaf capitals { type yang:mac-address { pattern '[0-9A-F:]*'; } }
		leaf at { type yang:date-and-time; }
		leaf day { type yang:date; }
		leaf clock { type yang:time; }
		leaf where { type instance-identifier { require-instance false; } }
		leaf name { type string { pattern 'x.*' { modifier invert-match; } } }
		leaf ref { type leafref { path ../name; } }
		leaf either { type union { type uint8; type string; } }
		leaf-list server { type inet:ip-address; }
		list peer {
			key "address port";
			leaf address { type inet:ip-address; } leaf port { type uint16; } leaf note { type string; }
		}
	} }`

func spellingSchema(t *testing.T) *schema.Set {
	t.Helper()
	modules := []string{spellings}
	for _, name := range []string{"ietf-inet-types", "ietf-yang-types"} {
		text, err := os.ReadFile("../builtin/restated/" + name + ".yang")
		if err != nil {
			t.Fatal(err)
		}
		modules = append(modules, string(text))
	}
	return testenv.Compile(t, modules...)
}

func asJSON(n *data.Node) string { return string(codec.AppendMembers(nil, codec.JSON, n)) }

func TestCanonicalForms(t *testing.T) {
	top := spellingSchema(t).Root.At("v:top")
	for _, c := range [][3]string{
		{"host", "2001:DB8:0:0:1:0:0:01%Eth0", "2001:db8::1:0:0:1%Eth0"},
		{"host", "::FFFF:192.000.02.1", "::ffff:192.0.2.1"},
		{"host", "192.0.2.1%Eth0", "192.0.2.1%Eth0"},
		{"host", "Example.COM.", "example.com."},
		{"prefix", "192.0.2.1/24", "192.0.2.0/24"},
		{"prefix", "2001:DB8::1/08", "2000::/8"},
		{"both", "2001:DB8:0::1/64", "2001:db8::1/64"},
		{"mail", "Olga@Example.COM", "Olga@example.com"},
		{"mac", "00:AA:bb:00:00:0F", "00:aa:bb:00:00:0f"},
		{"capitals", "00:AA:BB:00:00:0F", "00:AA:BB:00:00:0F"},
		{"at", "2024-03-01T01:00:00.123456789010+05:30", "2024-02-29T19:30:00.123456789010+00:00"},
		{"at", "2016-12-31T15:59:60-08:00", "2016-12-31T23:59:60+00:00"},
		{"at", "2026-01-01T00:00:00.000-00:00", "2026-01-01T00:00:00.000Z"},
		{"at", "2026-01-01T00:00:00", "2026-01-01T00:00:00"},
		{"at", "0000-01-01T00:00:00+01:00", "0000-01-01T00:00:00+01:00"},
		{"day", "2024-02-29+02:00", "2024-02-29+02:00"},
		{"clock", "00:30:00+01:00", "23:30:00+00:00"},
		{"where", `/p:top/p:peer[ p:port = "080" ][address='::0:1']`, "/v:top/peer[address='::1'][port='80']"},
		{"where", `/v:top/server[.="::A"]`, "/v:top/server[.='::a']"},
	} {
		for _, text := range c[1:] {
			if v, err := data.Parse(top.At(c[0]), data.Literal{Text: text}); err != nil || v.String() != c[2] {
				t.Errorf("%s: got %s, %v; want %s", text, v, err, c[2])
			}
		}
	}
	if got := data.Defaults(top.At("host"))[0].String(); got != "example.com" {
		t.Errorf("the default is %s", got)
	}
}

func TestABadValueIsRefusedWithItsCause(t *testing.T) {
	top := spellingSchema(t).Root.At("v:top")
	for _, c := range [][3]string{
		{"at", "2026-02-30T00:00:00Z", "the calendar has no day 2026-02-30"},
		{"day", "2100-02-29", "the calendar has no day 2100-02-29"},
		{"at", "2026-06-15T23:59:60Z", "leap second"},
		{"clock", "12:00:60Z", "leap second"},
		{"at", "2026-02-03 00:00:00Z", "not a valid date-and-time; write it like 2026-01-31T14:30:00Z"},
		{"name", "xy", "must not match the pattern x.* (invert-match)"},
		{"where", "/v:top/peer[port='1'][port='1']", "must give its keys"},
	} {
		_, err := data.Parse(top.At(c[0]), data.Literal{Text: c[1]})
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s: got %v, want %s", c[1], err, c[2])
		}
	}
}

func TestAFilterTakesAnySpelling(t *testing.T) {
	set := spellingSchema(t)
	const document = `{"v:top":{"either":"07","peer":[{"address":"::a","port":1},{"address":"::b","port":1}]}}`
	tree, err := codec.Decoder{Set: set}.Unmarshal([]byte(document), codec.JSON)
	if err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{
		"/v:top/peer[address='0::A']",
		"/v:top/peer[address!='0::B']",
		"/v:top/peer[address='0::A'][port='01'][true() or ../name]",
		"/v:top/peer/address[.='0::A']/..",
		"/v:top[either='07']/peer[address='::a']",
	} {
		f, err := filter.Parse(set, text)
		if err != nil {
			t.Fatal(err)
		}
		selected, err := f.Select(tree, filter.Policy{Default: true}.Bind(set))
		if err != nil || asJSON(selected) != `{"v:top":{"peer":[{"address":"::a","port":1}]}}` {
			t.Errorf("%s: got %s, %v", text, asJSON(selected), err)
		}
	}
}

func TestWhatAnEarlierReleaseStoredIsKept(t *testing.T) {
	const stored = `{"v:top":{"at":"2026-02-30T00:00:00Z","name":"a\u000db","server":[%s],"peer":[` +
		`{"address":"::A","port":1,"note":"first"},{"address":"::a","port":1,"note":"second"},` +
		`{"address":"%s","port":1},{"address":"0::B","port":1}]}}`
	var problems []error
	decoder := codec.Decoder{Set: spellingSchema(t), Tolerate: func(err error) { problems = append(problems, err) }}
	tree, err := decoder.Unmarshal(fmt.Appendf(nil, stored, `"::A","::a"`, "::B"), codec.JSON)
	if err != nil {
		t.Fatal(err)
	}
	if want := fmt.Sprintf(stored, `"::a"`, "::b"); asJSON(tree) != want || len(problems) != 3 {
		t.Errorf("got  %s\nwant %s\nwith %v", asJSON(tree), want, problems)
	}
}

func TestSpacesAroundAnXMLValue(t *testing.T) {
	decoder := codec.Decoder{Set: spellingSchema(t)}
	for element, want := range map[string]string{
		"<name> ops </name>":            `"name":" ops "`,
		"<name> </name>":                `"name":" "`,
		"<name>&#10;  ops&#10; </name>": `"name":"\u000a  ops\u000a "`,
		"<name>ops\n</name>":            `"name":"ops\u000a"`,
		"<name>\n  ops\n</name>":        `"name":"ops"`,
		"<name>ops\n  </name>":          `"name":"ops"`,
		"<ref>ops </ref>":               `"ref":"ops "`,
		"<ref>ops\n</ref>":              `"ref":"ops"`,
		"<host> ::A </host>":            `"host":"::a"`,
		"<either>\n 7\n</either>":       `"either":7`,
	} {
		tree, err := decoder.Unmarshal([]byte(`<top xmlns="urn:v">`+element+"</top>"), codec.XML)
		if err != nil || asJSON(tree) != `{"v:top":{`+want+"}}" {
			t.Errorf("%q: got %s, %v", element, asJSON(tree), err)
		}
	}
}
