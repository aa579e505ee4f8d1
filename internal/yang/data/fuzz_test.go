package data_test

import (
	"testing"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
)

func FuzzURI(f *testing.F) {
	set := testenv.Compile(f, routes, moreRoutes)
	for _, seed := range []string{
		"/r:route=a%2Fb,%2C/hop=7",
		"r:route=,/r:cost/",
		"/r:extra/size",
		"/r:route[from='a']",
		"/r:route=%0D%0A,%27%22",
		"/r%3Aroute=%",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		path, err := data.ParseURI(set, nil, text)
		if err != nil {
			if fault.From(err).Tag != fault.InvalidValue {
				t.Fatalf("not a refusal: %#v", err)
			}
			return
		}
		uri := path.URI()
		if again, err := data.ParseURI(set, nil, uri); err != nil || again.String() != path.String() {
			t.Fatalf("%s comes back from %s as %s, %v", path, uri, again, err)
		}
		for _, ch := range uri {
			if ch <= ' ' || ch > '~' {
				t.Fatalf("%q cannot stand in a header", uri)
			}
		}
	})
}
