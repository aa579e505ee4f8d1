package feed

import (
	"bufio"
	"strings"
	"testing"
)

func FuzzLines(f *testing.F) {
	f.Add("{}\r\n\n"+strings.Repeat("x", 40)+"\nlast", uint8(20))
	f.Add("abc\r\nabcd\nabc\r\r\n", uint8(3))
	f.Fuzz(func(t *testing.T, input string, limit uint8) {
		const buffer = 16
		r := bufio.NewReaderSize(strings.NewReader(input), buffer)
		var long []byte
		for want := range strings.SplitSeq(input, "\n") {
			want = strings.TrimSuffix(want, "\r")
			line, fits, _ := readLine(r, &long, int(limit))
			if fits != (len(want) <= int(limit)) || (fits && string(line) != want) || len(line) > int(limit)+1+buffer {
				t.Fatalf("%q is read as %q, fits %t", want, line, fits)
			}
		}
	})
}
