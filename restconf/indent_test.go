package restconf

import (
	"bytes"
	"encoding/json"
	"testing"

	"pgregory.net/rapid"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
)

func drawTokens(t *rapid.T, depth int) []string {
	scalars := rapid.SampledFrom([]string{`""`, `"a b"`, `"\\"`, `"\"},[:"`, `"ÿ"`, "-1.5e3", "null", " true\n"})
	if depth == 0 || rapid.IntRange(0, 3).Draw(t, "kind") == 0 {
		return []string{scalars.Draw(t, "scalar")}
	}

	brackets := rapid.SampledFrom([][2]string{{"{", "}"}, {"[", "]"}, {"[ ", "]"}}).Draw(t, "brackets")
	tokens := []string{brackets[0]}
	for i := range rapid.IntRange(0, 2).Draw(t, "items") {
		if i > 0 {
			tokens = append(tokens, ",")
		}
		if brackets[0] == "{" {
			tokens = append(tokens, `"name"`, ":")
		}
		tokens = append(tokens, drawTokens(t, (depth-1)/(1+4*i))...)
	}
	return append(tokens, brackets[1])
}

func TestRepliesAreIndentedAsEncodingJSONDoesIt(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		const outer = "[[[[[[[[[[[[[["
		text := codec.Text{[]byte(outer)}
		for _, token := range drawTokens(t, 12) {
			if rapid.Bool().Draw(t, "new run") {
				text = append(text, nil)
			}
			text[len(text)-1] = append(text[len(text)-1], token...)
		}
		text = append(text, bytes.Repeat([]byte("]"), len(outer)))

		var got, want bytes.Buffer
		if err := json.Indent(&want, bytes.Join(text, nil), "", "  "); err != nil {
			t.Fatal(err)
		}
		err := writeIndented(&got, text, rapid.IntRange(1, 100).Draw(t, "chunk"))
		if size := indentedSize(text); err != nil || got.String() != want.String()+"\n" || size != want.Len() {
			t.Fatalf("%v, a size of %d for %d:\n%s", err, size, want.Len(), &got)
		}
	})
}
