package codec_test

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/fxamacker/cbor/v2"
	"pgregory.net/rapid"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

var nestedModules = []string{
	`module n { yang-version 1.1; namespace "urn:n"; prefix n;
		container top { leaf note { type string; }
			list port { key "slot id"; leaf id { type uint32; } leaf slot { type string; } leaf note { type string; }
				leaf power { type decimal64 { fraction-digits 1; } } leaf-list tag { type uint32; }
					container lag { presence on; leaf note { type string; } }
				container queues { list queue { key id; leaf id { type uint32; } leaf note { type string; } } } } }
		list log { config false; leaf note { type string; } leaf power { type decimal64 { fraction-digits 1; } } } }`,
	`module o { yang-version 1.1; namespace "urn:o"; prefix o; import n { prefix n; }
		augment /n:top/n:port { list queues { key id; leaf id { type uint32; } leaf note { type string; } } } }`,
}

// notes have what a careless reader would take for structure.
var notes = rapid.SampledFrom([]string{"", "plain", `"},{"`, `\`, "</port><a/>", "]ÿ,"})

func fill(t *rapid.T, n *data.Node) *data.Node {
	for _, s := range n.Schema.Members() {
		switch {
		case s.Name == "note" || s.Name == "slot":
			n.SetValue(s, data.Text(notes.Draw(t, "note")))
		case s.Name == "power":
			n.SetValue(s, data.Text("-25.6"))
		case s.Kind == schema.Container:
			if child := fill(t, data.New(s)); !child.Vacant() {
				n.Put(child)
			}
		case !s.LeafLike:
			for i := range rapid.Uint32Max(4).Draw(t, "entries") {
				if id := data.Uint32(255 << (8 * i)); s.Kind == schema.LeafList {
					n.SetValues(s, append(n.Values(s), id))
				} else if entry := fill(t, data.New(s)); s.Keys == nil {
					n.Put(entry)
				} else {
					entry.Set("id", id)
					n.Put(entry)
				}
			}
		}
	}
	return n
}

// facts lists each value but the keys, after the way to it. An entry without keys is one fact.
func facts(n *data.Node, way string) (all []string) {
	for _, s := range n.Schema.Members() {
		for _, v := range n.All(s) {
			if !s.IsKey() {
				all = append(all, fmt.Sprintf("%s/%s=%q", way, s.Qualified(), v))
			}
		}
		for _, child := range n.Nodes(s) {
			if inner := facts(child, fmt.Sprintf("%s/%s%q", way, s.Qualified(), child.Keys())); s.Name == "log" {
				all = append(all, fmt.Sprint(inner))
			} else {
				all = append(all, inner...)
			}
		}
	}
	return all
}

// fromCBOR builds a tree from what an independent decoder found.
func fromCBOR(s *schema.Node, decoded any) *data.Node {
	n := data.New(s)
	for name, value := range decoded.(map[string]any) {
		member := s.At(name)
		items, isArray := value.([]any)
		if !isArray {
			items = []any{value}
		}
		for _, item := range items {
			switch item := item.(type) {
			case map[string]any:
				n.Put(fromCBOR(member, item))
			case cbor.Tag:
				n.SetValue(member, data.Text(fmt.Sprint(float64(item.Content.([]any)[1].(int64))/10)))
			default:
				n.SetAll(member, append(n.All(member), data.Text(fmt.Sprint(item))))
			}
		}
	}
	return n
}

func readPiece(set *schema.Set, piece []byte, encoding codec.Encoding) (*data.Node, error) {
	switch encoding {
	case codec.JSON:
		return codec.Decoder{Set: set}.Unmarshal(piece, encoding)
	case codec.XML:
		document, err := codec.Read(fmt.Appendf(nil, "<contents>%s</contents>", piece), encoding)
		if err != nil {
			return nil, err
		}
		return codec.Decoder{Set: set}.Tree(document.Children[0])
	default:
	}
	decoder, err := cbor.DecOptions{
		DefaultMapType: reflect.TypeFor[map[string]any](),
		DupMapKey:      cbor.DupMapKeyEnforcedAPF,
	}.DecMode()
	if err != nil {
		return nil, err
	}
	var decoded any
	if err := decoder.Unmarshal(piece, &decoded); err != nil {
		return nil, err
	}
	return fromCBOR(set.Root, decoded), nil
}

func TestPiecesHoldEachValueOnceAndInOrder(t *testing.T) {
	set := testenv.Compile(t, nestedModules...)
	// ample is enough for any one value with its ancestors.
	ample := map[codec.Encoding]int{codec.JSON: 125, codec.XML: 200, codec.CBOR: 95}
	var pieces codec.Pieces
	cut := map[codec.Encoding]int{}
	testenv.Property(t, func(t *rapid.T) {
		tree := fill(t, data.New(set.Root))
		encoding := rapid.SampledFrom([]codec.Encoding{codec.JSON, codec.XML, codec.CBOR}).Draw(t, "encoding")
		whole := codec.AppendMembers(nil, encoding, tree)
		limit := rapid.IntRange(0, 1000).Draw(t, "limit")
		pieces.Split(whole, encoding, set.Root, limit)
		if pieces.Len() > 1 {
			cut[encoding]++
			if len(whole) <= limit {
				t.Fatal("what fits was split")
			}
		}
		var got []string
		for i := range pieces.Len() {
			piece, err := readPiece(set, pieces.At(i), encoding)
			if err != nil || (len(pieces.At(i)) > limit && limit >= ample[encoding]) {
				t.Fatalf("piece %d has %d bytes, error %v: %q", i, len(pieces.At(i)), err, pieces.At(i))
			}
			got = append(got, facts(piece, "")...)
		}
		if want := facts(tree, ""); !slices.Equal(got, want) {
			t.Fatalf("got  %q\nwant %q", got, want)
		}
	})
	if min(cut[codec.JSON], cut[codec.XML], cut[codec.CBOR]) < 50 {
		t.Errorf("too few cases were split: %v", cut)
	}
}

func TestAnEntryThatFitsIsNotCut(t *testing.T) {
	set := testenv.Compile(t, nestedModules...)
	const (
		start, end = `{"n:top":{"port":[`, `]}}`
		a          = `{"slot":"a","id":1,"note":"x"}`
		b          = `{"slot":"b","id":1,"note":"x"}`
		c          = `{"slot":"c","id":1,"note":"x","tag":[1]}`
	)
	want := []string{start + a + "," + b + end, start + c + end}
	var pieces codec.Pieces
	pieces.Split([]byte(start+a+","+b+","+c+end), codec.JSON, set.Root, len(want[0]))
	if pieces.Len() != 2 || string(pieces.At(0)) != want[0] || string(pieces.At(1)) != want[1] {
		t.Errorf("got %d pieces, the first %s", pieces.Len(), pieces.At(0))
	}
}
