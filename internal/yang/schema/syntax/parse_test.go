package syntax_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/openconfig/goyang/pkg/yang"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/schema/syntax"
)

func outline(s *syntax.Statement) []string {
	lines := []string{fmt.Sprintf("%s %q", s.Keyword, s.Argument)}
	for _, sub := range s.Body {
		lines = append(lines, outline(sub)...)
	}
	return append(lines, "end")
}

func goyangOutline(s *yang.Statement) []string {
	if slices.Contains([]string{"description", "reference", "contact", "organization"}, s.Keyword) {
		return nil
	}
	lines := []string{fmt.Sprintf("%s %q", s.Keyword, s.Argument)}
	for _, sub := range s.SubStatements() {
		lines = append(lines, goyangOutline(sub)...)
	}
	return append(lines, "end")
}

func TestPublishedModulesParseAsInGoyang(t *testing.T) {
	for _, source := range slices.Concat(testenv.Modules(t, "yang"), testenv.Modules(t, "device-yang")) {
		ours, err := syntax.Parse(source.File, source.Text)
		theirs, theirErr := yang.Parse(source.Text, source.File)
		if err != nil || theirErr != nil {
			t.Fatal(err, theirErr)
		}
		if got, want := outline(ours.Top), goyangOutline(theirs[0]); !slices.Equal(got, want) {
			t.Errorf("%s differs from what goyang reads", source.File)
		}
	}
}

func TestStrings(t *testing.T) {
	for written, want := range map[string]string{
		`plain/word`:                   "plain/word",
		`"a\t\"b\"\\n" + 'c\n'`:        "a\t\"b\"\\nc\\n",
		`word/* a */`:                  "word",
		"word// a\n":                   "word",
		`http://example.com//a`:        "http://example.com//a",
		`"odd \/ \d"`:                  `odd \/ \d`,
		"\"one  \r\n     two\"":        "one\n  two",
		`"a" /* b */ + // c` + "\n'd'": "ad",
	} {
		parsed, err := syntax.Parse("m.yang", "module m {\nx "+written+";}")
		if err != nil || parsed.Top.Arg("x") != want {
			t.Errorf("%s: got %+v, %v; want %q", written, parsed, err, want)
		} else if odd := strings.Contains(want, "odd"); odd != (len(parsed.OddEscapes) > 0) {
			t.Errorf("%s has %d odd escapes", written, len(parsed.OddEscapes))
		}
	}
}

func TestAFaultInTheTextIsNamedWithItsPlace(t *testing.T) {
	for text, want := range map[string]string{
		"module m {\n\u00a0leaf a; }":   "m.yang:2:1: there is a no-break space",
		"module m {\nleaf\u00a0a; }":    "m.yang:2:5: there is a no-break space",
		"module m {\nleaf a\u200b; }":   "m.yang:2:7: there is an invisible character",
		"module m {\nleaf a { type b }": "m.yang:2:17: expected ; or {",
		"module m {\nleaf a {\n":        "m.yang:2:1: the { of this leaf is never closed",
		"module m {\nleaf \"a; }":       "m.yang:2:6: this string is never closed",
		"module m { /* }":               "m.yang:1:12: this comment is never closed",
		"module m { }\n}":               "m.yang:2:1: this } closes nothing",
		"container c;":                  "m.yang: expected one module",
		"":                              "m.yang: expected one module",
	} {
		if _, err := syntax.Parse("m.yang", text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("module m { revision 1; leaf a { description \"x\\\"\n y\" { b; } type 'c' + \"d\"; } /* e */ }")
	f.Add(`module m { x "\`)
	f.Fuzz(func(t *testing.T, text string) {
		whole, err := syntax.Parse("m.yang", text)
		header, headerErr := syntax.ParseHeader("m.yang", text)
		if err == nil && (headerErr != nil || header.Top.Argument != whole.Top.Argument) {
			t.Fatalf("the whole parses, and its header gives %v", headerErr)
		}
	})
}
