package validate_test

import (
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/validate"
)

const jobsAndSinks = `leaf mode { type uint8; }
	container limits { leaf top { when "not(../../mode = 2)"; type uint8; default 1; } }
	choice how { default auto; leaf auto { type uint8; default 1; } leaf manual { type uint8; } }
	list sink { key k; leaf k { type uint8; } leaf tag { type uint8; } leaf-list port { type uint8; } }
	list job { key k; leaf k { type uint8; } %s }`

// farReaching has constraints of a job on what is outside it. Each is tried alone, because one that
// makes the walk visit the jobs would hide that another does not.
var farReaching = []string{
	`leaf v { type uint8; must ". <= /c/limits/top"; }`,
	`leaf v { type leafref { path /c/auto; } }`,
	`leaf v { type leafref { path ../../sink/k; } }`,
	`leaf v { type leafref { path ../../sink/port; } }`,
	`leaf v { type leafref { path "/c/sink[k = current()/../k]/port"; } }`,
	`leaf v { type leafref { path ../../sink/k; require-instance false; } must "deref(.)"; }`,
	`leaf v { type uint8; } must "not(preceding-sibling::job/v = 2)";`,
	`leaf v { type uint8; must "contains(../../sink[1], '1')"; }`,
	`leaf v { type uint8; when "../../limits/top"; }`,
	`leaf v { type uint8; } leaf w { when "/c/mode"; type uint8; default 0; } unique w;`,
	`leaf v { type uint8; } container box { when "../../mode = 1"; leaf w { type uint8; mandatory true; } }`,
}

// drawEdit sets or removes one node, sharing the rest of the tree.
func drawEdit(t *rapid.T, root *data.Node) *data.Node {
	value := data.Uint32(rapid.Uint32Range(0, 2).Draw(t, "value"))
	path := data.Path{}.With(root.Schema.Members()[0])
	for s := path[0].Node; s.Type == nil; {
		s = rapid.SampledFrom(s.Members()).Draw(t, "member")
		switch {
		case s.Kind == schema.List:
			path = path.With(s, data.Uint32(rapid.Uint32Range(0, 1).Draw(t, "key")))
		case s.Kind == schema.LeafList:
			path = path.With(s, value)
		case !s.IsKey():
			path = path.With(s)
		}
	}
	if root.Isolate(path) != nil && rapid.Bool().Draw(t, "remove") {
		return root.Without(path)
	}
	patch := data.New(root.Schema)
	if last := path.Last().Node; last.Type == nil {
		patch.Reach(path)
	} else {
		patch.Reach(path[:len(path)-1]).Set(last.Name, value)
	}
	return data.Merge(root, patch)
}

func TestCheckingTheChangeEqualsCheckingEverything(t *testing.T) {
	var starts []*data.Node
	for _, constraint := range farReaching {
		set := testenv.Compile(t, module(fmt.Sprintf(jobsAndSinks, constraint)))
		start := tree(t, set, `"sink":[{"k":0,"port":[1]},{"k":1}],"job":[{"k":0,"v":1},{"k":1}]`)
		wantVerdict(t, constraint, validate.Config(nil, start), "")
		starts = append(starts, start)
	}
	testenv.Property(t, func(t *rapid.T) {
		before := starts[rapid.IntRange(0, len(starts)-1).Draw(t, "constraint")]
		for range 20 {
			after := drawEdit(t, before)
			if settled, err := validate.Settle(before, after); err == nil && rapid.Bool().Draw(t, "settle") {
				after = settled
				wantSettled(t, after)
			}
			whole, change := validate.Config(nil, after), validate.Config(before, after)
			if (whole == nil) != (change == nil) {
				t.Fatalf("from %s\nto %s\nthe whole: %v\nthe change: %v", render(before), render(after), whole, change)
			}
			if whole == nil {
				before = after
			}
		}
	})
}

func wantSettled(t *rapid.T, root *data.Node) {
	if _, err := validate.Settle(nil, root); err != nil {
		t.Fatalf("%s still has a false condition: %v", render(root), err)
	}
}

// Evaluation allocates, so allocations count the entries that were looked at.
func TestTheCostFollowsTheChange(t *testing.T) {
	set := testenv.Compile(t, module(`list sink { key k; leaf k { type uint32; } leaf note { type string; } }
		list job { key k; leaf k { type uint32; } leaf to { type leafref { path /c/sink/k; } }
			leaf n { when ../to; must ". > 0"; type uint32; } }`))
	allocations := func(size uint32, patch string) float64 {
		before := data.New(set.Root)
		c := before.Add("m:c")
		for k := range size {
			c.Add("sink", data.Uint32(k))
			job := c.Add("job", data.Uint32(k))
			job.Set("to", data.Uint32(k))
			job.Set("n", data.Uint32(1))
		}
		after := data.Merge(before, tree(t, set, patch))
		return testing.AllocsPerRun(3, func() {
			settled, err := validate.Settle(before, after)
			if err != nil || validate.Config(before, settled) != nil {
				t.Fatal(patch, "is refused")
			}
		})
	}
	for _, patch := range []string{
		`"job":[{"k":50,"n":2,"to":3}]`, `"job":[{"k":99999,"to":3}]`, `"sink":[{"k":3,"note":"n"}]`,
		`"sink":[{"k":99999}]`,
	} {
		if few, many := allocations(100, patch), allocations(10_000, patch); many > 1.5*few {
			t.Errorf("%s takes %v allocations among 100 entries and %v among 10,000", patch, few, many)
		}
	}
}
