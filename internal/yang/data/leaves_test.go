package data

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/linecast/linecast/internal/testenv"
)

func TestLeavesHoldWhatAnArrayOfValuesWould(t *testing.T) {
	const slots, keys = 4, 1
	values := rapid.OneOf(
		rapid.SampledFrom([]Value{{}, Empty(), Bool(true), Text(""), Identity("m:i")}),
		rapid.SampledFrom([]Value{Uint64(1<<60 - 1), Uint64(1 << 60)}),
		rapid.Just(Value{kind: KindUint32, number: 1, implied: true}),
		rapid.Map(rapid.Uint64(), Uint64),
		rapid.Map(rapid.Int32(), Int32),
		rapid.Map(rapid.String(), Text))

	testenv.Property(t, func(t *rapid.T) {
		var want [slots]Value
		l := newLeaves(slots, keys)
		for range 20 {
			before, wantBefore := l.clone(), want
			slot := rapid.IntRange(0, slots-1).Draw(t, "slot")
			want[slot] = values.Draw(t, "value")
			l.set(slot, want[slot])

			for i := range slots {
				if l.get(i) != want[i] {
					t.Fatalf("slot %d has %v, not %v", i, l.get(i), want[i])
				}
				if before.get(i) != wantBefore[i] {
					t.Fatalf("slot %d of the clone has changed", i)
				}
			}
			if len(l.spilled) > slots || l.spilled[0] != want[0] {
				t.Fatalf("spilled is %v", l.spilled)
			}
		}
	})
}
