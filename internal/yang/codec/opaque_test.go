package codec_test

import (
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
)

const opaqueModule = `module o { yang-version 1.1; namespace "urn:o"; prefix o;
	identity kind; identity wire { base kind; }
	container box { anydata any; anyxml free; leaf note { type string; } }
	container top { list port { key id; leaf id { type uint8; } leaf kind { type identityref { base kind; } }
		leaf name { type string; } leaf-list vlan { type uint16; } leaf-list alias { type string; }
			container count { leaf in { type uint64; } } } } }`

func TestOpaqueContentSurvivesBothEncodings(t *testing.T) {
	decoder := codec.Decoder{Set: testenv.Compile(t, opaqueModule)}
	for content, want := range map[string]string{
		``:                            `{}`,
		`<top xmlns=""><port/></top>`: `{"o:top":{"port":[{}]}}`,
		`<top><port><id>07</id><kind xmlns:p="urn:o">p:wire</kind><vlan>1</vlan><count/></port></top>`: `` +
			`{"o:top":{"port":[{"id":7,"kind":"o:wire","vlan":[1],"count":{}}]}}`,
		`<top><port><id/><name/><vlan/></port><port><name>a&#10;b</name></port></top>`: `` +
			`{"o:top":{"port":[{"id":[null],"name":"","vlan":[null]},{"name":"a\u000ab"}]}}`,
		`<top><port><alias/></port></top>`:                     `{"o:top":{"port":[{"alias":[""]}]}}`,
		`<x xmlns="urn:else_where"><y>1</y><y>2</y></x>`:       `{"xmlns.urn_3Aelse_5Fwhere:x":{"y":["1","2"]}}`,
		`<x xmlns="urn:linecast:unknown-module:gone"><y/></x>`: `{"gone:x":{"y":[null]}}`,
	} {
		tree, err := decoder.Unmarshal([]byte(`<box xmlns="urn:o"><any>`+content+`</any></box>`), codec.XML)
		if err != nil {
			t.Fatalf("%s: %v", content, err)
		}
		if got := tree.Get("o:box/any").String(); got != want {
			t.Errorf("%s:\ngot  %s\nwant %s", content, got, want)
		}
		for _, encoding := range []codec.Encoding{codec.JSON, codec.XML} {
			text := codec.AppendMembers(nil, encoding, tree)
			again, err := decoder.Unmarshal(text, encoding)
			if err != nil || !data.Equal(tree, again) || strings.Contains(string(text), "\n") {
				t.Errorf("%s does not read back as it was, on one line: %v", text, err)
			}
		}
		complaint := testenv.Yanglint(t, "config", string(codec.AppendMembers(nil, codec.JSON, tree)), opaqueModule)
		if complaint != "" {
			t.Errorf("%s: %s", want, complaint)
		}
	}
}

func TestAnyxmlTakesAnyJSONValueAndIsReplacedWhole(t *testing.T) {
	decoder := codec.Decoder{Set: testenv.Compile(t, opaqueModule)}
	var tree *data.Node
	for _, value := range []string{
		`{"o:a":1}`, `{"o:b":2}`, `[true,null,true]`, `"text"`, `""`, `1.5`, `[]`, `[null]`,
	} {
		document := `{"o:box":{"free":` + value + `}}`
		edit, err := decoder.Unmarshal([]byte(document), codec.JSON)
		if err != nil {
			t.Fatalf("%s: %v", value, err)
		}
		merged := data.Merge(tree, edit)
		if got := string(codec.AppendMembers(nil, codec.JSON, merged)); got != document || data.Equal(tree, merged) {
			t.Errorf("got %s, want %s, as a change", got, document)
		}
		tree = merged
	}
}

func TestOpaqueContentThatAnEncodingCannotCarryIsRefused(t *testing.T) {
	decoder := codec.Decoder{Set: testenv.Compile(t, opaqueModule)}
	inXML := func(content string) string { return `<box xmlns="urn:o"><any>` + content + `</any></box>` }
	for document, want := range map[string]string{
		inXML(`<top id="1"/>`):   "has the attribute id",
		inXML(`<a>text<b/></a>`): "both text and elements",
		inXML(`text`):            "holds other nodes",
		inXML(strings.Repeat("<a>", 30) + strings.Repeat("</a>", 30)): "deeper than 24",
		`{"o:box":{"any":{"a><b":1}}}`:                                "not the name of a YANG node",
		`{"o:box":{"any":{"a":"\u0001"}}}`:                            "a character",
		`{"o:box":{"any":[{}]}}`:                                      "must not be an array",
		`{"o:box":{"any":{},"any":{}}}`:                               "given twice",
	} {
		encoding := codec.JSON
		if document[0] == '<' {
			encoding = codec.XML
		}
		if _, err := decoder.Unmarshal([]byte(document), encoding); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", document, err, want)
		}
	}
}
