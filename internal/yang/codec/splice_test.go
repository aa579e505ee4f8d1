package codec_test

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

var textEncodings = rapid.SampledFrom([]codec.Encoding{codec.JSON, codec.XML})

// drawPath leads some way into a tree, and may end at a list without naming an entry.
func drawPath(t *rapid.T, n *data.Node) (path data.Path) {
	for range rapid.IntRange(0, 4).Draw(t, "steps") {
		var children []*data.Node
		for _, member := range n.Schema.Members() {
			children = append(children, n.Nodes(member)...)
		}
		if children == nil {
			break
		}

		n = children[rapid.IntRange(0, len(children)-1).Draw(t, "child")]
		if n.Schema.Kind == schema.List && (n.Schema.Keys == nil || rapid.Bool().Draw(t, "all entries")) {
			return path.With(n.Schema)
		}
		path = path.To(n)
	}
	return path
}

// drawRoot has no leaf-list but in the first root, for only a merge joins those.
func drawRoot(t *rapid.T, set *schema.Set, first bool) *data.Node {
	root := fill(t, data.New(set.Root))
	ports := set.Root.At("n:top/port")
	for _, port := range root.Lookup(ports.Holder).Nodes(ports) {
		if !first {
			port.Clear(ports.At("tag"))
		}
	}
	return root
}

func TestSplicedTextsAreTheTextOfTheMergedTrees(t *testing.T) {
	set := testenv.Compile(t, nestedModules...)
	testenv.Property(t, func(t *rapid.T) {
		var roots []*data.Node
		var merged *data.Node
		for i := range rapid.IntRange(1, 3).Draw(t, "pieces") {
			roots = append(roots, drawRoot(t, set, i == 0))
			merged = data.Merge(merged, roots[i])
		}
		path := drawPath(t, merged)
		encoding := textEncodings.Draw(t, "encoding")

		var pieces [][]byte
		for _, root := range roots {
			pieces = append(pieces, codec.AppendMembers(nil, encoding, root.Along(path)))
		}
		wantInstances := 1
		if len(path) > 0 {
			merged = merged.Isolate(path)
			wantInstances = len(merged.Nodes(path.Last().Node))
		}

		text, instances, err := codec.Splice(pieces, encoding, set.Root, path)
		got, want := bytes.Join(text, nil), codec.AppendMembers(nil, encoding, merged)
		if err != nil || !bytes.Equal(got, want) || instances != wantInstances {
			t.Fatalf("at %s: %d instances, %v\n got %s\nwant %s", path, instances, err, got, want)
		}
	})
}

func TestSpliceSurvivesADamagedPiece(t *testing.T) {
	set := testenv.Compile(t, nestedModules...)
	testenv.Property(t, func(t *rapid.T) {
		root := drawRoot(t, set, false)
		encoding := textEncodings.Draw(t, "encoding")
		whole := codec.AppendMembers(nil, encoding, root)
		if len(whole) == 0 {
			return
		}
		from := rapid.IntRange(0, len(whole)-1).Draw(t, "from")
		to := rapid.IntRange(from+1, len(whole)).Draw(t, "to")
		damaged := slices.Concat(whole[:from], whole[to:])

		for _, path := range []data.Path{nil, drawPath(t, root)} {
			text, _, err := codec.Splice([][]byte{damaged, whole, damaged}, encoding, set.Root, path)
			if err != nil && text != nil {
				t.Fatalf("a text beside %v", err)
			}
			if cutShort := encoding == codec.JSON && to == len(whole); cutShort && path == nil && err == nil {
				t.Fatalf("took %s", damaged)
			}
		}
	})
}

func TestSpliceLeavesChoicesAndLeafListsToAMerge(t *testing.T) {
	set := testenv.Compile(t, `module m { yang-version 1.1; namespace "urn:m"; prefix m;
		leaf-list tag { type uint8; } choice way { leaf left { type uint8; } leaf right { type uint8; } } }`)
	for _, pair := range [][2]string{{`{"m:tag":[1]}`, `{"m:tag":[2]}`}, {`{"m:right":1}`, `{"m:left":2}`}} {
		_, _, err := codec.Splice([][]byte{[]byte(pair[0]), []byte(pair[1])}, codec.JSON, set.Root, nil)
		if !errors.Is(err, codec.ErrEntangled) {
			t.Errorf("%s: %v", pair, err)
		}
	}
}
