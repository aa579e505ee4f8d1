package xpath_test

import (
	"reflect"
	"testing"

	"github.com/linecast/linecast/internal/yang/xpath"
)

func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		"/m:a/b[k = 'x y'] | c", "(a/b)[1]/c", "div div div", "* * *", `a or b and -1.5 < 2 + .3`, "//m:*/..",
		"(/) * 2", "(-a) | b",
		`concat("'", '"', current()/../@x)`, "ancestor-or-self::node()[last()]/processing-instruction('x')",
		"(a | b)//text()",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		e, err := xpath.Parse(text)
		if err != nil {
			return
		}
		written := xpath.Format(e)
		if again, err := xpath.Parse(written); err != nil || !reflect.DeepEqual(e, again) {
			t.Fatalf("%q is written as %q, which is another expression: %v", text, written, err)
		}
	})
}
