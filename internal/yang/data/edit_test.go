package data_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
)

const shop = `module m { yang-version 1.1; namespace "urn:m"; prefix m;
	container c {
		list item { key id; leaf id { type string; } leaf price { type uint8; }
			container box { leaf size { type uint8; } } }
		leaf-list tag { type string; }
		choice pay { leaf cash { type empty; } leaf card { type string; } }
	} }`

func tree(t *testing.T, set *schema.Set, members string) *data.Node {
	t.Helper()
	n, err := codec.Decoder{Set: set}.Unmarshal([]byte(`{"m:c":{`+members+"}}"), codec.JSON)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func wantTree(t *testing.T, n *data.Node, members string) {
	t.Helper()
	if got, want := string(codec.AppendMembers(nil, codec.JSON, n)), `{"m:c":{`+members+"}}"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestEditsLeaveTheirInputAlone(t *testing.T) {
	const members = `"item":[{"id":"a","price":1,"box":{"size":2}},{"id":"b"}],"tag":["x"],"cash":[null]`
	set := testenv.Compile(t, shop)
	base := tree(t, set, members)

	merged := data.Merge(base, tree(t, set, `"item":[{"id":"c"},{"id":"a","price":9}],"tag":["y","x"],"card":"v"`))
	wantTree(t, merged,
		`"item":[{"id":"a","price":9,"box":{"size":2}},{"id":"b"},{"id":"c"}],"tag":["x","y"],"card":"v"`)

	path, err := filter.ParsePath(set, "/c/item[id='a']/box/size")
	if err != nil {
		t.Fatal(err)
	}
	wantTree(t, base.Without(path), `"item":[{"id":"a","price":1},{"id":"b"}],"tag":["x"],"cash":[null]`)
	wantTree(t, base.Without(path[:2]), `"item":[{"id":"b"}],"tag":["x"],"cash":[null]`)
	wantTree(t, base, members)
}

func TestDiffNamesWhatReallyChanges(t *testing.T) {
	set := testenv.Compile(t, shop)
	before := tree(t, set, `"item":[{"id":"a","price":1},{"id":"b"}],"tag":["x"]`)
	after := tree(t, set, `"item":[{"id":"a","price":2,"box":{"size":2}}],"tag":["y","x"]`)
	var got strings.Builder
	for change := range data.Diff(before, after) {
		fmt.Fprintln(&got, change.Operation, change.Path)
	}
	const want = `update /m:c/item[id='a']/price
create /m:c/item[id='a']/box/size
delete /m:c/item[id='b']
delete /m:c/item[id='b']/id
create /m:c/tag[.='y']
`
	if got.String() != want {
		t.Errorf("got\n%swant\n%s", &got, want)
	}
}
