package tree

import (
	"testing"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/patch"
)

func TestStateWithoutNames(t *testing.T) {
	set := testenv.Compile(t, `module m { yang-version 1.1; namespace urn:m; prefix m;
		container top { config false; leaf-list path { type uint8; } list alarm { leaf n { type uint8; } } } }`)
	b := open(t, set, "/m:top")
	top := func(members string) string { return `{"m:top":{` + members + `}}` }
	merge := func(members string) string {
		return patchOf(`"operation": "merge", "target": "/m:top", "value": ` + top(members))
	}

	follower := data.New(set.Root)
	for _, step := range [][2]string{
		{top(`"path":[1,1,2]`), `"path":[1,1,2]`},
		{top(`"path":[1,1,2]`), `"path":[1,1,2]`},
		{merge(`"path":[1,2,1,1]`), `"path":[1,2,1,1]`},
		{top(`"path":[3]`), `"path":[1,2,1,1,3]`},
		{top(`"path":[1,2,3]`), `"path":[1,2,3]`},
		{top(`"alarm":[{"n":1},{"n":1}]`), `"path":[1,2,3],"alarm":[{"n":1},{"n":1}]`},
		{top(`"alarm":[]`), `"path":[1,2,3]`},
		{top(`"alarm":[{"n":2}]`), `"path":[1,2,3],"alarm":[{"n":2}]`},
		{merge(`"alarm":[]`), `"path":[1,2,3]`},
	} {
		if err := b.Take(t.Context(), Any, []byte(step[0])); err != nil {
			t.Fatal(err)
		}

		var (
			comparer patch.Comparer
			journal  patch.Journal
			err      error
		)
		comparer.Compare(nil, follower, b.last.Operational)
		for _, change := range comparer.Changes {
			journal.Record(change)
		}
		follower, err = patch.Apply(follower, journal.Drain(b.last.Operational))
		if err != nil {
			t.Fatal(err)
		}
		if want := top(step[1]); text(b.last.Operational) != want || text(follower) != want {
			t.Fatalf("after %s: got %s, and by patches %s", step[0], text(b.last.Operational), text(follower))
		}
	}
}
