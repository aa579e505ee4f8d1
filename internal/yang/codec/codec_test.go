package codec_test

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
)

const (
	zoo = `module zoo { yang-version 1.1; namespace "urn:zoo"; prefix z;
		identity animal; identity cat { base animal; }
		container zoo {
			leaf small { type int8 { range "-5..5"; } }
			leaf big { type uint64; }
			leaf signed { type int64; }
			leaf price { type decimal64 { fraction-digits 2; } }
			leaf word { type string { length "1..9"; pattern "[^0-9]*"; } }
			leaf open { type boolean; default true; }
			leaf code { type string { pattern "[A-Z]+" { error-message "use capitals"; error-app-tag lower-case; } } }
			leaf limit { type union { type uint8; type enumeration { enum unbounded; } } }
			leaf size { type enumeration { enum s; enum m; } }
			leaf days { type bits { bit mon; bit tue; } }
			leaf blob { type binary; }
			leaf flag { type empty; }
			leaf kind { type identityref { base animal; } }
			leaf either { type union { type uint8; type string; } }
			leaf where { type instance-identifier { require-instance false; } }
			leaf-list tag { type string; }
			list pen { key "row seat"; leaf note { type string; } leaf row { type uint8; } leaf seat { type string; } }
			choice food { leaf meat { type empty; } leaf hay { type empty; } }
		} }`
	annex = `module annex { yang-version 1.1; namespace "urn:annex"; prefix a; import zoo { prefix z; }
		identity dog { base z:animal; }
		augment /z:zoo { leaf word { type string; } } }`

	zooJSON = `{"zoo:zoo":{"small":-5,"big":"18446744073709551615","signed":"-9223372036854775808","price":"1.5",` +
		`"word":"é<\u000a\"",` +
		`"open":false,"size":"m","days":"mon tue","blob":"AAE=","flag":[null],"kind":"annex:dog","either":7,` +
		`"where":"/zoo:zoo/small",` +
		`"tag":["b","a"],"pen":[{"row":1,"seat":"","note":"n"}],"annex:word":"w"}}`
	zooXML = `<zoo xmlns="urn:zoo"><small>-5</small><big>18446744073709551615</big>` +
		`<signed>-9223372036854775808</signed><price>1.5</price>` +
		`<word>é&lt;&#10;&quot;</word><open>false</open><size>m</size><days>mon tue</days>` +
		`<blob>AAE=</blob><flag></flag>` +
		`<kind xmlns:annex="urn:annex">annex:dog</kind><either>7</either>` +
		`<where xmlns:zoo="urn:zoo">/zoo:zoo/zoo:small</where>` +
		`<tag>b</tag><tag>a</tag><pen><row>1</row><seat></seat><note>n</note></pen>` +
		`<word xmlns="urn:annex">w</word></zoo>`
)

func decode(t *testing.T, text string) (*data.Node, error) {
	t.Helper()
	encoding := codec.JSON
	if strings.Contains(text, "</") {
		encoding = codec.XML
	}
	return codec.Decoder{Set: testenv.Compile(t, zoo, annex)}.Unmarshal([]byte(text), encoding)
}

func TestEveryTypeGoesBothWays(t *testing.T) {
	for _, text := range []string{zooJSON, zooXML} {
		tree, err := decode(t, text)
		if err != nil {
			t.Fatal(err)
		}
		for encoding, want := range map[codec.Encoding]string{codec.JSON: zooJSON, codec.XML: zooXML} {
			if got := string(codec.AppendMembers(nil, encoding, tree)); got != want {
				t.Errorf("got  %s\nwant %s", got, want)
			}
		}
	}
}

func TestOtherSpellingsGiveTheCanonicalValue(t *testing.T) {
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(`{"zoo:zoo":{"word":"é"}}`)
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]string{
		utf16: `"word":"é"`,
		"\uFEFF{\"zoo:zoo\":\r\n{\"zoo:price\":\"+01.50\"}}\r\n": `"price":"1.5"`,
		`{"zoo:zoo":{"kind":"cat","days":" tue  mon"}}`:          `"days":"mon tue","kind":"zoo:cat"`,
		`{"zoo:zoo":{"either":"7"}}`:                             `"either":"7"`,

		"<x:zoo xmlns:x='urn:zoo' xmlns:y='urn:annex'><!-- c --><x:kind>\n y:dog\n</x:kind></x:zoo>": `` +
			`"kind":"annex:dog"`,
		"<?xml version='1.0' encoding='ISO-8859-1'?><zoo xmlns='urn:zoo'><word>\xe9</word></zoo>": `"word":"é"`,
	} {
		tree, err := decode(t, text)
		if err != nil {
			t.Errorf("%q: %v", text, err)
		} else if got := string(codec.AppendMembers(nil, codec.JSON, tree)); got != `{"zoo:zoo":{`+want+"}}" {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestErrorsNameTheNodeAndTheCause(t *testing.T) {
	for members, want := range map[string]string{
		`"small":6`:                             "/zoo:zoo/small: small: 6 is not a valid int8 in the range -5..5",
		`"big":1`:                               "type uint64 is written as a string",
		`"big":"18446744073709551616"`:          "not a valid uint64",
		`"price":"1.234"`:                       "not a valid decimal64",
		`"word":"r2"`:                           "pattern",
		`"word":""`:                             "the length is 0, outside 1..9",
		`"word":"\u0001"`:                       "a character that YANG strings may not have",
		`"size":"xl"`:                           "not one of s, m",
		`"blob":"?"`:                            "not valid base64",
		`"kind":"animal"`:                       "not one of annex:dog, zoo:cat",
		`"open":null`:                           "null",
		`"open":true,"open":false`:              "given twice",
		`"tag":"a"`:                             "must be an array",
		`"tag":["a","a"]`:                       `has "a" twice`,
		`"pen":[{"row":1}]`:                     "lacks its key seat",
		`"pen":[{"note":1,"row":1,"seat":"a"}]`: "/zoo:zoo/pen[row='1'][seat='a']/note",
		`"meat":[null],"hay":[null]`:            "exclude each other in the choice food",
		`"barn:x":1`:                            `"barn" names no module`,
		`"x":` + strings.Repeat(`{"x":`, 99) + "1" + strings.Repeat("}", 99): "nested deeper",
	} {
		if _, err := decode(t, `{"zoo:zoo":{`+members+"}}"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %s", members, err, want)
		}
	}
}
