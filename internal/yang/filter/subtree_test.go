package filter_test

import (
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/eval"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
)

func subtreeSchema(t *testing.T) *schema.Set {
	t.Helper()
	return testenv.Compile(t, `module a { yang-version 1.1; namespace "urn:a"; prefix a; anydata filter;
		container top { list l { key k; leaf k { type string; } leaf n { type uint8; } leaf-list tag { type string; }
			container c { leaf x { type string; } } } }
		notification alarm { leaf level { type uint8; } } }`,
		`module b { namespace "urn:b"; prefix b; container top { leaf y { type string; } } }`)
}

// subtree decodes a filter in JSON or XML.
func subtree(t *testing.T, set *schema.Set, content string) data.Value {
	t.Helper()
	document := `<p:filter xmlns:p="urn:a">` + content + `</p:filter>`
	encoding := codec.XML
	if strings.HasPrefix(content, "{") {
		document = `{"a:filter":` + content + `}`
		encoding = codec.JSON
	}
	tree, err := codec.Decoder{Set: set}.Unmarshal([]byte(document), encoding)
	if err != nil {
		t.Fatalf("%s: %v", content, err)
	}
	return tree.Get("a:filter")
}

func TestASubtreeFilterBecomesXPath(t *testing.T) {
	set := subtreeSchema(t)
	for content, want := range map[string]string{
		``:                     "/*[false()]",
		`<top xmlns="urn:a"/>`: "/a:top",
		`<top/>`:               "/a:top | /b:top",
		`<top><y> </y></top>`:  "/b:top/y",
		`<top xmlns="urn:a"><l><k> it's </k><n>01</n></l><l><c/></l></top>`: `/a:top/l[k="it's"][n='1'] | /a:top/l/c`,
		`{"a:top":{"l":[{"tag":["x"],"c":{}}]}}`: "/a:top/l[tag='x']/tag[.='x'] | " +
			"/a:top/l[tag='x']/c",
		`{"a:top":{"l":[{"k":"","n":[null],"tag":[{}],"c":[null]}]}}`: "/a:top/l/k | /a:top/l/n | " +
			"/a:top/l/tag | /a:top/l/c",
		`{"a:top":{"l":[{"typo":1}]},"b:top":{},"gone:top":{}}`: "/b:top",
	} {
		got, err := filter.FromSubtree(set, subtree(t, set, content))
		if got != want || err != nil {
			t.Errorf("%s: got %s, %v; want %s", content, got, err, want)
		} else if _, err := filter.Parse(set, got); err != nil {
			t.Errorf("%s: %v", got, err)
		}
	}
}

func TestASubtreeFilterThatNamesNoKnownNodeSaysWhy(t *testing.T) {
	set := subtreeSchema(t)
	for content, want := range map[string]string{
		`<x xmlns="urn:c"/>`:        `the namespace "urn:c"`,
		`<top xmlns="urn:c"/>`:      "whose namespace is urn:a",
		`{"gone:x":{}}`:             `"gone" names no module`,
		`{"a:top":{"l":[{"z":1}]}}`: `"z"`,
		`{"a:top":{"l":[{"c":1}]}}`: "no value to match",
	} {
		_, err := filter.FromSubtree(set, subtree(t, set, content))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", content, err, want)
		}
	}
}

func TestASubtreeFilterPicksEvents(t *testing.T) {
	set := subtreeSchema(t)
	record, err := codec.Decoder{Set: set.Events()}.Unmarshal([]byte(`{"a:alarm":{"level":3}}`), codec.JSON)
	if err != nil {
		t.Fatal(err)
	}
	for content, want := range map[string]bool{
		`<alarm/>`:                        true,
		`<alarm><level>3</level></alarm>`: true,
		`{"a:alarm":{"level":4}}`:         false,
		`{}`:                              false,
	} {
		text, err := filter.FromSubtree(set.Events(), subtree(t, set, content))
		if err != nil {
			t.Fatal(err)
		}
		e, err := eval.Compile(set.Events(), text)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := e.Bool(eval.Tree{Root: record}, nil); got != want || err != nil {
			t.Errorf("%s: got %v, %v", text, got, err)
		}
	}
}
