package data_test

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
)

const (
	routes = `module r { yang-version 1.1; namespace "urn:r"; prefix r; include r-more;
		list route { key "from to"; leaf from { type string; } leaf to { type string; }
			leaf-list hop { type uint8; } } }`
	moreRoutes = `submodule r-more { yang-version 1.1; belongs-to r { prefix r; }
		container extra { leaf size { type uint8; } } augment /r:route { leaf cost { type uint8; } } }`
)

func TestAURIIsSplitBeforeItIsDecoded(t *testing.T) {
	set := testenv.Compile(t, routes, moreRoutes)
	for uri, want := range map[string]string{
		"/r:route=a%2Cb,c%2Fd/hop=7": "/r:route[from='a,b'][to='c/d']/hop[.='7']",
		"/r%3Aroute=,":               "/r:route[from=''][to='']",
		"/r:route=a=b,+%25":          "/r:route[from='a=b'][to='+%']",
		"/r:route=a,b,c":             "takes 2 key values, not 3",
		"/r:route=a":                 "takes 2 key values, not 1",
		"/r:route/hop":               "route=<from>,<to>",
		"/r:route=a,b/hop=x":         "uint8",
		"/r:route=%zz,b":             "%25",
		"/r:route[from='a']":         "route=<key>",
		"/route=a,b":                 "r:route",
	} {
		path, err := data.ParseURI(set, nil, uri)
		if err == nil && path.String() != want ||
			err != nil && (want[0] == '/' || !strings.Contains(err.Error(), want)) {
			t.Errorf("%s: got %s, %v; want %s", uri, path, err, want)
		}
	}
}

func TestAnyKeySurvivesItsURI(t *testing.T) {
	set := testenv.Compile(t, routes, moreRoutes)
	key := rapid.StringOf(rapid.RuneFrom([]rune(`a ,/=%+'"?#;é`)))
	testenv.Property(t, func(t *rapid.T) {
		path := data.Path{}.With(set.Root.At("r:route"), data.Text(key.Draw(t, "from")), data.Text(key.Draw(t, "to")))
		if again, err := data.ParseURI(set, nil, path.URI()); err != nil || !again.Equal(path) {
			t.Fatalf("%s became %s, %v", path.URI(), again, err)
		}
	})
}

func TestANodeFromASubmoduleHasItsModulesName(t *testing.T) {
	set := testenv.Compile(t, routes, moreRoutes)
	const document = `{"r:route":[{"from":"a","to":"b","cost":1}],"r:extra":{"size":2}}`
	tree, err := codec.Decoder{Set: set}.Unmarshal([]byte(document), codec.JSON)
	if err != nil {
		t.Fatal(err)
	}
	if got := string(codec.AppendMembers(nil, codec.JSON, tree)); got != document {
		t.Errorf("got %s", got)
	}
	if _, err := data.ParseURI(set, nil, "/r:extra/size"); err != nil {
		t.Error(err)
	}
	if _, err := data.ParseURI(set, nil, "/r-more:extra"); err == nil || !strings.Contains(err.Error(), "r:extra") {
		t.Errorf("the submodule's name gave %v", err)
	}
}
