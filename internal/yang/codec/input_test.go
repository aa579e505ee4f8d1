package codec_test

import (
	"encoding/base64"
	"errors"
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
)

func saved(t *testing.T, as encoding.Encoding, text string) string {
	t.Helper()
	encoded, err := as.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

// members decodes a body and returns the members of /zoo:zoo as JSON, or else the error.
func members(d codec.Decoder, body string, as codec.Encoding, charset string) string {
	document, err := (codec.Bounds{}).Read([]byte(body), as, charset)
	if err != nil {
		return err.Error()
	}
	tree, err := d.Tree(document)
	if err != nil {
		return err.Error()
	}
	text := string(codec.AppendMembers(nil, codec.JSON, tree))
	return strings.TrimSuffix(strings.TrimPrefix(text, `{"zoo:zoo":{`), "}}")
}

func zooDecoder(t *testing.T) codec.Decoder {
	return codec.Decoder{Set: testenv.Compile(t, zoo, annex)}
}

func TestEveryWayToSaveABodyGivesTheSameTree(t *testing.T) {
	d := zooDecoder(t)
	const want = `"word":"é//€"`
	const element = "<!-- é -->\r\n<zoo xmlns='urn:zoo'>\r\n<word>\r\n\té//<!-- -->€ </word></zoo>\r\n"
	for as, text := range map[codec.Encoding]string{
		codec.JSON: "// \"é\r\n{/* a\r\n\"b */\"zoo:zoo\": {\"word\": \"é//€\"} // c\r}// d", codec.XML: element,
	} {
		for name, c := range map[string]struct{ body, charset string }{
			"UTF-8":                {text, ""},
			"UTF-8 with a mark":    {"\uFEFF" + text, "iso-8859-1"},
			"UTF-8 called UTF-16":  {text, "UTF-16"},
			"UTF-16LE with a mark": {saved(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), text), "utf-8"},
			"UTF-16BE with a mark": {saved(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), text), ""},
			"UTF-16LE": {
				saved(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), text), "utf-16",
			},
			"UTF-16BE":               {saved(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), text), ""},
			"UTF-32LE with a mark":   {saved(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), text), ""},
			"UTF-32BE":               {saved(t, utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), text), ""},
			"a code page, and named": {saved(t, charmap.ISO8859_15, text), "ISO-8859-15"},
		} {
			if got := members(d, c.body, as, c.charset); got != want {
				t.Errorf("%s in %s: got %s", as, name, got)
			}
		}
	}
	declared := func(label string) string { return `<?xml version="1.0" encoding="` + label + `"?>` + element }
	for _, c := range []struct{ body, charset string }{
		{saved(t, charmap.Windows1252, declared("windows-1252")), ""},
		{saved(t, charmap.ISO8859_15, declared("windows-1252")), "iso-8859-15"},
		{saved(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), declared("ISO-8859-1")), ""},
		{declared("utf-16"), ""},
	} {
		if got := members(d, c.body, codec.XML, c.charset); got != want {
			t.Errorf("%.60q: got %s", c.body, got)
		}
	}
}

func TestBase64MayHaveLineBreaks(t *testing.T) {
	d := zooDecoder(t)
	whole := base64.StdEncoding.EncodeToString(make([]byte, 70))
	wrapped := whole[:76] + "\r\n" + whole[76:] + "\n"
	for body, as := range map[string]codec.Encoding{
		fmt.Sprintf(`{"zoo:zoo":{"blob":%q}}`, wrapped):           codec.JSON,
		`{"zoo:zoo":{"blob":"` + wrapped + `"}}`:                  codec.JSON,
		`<zoo xmlns="urn:zoo"><blob>` + wrapped + `</blob></zoo>`: codec.XML,
	} {
		if got := members(d, body, as, ""); got != `"blob":"`+whole+`"` {
			t.Errorf("%q: got %s", body, got)
		}
	}
}

func TestMetadata(t *testing.T) {
	const (
		tag       = `{"ietf-netconf-with-defaults:default":true}`
		attribute = ` xmlns:wd="urn:ietf:params:xml:ns:netconf:default:1.0" wd:default=`
	)
	for _, c := range []struct {
		as                codec.Encoding
		text, want, reset string
	}{
		{codec.JSON, `"@open":` + tag + `,"open":true,"small":1`, `"small":1`, "/zoo:zoo/open"},
		{codec.XML, `<small>1</small><open` + attribute + `"1">true</open>`, `"small":1`, "/zoo:zoo/open"},
		{codec.XML, `<open` + attribute + `"false">false</open>`, `"open":false`, ""},
		{
			codec.JSON,
			`"@":{"ietf-origin:origin":"x"},"tag":["a","b"],"@tag":[null,{"ietf-origin:origin":"x"}]`,
			`"tag":["a","b"]`,
			"",
		},
		{codec.JSON, `"open":false,"@open":` + tag, "/zoo:zoo/open: open is tagged as default, but", ""},
		{codec.JSON, `"@open":` + tag, "@open is metadata for a member that is not there", ""},
		{codec.JSON, `"@xmlns":"urn:zoo"`, "written as an object", ""},
		{codec.JSON, `"@":{"ietf-netconf:operation":"delete"}`, "the HTTP method is the operation", ""},
		{
			codec.XML,
			`<tag xmlns:y="urn:ietf:params:xml:ns:yang:1" y:insert="first">a</tag>`,
			"query parameters insert and point",
			"",
		},
	} {
		var reset string
		d := zooDecoder(t)
		d.Reset = func(leaf data.Path) { reset += leaf.String() }
		got := members(d, inZoo(c.as, c.text), c.as, "")
		if !strings.Contains(got, c.want) || (c.want[0] == '"' && got != c.want) || reset != c.reset {
			t.Errorf("%s: got %s, and reset %q", c.text, got, reset)
		}
	}
	tagged := inZoo(codec.JSON, `"open":true,"@open":`+tag)
	if got := members(zooDecoder(t), tagged, codec.JSON, ""); got != `"open":true` {
		t.Errorf("without Reset: got %s", got)
	}
}

func inZoo(as codec.Encoding, text string) string {
	if as == codec.XML {
		return `<zoo xmlns="urn:zoo">` + text + `</zoo>`
	}
	return `{"zoo:zoo":{` + text + `}}`
}

func TestADamagedBodyIsReadOrRefusedWithAFault(t *testing.T) {
	d := zooDecoder(t)
	scraps := []string{
		"", `"`, `\`, "/", "//", "/*", "*/", ",", "@", "<", "&", "\x00", "\xff\xfe", "“", "\n", "[", "}", "null",
	}
	testenv.Property(t, func(t *rapid.T) {
		as := rapid.SampledFrom([]codec.Encoding{codec.JSON, codec.XML}).Draw(t, "encoding")
		body := map[codec.Encoding]string{codec.JSON: zooJSON, codec.XML: zooXML}[as]
		for range rapid.IntRange(1, 3).Draw(t, "edits") {
			from := rapid.IntRange(0, len(body)).Draw(t, "from")
			scrap := rapid.SampledFrom(scraps).Draw(t, "scrap")
			to := rapid.IntRange(from, len(body)).Draw(t, "to")
			body = body[:from] + scrap + body[to:]
		}
		if _, err := d.Unmarshal([]byte(body), as); err != nil {
			if _, ok := errors.AsType[*fault.Error](err); !ok {
				t.Fatalf("%q: got %T, %v", body, err, err)
			}
		}
	})
}
