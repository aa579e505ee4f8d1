package tree

import (
	"context"
	"errors"
	"testing"

	"github.com/linecast/linecast/internal/yang/codec"
)

// FuzzTake checks that a line of a feed is taken wholly or not at all, and leaves a tree that the parent can read.
func FuzzTake(f *testing.F) {
	set := compile(f)
	const start = `{"id": 1, "drops": 5, "copper": 1, "tag": [1, 2], "rule": [{"n": 1}, {"n": 2}]}, {"id": 2}`
	for _, seed := range []string{
		ports(`{"id": 1, "fibre": {"a": 1}, "totals": {"in": "7"}}`), `{"m:opened": {}}`,
		ports(`{"id": 1, "burnt": {"degrees": 9}}`),
		`{"ietf-restconf:notification": {"eventTime": "2026-01-01T00:00:00Z", "m:opened": {}}}`,
		patchOf(
			`"operation": "move", "target": "/m:top/port=1/rule=1", "where": "after", "point": "/m:top/port=1/rule=2"`,
			`"operation": "delete", "target": "/m:top/port=2"`),
		patchOf(`"operation": "insert", "target": "/m:top/port=1/tag=3", "where": "first", "value": {"tag": [3]}`),
		patchOf(`"operation": "replace", "target": "/m:top/port=1", "value": {"port": [{"id": 1}]}`,
			`"operation": "remove", "target": "/m:top/port=2/id"`),
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, line []byte) {
		b := open(t, set, "/m:top")
		if err := b.Take(t.Context(), Any, []byte(ports(start))); err != nil {
			t.Fatal(err)
		}
		before := text(b.last.Operational)
		err := b.Take(t.Context(), Any, line)
		b.stop()
		if err := <-b.ended; err != nil && !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		b.Changed()
		after := text(b.last.Operational)
		if err != nil && (after != before || b.raised != nil) {
			t.Fatalf("refused with %v, but left %s and raised %v", err, after, b.raised)
		}
		if _, err := (codec.Decoder{Set: set}).Unmarshal([]byte(after), codec.JSON); err != nil {
			t.Fatalf("%s: %v", after, err)
		}
	})
}
