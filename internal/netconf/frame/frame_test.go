package frame

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"
)

// readAll returns the whole messages, and why no more came.
func readAll(in io.Reader, chunked bool) (messages []string, _ error) {
	r := NewReader(in)
	if chunked {
		r.UseChunks()
	}
	for {
		if err := r.Next(); err != nil {
			return messages, err
		}
		text, err := io.ReadAll(r)
		if err != nil {
			return messages, err
		}
		messages = append(messages, string(text))
	}
}

var cases = []struct {
	input   string
	chunked bool
	want    []string
	problem string
}{
	{"<a/>]]>]]>\r\n <b>]]>]]</b>]]]>]]>\n", false, []string{"<a/>", "<b>]]>]]</b>]"}, ""},
	{"<a/>]]>]]><b/>]]>", false, []string{"<a/>"}, "ends inside a message"},
	{"\n#4\n<rpc\n#2\n/>\n##\n\n\n#4\n\n##\n\n##\n\n", true, []string{"<rpc/>", "\n##\n"}, ""},
	{"<rpc/>]]>]]>", true, nil, "offer only base:1.0"},
	{"\n#3\n<rpc/>\n##\n", true, nil, "does not end where its size says"},
	{"\n#4294967295\n<rpc/>\n##\n", true, nil, "ends inside a message"},
	{"\n#4294967296\n<rpc/>\n##\n", true, nil, "from 1 to 4294967295"},
	{"\n#06\n<rpc/>\n##\n", true, nil, "leading zeros"},
	{"\n#0\n\n##\n", true, nil, "from 1 to"},
	{"\n#-1\n", true, nil, "from 1 to"},
	{"\n##\n", true, nil, "from 1 to"},
}

func TestMessagesAndBreaches(t *testing.T) {
	for _, c := range cases {
		got, err := readAll(strings.NewReader(c.input), c.chunked)
		if !slices.Equal(got, c.want) || errors.Is(err, io.EOF) != (c.problem == "") ||
			!strings.Contains(err.Error(), c.problem) {
			t.Errorf("%q: got %q and %v, want %q and %q", c.input, got, err, c.want, c.problem)
		}
	}
}

var chunkHeader = regexp.MustCompile(`^\n#([1-9][0-9]{0,9})\n`)

// byTheGrammar reads a whole input as RFC 6242 has it, with white space allowed between messages.
func byTheGrammar(input string, chunked bool) (messages []string, wellFormed bool) {
	for {
		rest := strings.TrimLeft(input, whiteSpace)
		if rest == "" {
			return messages, true
		}

		message, rest, whole := strings.Cut(rest, endOfMessage)
		if chunked {
			message, rest, whole = cutChunks(input[max(len(input)-len(strings.TrimLeft(input, whiteSpace))-1, 0):])
		}
		if !whole {
			return messages, false
		}
		messages, input = append(messages, message), rest
	}
}

func cutChunks(input string) (message, rest string, whole bool) {
	for {
		header := chunkHeader.FindStringSubmatch(input)
		if header == nil {
			rest, whole = strings.CutPrefix(input, endOfChunks)
			return message, rest, whole && message != ""
		}
		size, _ := strconv.Atoi(header[1])
		input = input[len(header[0]):]
		if size > len(input) {
			return "", "", false
		}
		message, input = message+input[:size], input[size:]
	}
}

func FuzzTheReaderAgreesWithTheGrammar(f *testing.F) {
	for _, c := range cases {
		f.Add(c.input, c.chunked)
	}
	f.Add(strings.Repeat("x", 4093)+endOfMessage, false)

	f.Fuzz(func(t *testing.T, input string, chunked bool) {
		want, wellFormed := byTheGrammar(input, chunked)
		for _, in := range []io.Reader{strings.NewReader(input), iotest.OneByteReader(strings.NewReader(input))} {
			got, err := readAll(in, chunked)
			if _, breach := errors.AsType[Error](err); !slices.Equal(got, want) || breach == wellFormed {
				t.Fatalf("got %q and %v, want %q and well formed %v", got, err, want, wellFormed)
			}
		}
	})
}

type packets [][]byte

func (p *packets) Write(packet []byte) (int, error) {
	*p = append(*p, bytes.Clone(packet))
	return len(packet), nil
}

func TestEachWriteIsOnePacketOfWholeCharacters(t *testing.T) {
	for _, chunked := range []bool{false, true} {
		for size := packetSize - 24; size < packetSize; size++ {
			for _, end := range []string{">", strings.Repeat("😀é", 11_000)} {
				checkWrites(t, chunked, strings.Repeat("x", size), end)
			}
		}
	}
}

func checkWrites(t *testing.T, chunked bool, start, end string) {
	t.Helper()
	var sent packets
	w := Writer{out: &sent, chunked: chunked}
	if err := w.Write([]byte(start), nil, []byte(end), nil); err != nil {
		t.Fatal(err)
	}

	got, _ := readAll(bytes.NewReader(slices.Concat(sent...)), chunked)
	if !slices.Equal(got, []string{start + end}) {
		t.Fatalf("a message of %d and %d bytes has changed", len(start), len(end))
	}
	for _, packet := range sent {
		if len(packet) > packetSize || !utf8.Valid(packet) || len(packet) <= len(endOfMessage) {
			t.Fatalf("a write of %d bytes is too long, cuts a character, or has only a marker", len(packet))
		}
	}
}
