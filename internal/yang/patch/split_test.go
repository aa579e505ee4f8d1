package patch_test

import (
	"bytes"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/patch"
)

func TestPiecesArePatchesOfTheEditsInOrder(t *testing.T) {
	set := testenv.Compile(t,
		`module m { namespace "urn:m"; prefix m; list port { key id; leaf id { type uint32; } } }`)
	testenv.Property(t, func(t *rapid.T) {
		encoding := rapid.SampledFrom([]codec.Encoding{codec.JSON, codec.XML, codec.CBOR}).Draw(t, "encoding")
		limit := rapid.IntRange(0, 2000).Draw(t, "limit")
		id := rapid.Uint32Max(100).Draw(t, "id")
		tree := data.New(set.Root)
		var edits []patch.Edit
		for i := range rapid.Uint32Range(1, 25).Draw(t, "edits") {
			edits = append(edits, patch.Edit{
				Operation: patch.Create,
				Target:    data.Path{}.To(tree.Add("m:port", data.Uint32(i))),
				Value:     tree,
			})
		}
		for _, split := range patch.Split(edits, encoding, id, limit) {
			piece := split.Text
			back := patch.Renumber(patch.Renumber(piece, encoding, id, 1e9), encoding, 1e9, id)
			if !bytes.Equal(back, piece) {
				t.Fatalf("renumbering turns %q into %q", piece, back)
			}
			want := patch.Patch{ID: strconv.Itoa(int(id)), Edits: edits[:bytes.Count(piece, []byte("/m:port="))]}
			for i := range want.Edits {
				want.Edits[i].ID = strconv.Itoa(i + 1)
			}
			if len(want.Edits) == 0 || !bytes.Equal(piece, want.AppendTo(nil, encoding)) ||
				(len(piece) > limit && len(want.Edits) > 1) {
				t.Fatalf("got %d bytes: %q", len(piece), piece)
			}
			edits = edits[len(want.Edits):]
			id++
		}
		if len(edits) > 0 {
			t.Fatalf("%d edits are in no piece", len(edits))
		}
	})
}
