package message

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

// slowCompact is what compact must equal: encoding/json alone.
func slowCompact(body []byte) ([]byte, error) {
	if !utf8.Valid(body) {
		return nil, errors.New("invalid JSON: it is not UTF-8")
	}
	var line bytes.Buffer
	if err := json.Compact(&line, bytes.TrimPrefix(body, []byte("\uFEFF"))); err != nil {
		return nil, fmt.Errorf("invalid JSON: %w", err)
	}
	return line.Bytes(), nil
}

// checkLikeSlow returns whether the body is a notification.
func checkLikeSlow(t *testing.T, body []byte) bool {
	t.Helper()
	var text string
	if len(body) == 0 || body[0] != '"' || json.Unmarshal(body, &text) != nil {
		text = string(body)
	}
	if got := Text(body); got != text {
		t.Fatalf("the text of %q is %q; want %q", body, got, text)
	}

	var o outline
	want, wantErr := slowCompact(body)
	got, err := o.compact(slices.Clone(body))
	if !bytes.Equal(got, want) || fmt.Sprint(err) != fmt.Sprint(wantErr) {
		t.Fatalf("%q gives %q, %v; want %q, %v", body, got, err, want, wantErr)
	}
	if err != nil {
		return false
	}
	shallow := bytes.Count(want, []byte("["))+bytes.Count(want, []byte("{")) <= deepestScanned
	if shallow && !new(outline).scan(squeeze(bytes.TrimPrefix(body, []byte("\uFEFF")))) {
		t.Fatalf("%q is left to encoding/json", body)
	}

	fast, slow := Message{JSON: got}, Message{JSON: want}
	err, wantErr = fast.unwrap(&o), slow.unwrap(new(outline))
	if !reflect.DeepEqual(fast, slow) || fmt.Sprint(err) != fmt.Sprint(wantErr) {
		t.Fatalf("%q unwraps as %+v, %v; want %+v, %v", body, fast, err, slow, wantErr)
	}
	return err == nil
}

var (
	leaves = []string{
		`0`, `-0`, `12`, `-1.50`, `1e9`, `0.1E-2`, `2e+1`, `true`, `false`, `null`, `""`, `"a b"`, `"\""`, `"\\"`,
		`"1234567\"\/\b\f\n\r\t"`, `"\u00e9\uD800\uaBcD"`, "\"é\u2028\x7f¢܀\"", `"]},: [{"`, `{}`, `[]`,
		`"` + strings.Repeat("long ", shortestOutlined/5) + `"`,
	}
	spaces = []string{"", "", " ", "\n\t", "\r\n  "}
)

func randomValue(r *rand.Rand, depth int, space func() string) string {
	if depth == 0 || r.IntN(4) == 0 {
		return space() + leaves[r.IntN(len(leaves))] + space()
	}
	items := make([]string, r.IntN(4))
	object := r.IntN(2) == 0
	for i := range items {
		items[i] = randomValue(r, depth-1, space)
		if object {
			items[i] = space() + `"` + strings.Repeat("k", r.IntN(18)) + `"` + space() + ":" + items[i]
		}
	}
	if object {
		return "{" + strings.Join(items, ",") + space() + "}"
	}
	return "[" + strings.Join(items, ",") + space() + "]"
}

func randomUpdate(r *rand.Rand) []byte {
	space := func() string { return "" }
	if r.IntN(2) == 0 {
		space = func() string { return spaces[r.IntN(len(spaces))] }
	}
	return fmt.Appendf(nil, `%s{"a:envelope":{"@x":%s,"contents":{"b:push-update":`+
		`{"datastore-contents":%s,"y":%s,"id":7}},"hostname":"r\u0031"}}%s`,
		space(), randomValue(r, 3, space), randomValue(r, 4, space), randomValue(r, 2, space), space())
}

func TestTheScannerAgreesWithEncodingJSON(t *testing.T) {
	const noise = "\"\\{}[],: \n\x00\x1f\x7f\xff01-+.eEutn"
	r := rand.New(rand.NewPCG(15, 1))
	for range 2000 {
		body := randomUpdate(r)
		if !checkLikeSlow(t, body) {
			t.Fatalf("%q is refused", body)
		}
		for range 5 {
			i, c := r.IntN(len(body)), noise[r.IntN(len(noise))]
			checkLikeSlow(t, body[:i])
			checkLikeSlow(t, slices.Concat(body[:i], body[i+1:]))
			checkLikeSlow(t, slices.Concat(body[:i], []byte{c}, body[i+r.IntN(2):]))
		}
	}
}

func FuzzScanner(f *testing.F) {
	odd := []string{"", "\uFEFF {} ", "[1 2]", "tr ue", "- 1", "01", `"a" "b"`, "1,2"}
	for _, seed := range append(odd, leaves...) {
		f.Add([]byte(seed))
	}
	for _, depth := range []int{deepestScanned, deepestScanned + 1, 10_001} {
		f.Add([]byte(strings.Repeat("[", depth) + "1" + strings.Repeat("]", depth)))
	}
	f.Add(randomUpdate(rand.New(rand.NewPCG(1, 1))))
	f.Fuzz(func(t *testing.T, body []byte) { checkLikeSlow(t, body) })
}
