package restconf

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/fault"
)

func written(s door.Fields) string {
	var items []string
	for member := range s {
		if item := member.Qualified(); s[member] == nil {
			items = append(items, item)
		} else {
			items = append(items, item+"("+written(s[member])+")")
		}
	}
	slices.Sort(items)
	return strings.Join(items, ";")
}

func FuzzFields(f *testing.F) {
	root := testenv.Compile(f, `module m { namespace urn:m; prefix m;
		container a { leaf x { type string; }
			list b { key k; leaf k { type string; } container c { leaf y { type string; } } } } }`).Root
	for _, seed := range []string{"m:a", "m:a(x;b/c(y));m:a/b/k", "m:a/b;m:a/b/c", "m:a(x", "m:a/x,b", "m:a/x/y", ";"} {
		f.Add(seed)
	}

	f.Fuzz(func(t *testing.T, text string) {
		picked, err := parseFields(root, text)
		if err != nil {
			if fault.From(err).Tag != fault.InvalidValue {
				t.Fatalf("not a refusal: %#v", err)
			}
			return
		}
		if again, err := parseFields(root, written(picked)); err != nil || !reflect.DeepEqual(picked, again) {
			t.Fatalf("%q is %q, which comes back as %q, %v", text, written(picked), written(again), err)
		}
	})
}
