package h2

import (
	"math/rand/v2"
	"strconv"
	"testing"

	"golang.org/x/net/http2/hpack"
)

// literal spells out a field with a name from the static table, and adds it to the other (RFC 7541, 6.2.1).
func literal(name byte, value string) []byte {
	return append([]byte{0x40 | name, byte(len(value))}, value...)
}

func TestSkippedBlocksLeaveTheSameFieldsAndTable(t *testing.T) {
	const status, location, newest, indexed = 8, 46, 62, 0x80
	random := rand.New(rand.NewPCG(1, 1))
	var want fields
	plain := hpack.NewDecoder(defaultTableSize, want.take)
	d := newFieldDecoder()

	skipped := 0
	for run := range 2000 {
		block := literal(location, strconv.Itoa(run))
		switch {
		case run == 0:
			block = append(block, literal(status, "200")...)
		case random.IntN(2) == 0:
			block = append(block, indexed|byte(newest+random.IntN(min(run, 60))))
		}

		for range []int{1, 2, 3, 20, 2 * tableTurnover}[random.IntN(5)] {
			want = fields{}
			if _, err := plain.Write(block); err != nil || plain.Close() != nil {
				t.Fatalf("the block %x is invalid: %v", block, err)
			}

			rest := block
			if random.IntN(300) == 0 {
				rest = block[1:]
				if err := d.write(block[:1], false); err != nil {
					t.Fatal(err)
				}
			}
			if err := d.write(rest, true); err != nil || d.fields != want {
				t.Fatalf("run %d gives %+v, %v; want %+v", run, d.fields, err, want)
			}
			if d.skipping && d.repeats > 0 {
				skipped++
			}
		}
	}
	if skipped == 0 {
		t.Error("no block was skipped")
	}
}
