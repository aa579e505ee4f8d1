package xpath_test

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/yang/xpath"
)

func show(e xpath.Expr) string {
	switch e := e.(type) {
	case *xpath.Binary:
		return "(" + show(e.Left) + " " + e.Operator + " " + show(e.Right) + ")"
	case *xpath.Negation:
		return "-" + show(e.Operand)
	case *xpath.Filtered:
		return "{" + show(e.Primary) + " where " + show(e.Predicates[0]) + "}"
	case *xpath.Call:
		text := e.Function + "<"
		for _, argument := range e.Arguments {
			text += show(argument) + ";"
		}
		return text + ">"
	case *xpath.Path:
		text := map[bool]string{true: "root"}[e.Absolute]
		if e.Start != nil {
			text = show(e.Start)
		}
		for _, step := range e.Steps {
			axis := strings.TrimPrefix(step.Axis+"::", "child::")
			prefix := strings.TrimPrefix(step.Prefix+":", ":")
			text += "/" + axis + prefix + step.Name
			for _, predicate := range step.Predicates {
				text += "[" + show(predicate) + "]"
			}
		}
		return text
	}
	return fmt.Sprint(e)
}

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		"/":                        "root",
		"\n /m:a/b[k = 'x y'] | c": "(root/m:a/b[(/k = x y)] | /c)",
		"(a/b)[1]/c":               "{/a/b where 1}/c",
		"div div div":              "(/div div /div)",
		"* * *":                    "(/* * /*)",
		"a or b and -1.5 < 2 + 3":  "(/a or (/b and (-1.5 < (2 + 3))))",
		"//m:*/..":                 "root/descendant-or-self::node()/m:*/parent::node()",
		`current()/a[not(b,"'")]`:  "current<>/a[not</b;';>]",
		"ancestor::a-b.c/text()":   "/ancestor::a-b.c/text()",
	} {
		if e, err := xpath.Parse(text); err != nil || show(e) != want {
			t.Errorf("%q: got %s, %v; want %s", text, show(e), err, want)
		}
	}
}

func TestParseErrors(t *testing.T) {
	for text, want := range map[string]string{
		"":                       "expected a node name at the end",
		"/a[b='x'":               `expected "]" at the end`,
		"/a[b='x]":               "quote at character 6 is not closed",
		"/a b":                   `at character 4, found "b"`,
		"/a/":                    "expected a node name",
		"/a[b=‘x’]":              "unexpected '‘' at character 6",
		strings.Repeat("(", 500): "levels of nesting",
	} {
		if _, err := xpath.Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestRewriteInheritsPrefixesAlongAPath(t *testing.T) {
	got, err := xpath.Rewrite(`/a:x/y[b:k='p:v' and n="w"]/z | /q`, xpath.Renamer{
		Name:    func(prefix, context string) string { return cmp.Or(prefix, context) },
		Literal: func(prefix, _ string) string { return strings.ToUpper(prefix) },
	})
	if want := `/a:x/a:y[b:k='P:v' and a:n="w"]/a:z | /q`; err != nil || got != want {
		t.Errorf("got %s, %v", got, err)
	}
}
