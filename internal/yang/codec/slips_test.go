package codec_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
)

func wantMessages(t *testing.T, as codec.Encoding, wrap func(codec.Encoding, string) string, cases map[string]string) {
	t.Helper()
	d := zooDecoder(t)
	for text, want := range cases {
		if got := members(d, wrap(as, text), as, ""); !strings.Contains(got, want) {
			t.Errorf("%q:\ngot  %s\nwant %s", text, got, want)
		}
	}
}

func bare(_ codec.Encoding, text string) string { return text }

func TestSyntaxErrorsGiveThePlaceAndTheWayOut(t *testing.T) {
	wantMessages(t, codec.JSON, bare, map[string]string{
		"{\r\n/* é\r\né */ \"a\": 1, // x\r\n}": "line 3, column 12: JSON has no comma before a closing }",
		"{\r\"a\": [1,]}":                       "line 2, column 8: JSON has no comma before a closing ]",
		`{“a”: 1}`:                              "line 1, column 2: the text has typographic quotes",
		`{"a”: "b"}`:                            "typographic quote on this line",
		`{'a': 1}`:                              "double quotes",
		"```json\n{}\n```":                      "Markdown fence",
		`{a: 1}`:                                "which a shell may have removed",
		`{"a": True}`:                           "lower case",
		"{\"a\": 1\n \"b\": 2}": "line 2, column 2: invalid character '\"' after object " +
			"key:value pair; a comma",
		`{"a": "\d"}`:                        `is written \\`,
		"{\"a\": \"b\n}":                     "not closed on its line",
		"{\"a\": \"-----BEGIN X-----\nAA\"}": "openssl x509",
		"{\u00a0}":                           "U+00A0",
		"# note\n{}":                         "a comment runs from //",
		"{} /* note":                         "column 4: a comment runs from //",
		`{"a": 1 // note "b": 2}`:            "--data-binary",
		`{"a": {`:                            "ends too early",
		` [{}]`:                              "column 2: the body must be an object",
		"{\"a\":\n\"\xe9\"}":                 "line 2, column 2: the text is not UTF-8",
		"\xff\xfe{\x00}":                     "starts as UTF-16 but is cut short",
		zooXML:                               "the body is XML, but Content-Type says JSON",
	})
	wantMessages(t, codec.XML, bare, map[string]string{
		"<!-- é -->\n<é xmlns=“b”/>":             "line 2, column 10: the text has typographic quotes",
		"<a>b & c</a>":                           "&amp;",
		"<a>b < 1</a>":                           "&lt;",
		"<a/><b/>":                               "must be one element",
		"<?xml version='1.0' encoding='x'?><a/>": `encoding "x" is not known`,
		zooJSON:                                  "the body is JSON, but Content-Type says XML",
	})
}

func TestNearMissesSayWhatToWrite(t *testing.T) {
	wantMessages(t, codec.JSON, bare, map[string]string{
		`{"zoo":{}}`:   "zoo needs the name of its module; write zoo:zoo",
		`{"z:zoo":{}}`: "write zoo:zoo",
		`{"data":{}}`:  `{"ietf-restconf:data": …}`,
	})
	wantMessages(t, codec.XML, bare, map[string]string{`<zoo/>`: `zoo has no namespace; write xmlns="urn:zoo"`})
	wantMessages(t, codec.XML, inZoo, map[string]string{
		`<kind>dog</kind>`:             `write a:dog with xmlns:a="urn:annex"`,
		`<open xmlns="urn:annex"/>`:    `open is in another namespace; write xmlns="urn:zoo"`,
		`<open>True</open>`:            "did you mean true?",
		`<limit>unbound</limit>`:       "did you mean unbounded?",
		`<blob>-----BEGIN X---</blob>`: "openssl x509 -in FILE -outform DER | base64 -w0",
	})
	wantMessages(t, codec.JSON, inZoo, map[string]string{
		`"annex:open":true`:  "write zoo:open",
		`"prize":"1"`:        `/zoo:zoo: unknown node "prize"; did you mean price?`,
		`"Signed":"1"`:       "did you mean signed?",
		`"giraffe":1`:        "zoo has small, big",
		`"seat":"a"`:         "it belongs inside pen",
		`"food":{}`:          "food is a choice, which does not appear in data",
		`"kind":"dog"`:       "write annex:dog",
		`"kind":"annex:dgo"`: "is not one of annex:dog, zoo:cat",
		`"kind":"zoo:cats"`:  "did you mean zoo:cat?",
		`"days":"mon tues"`:  "did you mean tue?",
		`"small":"1"`:        "write 1, without quotes",
		`"small":1.0`:        "write an integer in digits alone",
		`"limit":"lots"`:     "the names are unbounded",
		`"small":"few"`:      "not a valid int8",
		`"open":"true"`:      "write true, without quotes",
		`"price":1.5`:        `write "1.5", in quotes`,
		`"limit":"7"`:        "write 7, without quotes",
		`"flag":true`:        "written as [null]",
		`"flag":{}`:          "written as [null]",
		`"pen":{"row":1}`:    "put it in [ ]",

		`"where":"zoo:zoo"`:                             "expected a path from the root",
		`"where":"/zoo:zoo/smal"`:                       "did you mean small?",
		`"where":"/zoo:zoo/pen[row='1']"`:               "must give its keys",
		`"where":"/zoo:zoo[word='secret']"`:             "must give its keys, and nothing else",
		`"where":"/zoo:zoo/pen[row='1'][note='n']"`:     "must give its keys",
		`"where":"/zoo:zoo/pen[row='1'][seat='']/../x"`: "each step must name a child",
	})
}

func TestAModulesOwnComplaintIsPassedOn(t *testing.T) {
	_, err := decode(t, inZoo(codec.JSON, `"code":"a"`))
	if e, ok := errors.AsType[*fault.Error](err); !ok || e.Message != "code: use capitals" || e.AppTag != "lower-case" {
		t.Errorf("got %#v", err)
	}
}

func TestAWrongWrapperIsNamed(t *testing.T) {
	set := testenv.Compile(t,
		`module m { namespace "urn:m"; prefix m; rpc feed { input { leaf grams { type uint8; } } } }`)
	path := data.Path{}.With(set.Root.At("m:feed")).Along("input")
	for body, want := range map[string]string{
		`{"grams":1}`: `the wrapper input is missing around grams: the body must hold exactly one ` +
			`{"m:input": …}`,
		`{"input":{"grams":1}}`: "input lacks its module's name",
		`{"m:feed":{"grams":1}}`: "the wrapper is called input, " +
			"not after the operation",
		`{"m:imput":{}}`: `found "imput"`,
		`<input><grams/></input>`: `input lacks its namespace: the body must hold ` +
			`exactly one <input xmlns="urn:m">`,
		`<feed xmlns="urn:m"></feed>`:                            "the wrapper is called input",
		`<rpc xmlns="urn:ietf:params:xml:ns:netconf:base:1.0"/>`: "no NETCONF <rpc>",
	} {
		document, err := codec.Read([]byte(body),
			map[bool]codec.Encoding{true: codec.XML, false: codec.JSON}[body[0] == '<'])
		if err != nil {
			t.Fatal(err)
		}
		if _, err := (codec.Decoder{Set: set}).Input(document, path); err == nil ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", body, err, want)
		}
	}
}
