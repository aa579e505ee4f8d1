package plan

import (
	"fmt"
	"slices"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
)

const ribModule = `module r {
  namespace urn:r; prefix r;
  list rib {
    config false;
    key name;
    leaf name { type string; }
    container state { leaf family { type uint8; } }
    list route { leaf prefix { type string; } container hop { leaf via { type string; } } }
  }
}`

// longRIBs returns two RIBs, a of family 4 and b of family 6. In each, only the last route is via the backup.
func longRIBs(set *schema.Set, routes int) (root *data.Node, long []data.Path) {
	root = data.New(set.Root)
	list := set.Root.At("r:rib/route")
	for i, name := range []string{"a", "b"} {
		rib := root.Put(data.NewEntry(list.Holder, data.Text(name)))
		rib.Put(data.New(list.Holder.At("state"))).Set("family", data.Uint32(uint32(4+2*i)))

		rows := data.NewRows(list.At("prefix"), 0, 0)
		for _, via := range []string{"uplink", "backup"} {
			pattern := data.New(list)
			pattern.Put(data.New(list.At("hop"))).Set("via", data.Text(via))
			rows.AddPattern(pattern)
		}
		for n := range routes {
			rows.Add(n/(routes-1), data.Text(fmt.Sprint(name, n)))
		}
		rows.PutIn(rib)
		long = append(long, data.PathTo(rib).With(list))
	}
	return root, long
}

// routesIn returns each route with the name of its RIB.
func routesIn(root *data.Node) (routes []string) {
	list := root.Schema.At("r:rib/route")
	for _, rib := range root.Nodes(list.Holder) {
		for _, route := range rib.Nodes(list) {
			routes = append(routes, string(codec.AppendNode([]byte(rib.Keys()[0].String()), codec.JSON, route)))
		}
	}
	return routes
}

func TestTheBatchesOfLongListsAreTogetherTheSelection(t *testing.T) {
	set := testenv.Compile(t, ribModule)
	root, long := longRIBs(set, BatchRows+2)
	for _, c := range []struct {
		filter, denied string
		encoding       codec.Encoding
		texts          int
	}{
		{"/rib/route/prefix", "", codec.JSON, 3},
		{"/rib[state/family=6]", "/rib/route/hop", codec.XML, 2},
		{"/rib", "/rib[name='a']", codec.JSON, 2},
		{"/rib/route[hop/via='backup']", "", codec.JSON, 1},
		{"/rib[name='a']/route/hop[via='backup']", "", codec.JSON, 2},
		{"/rib/route/hop[via='none']", "", codec.JSON, 1},
		{"/rib/state", "", codec.JSON, 1},
		{"/rib[name='a']/route[last()]", "", codec.JSON, 1},
	} {
		f, err := filter.Parse(set, c.filter)
		if err != nil {
			t.Fatal(err)
		}
		policy := filter.Policy{Default: true}
		if c.denied != "" {
			policy.Rules = []filter.Rule{{Path: c.denied}}
		}
		mask := policy.Bind(set)
		selected, err := f.Select(root, mask)
		if err != nil {
			t.Fatal(err)
		}

		var got []string
		texts := 0
		text, rest := Compile(set, f, mask, c.encoding).AppendFirst(nil, root, long)
		for ; text != nil; text, rest = rest.AppendNext(nil) {
			piece, err := codec.Decoder{Set: set}.Unmarshal(text, c.encoding)
			if err != nil {
				t.Fatal(err)
			}
			got = append(got, routesIn(piece)...)
			texts++
		}

		want := routesIn(selected)
		slices.Sort(got)
		slices.Sort(want)
		if texts != c.texts || !slices.Equal(got, want) {
			t.Errorf("%s: %d routes in %d texts, want %d in %d", c.filter, len(got), texts, len(want), c.texts)
		}
	}
}
