package datagram

import (
	"bytes"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

// segmentOf reads a word such as "2c.": the number, the payload, and a dot for the last.
func segmentOf(word string) []byte {
	numbered := (word[0] - '0') << 1
	if strings.HasSuffix(word, ".") {
		numbered |= 1
	}
	return []byte{0x21, 16, 0, 17, 0, 0, 0, 1, 0, 0, 0, 1, 1, 4, 0, numbered, word[1]}
}

func TestReassembly(t *testing.T) {
	for _, c := range []struct{ segments, messages, refusal string }{
		{"2c. 0a 0a 1b", "abc", ""},
		{"0a 1b. 1b.", "ab", ""},
		{"0a 1b. 1b. 0x 1y.", "ab xy", ""},
		{"0a 1b. 0a 1y.", "ab ay", ""},
		{"0a 2c. 0x 1y 2z.", "xyz", "another message"},
		{"0a 2c.", "", "did not come within"},
		{"0a 9c.", "", "more than 8"},
		{"0a 1b 2c 3d 4e", "", "memory"},
	} {
		var messages, refusals []string
		a := NewAssembler(Limits{Bytes: 300, Segments: 8, Time: time.Second}, func(_ netip.AddrPort, err error) {
			refusals = append(refusals, err.Error())
		})
		for word := range strings.FieldsSeq(c.segments) {
			if _, body, complete := a.Add(Datagram{Bytes: segmentOf(word)}); complete {
				messages = append(messages, string(body))
			}
		}
		a.Expire(time.Time{}.Add(2 * time.Second))
		if strings.Join(messages, " ") != c.messages || (c.refusal == "") != (refusals == nil) ||
			!strings.Contains(strings.Join(refusals, ""), c.refusal) {
			t.Errorf("%s gives %q and %q", c.segments, messages, refusals)
		}
	}
}

func FuzzFramesAndSegments(f *testing.F) {
	f.Add(slices.Concat([]byte("17 "), segmentOf("1b."), []byte("17 "), segmentOf("0a"), []byte("17 "),
		segmentOf("0a")))
	f.Fuzz(func(t *testing.T, stream []byte) {
		a := NewAssembler(Limits{Bytes: 500, Segments: 8}, func(netip.AddrPort, error) {})
		helloRandom(stream)
		_ = readFrames(bytes.NewReader(stream), func(frame []byte) { a.Add(Datagram{Bytes: frame}) })
		held := a.bytes
		a.Close()
		if held > 500 || a.bytes != 0 {
			t.Fatalf("%d bytes were held, and %d are left", held, a.bytes)
		}
	})
}

type collected []string

func (c *collected) Datagram(d Datagram)        { *c = append(*c, d.Source.String()+" "+string(d.Bytes)) }
func (*collected) Refuse(netip.AddrPort, error) {}

const rawPacket = "\x45\x00\x00\x1e\x00\x00\x00\x00\x40\x11\x00\x00\xc0\x00\x02\x01\xc0\x00\x02\x02" +
	"\x00\x07\x00\x09\x00\x0a\x00\x00hi"

func pcapng(t *testing.T, packet []byte) []byte {
	var file bytes.Buffer
	w, err := pcapgo.NewNgWriter(&file, layers.LinkTypeRaw)
	info := gopacket.CaptureInfo{Timestamp: time.Unix(1, 0), CaptureLength: len(packet), Length: len(packet)}
	if err != nil || w.WritePacket(info, packet) != nil || w.Flush() != nil {
		t.Fatal("cannot write the capture")
	}
	return file.Bytes()
}

func TestPcapngIsReadToItsEnd(t *testing.T) {
	var got collected
	file := pcapng(t, []byte(rawPacket))
	err := ReadCapture(t.Context(), bytes.NewReader(file), 9, &got)
	if err != nil || !slices.Equal(got, collected{"192.0.2.1:7 hi"}) {
		t.Errorf("got %q, %v", got, err)
	}
	if ReadCapture(t.Context(), bytes.NewReader(file[:len(file)-10]), 0, &got) == nil {
		t.Error("a capture that is cut short is taken for whole")
	}
}

func FuzzPackets(f *testing.F) {
	f.Add([]byte(rawPacket))
	f.Fuzz(func(t *testing.T, packet []byte) {
		if err := ReadCapture(t.Context(), bytes.NewReader(pcapng(t, packet)), 0, new(collected)); err != nil {
			t.Fatalf("a packet's content ends the capture: %v", err)
		}
	})
}

func TestMessagesOfAnyLengthAndOrderStayWhole(t *testing.T) {
	random := rand.New(rand.NewPCG(15, 2))
	a := NewAssembler(DefaultLimits, func(_ netip.AddrPort, err error) { t.Error(err) })
	var got, want [][]byte
	for id := range byte(250) {
		var body []byte
		segments := make([][]byte, 1+random.IntN(9))
		for number := range segments {
			s := segmentOf(string([]byte{'0' + byte(number), 'a' + byte(random.IntN(26))}))
			s[11] = id
			if number == len(segments)-1 {
				s[15] |= 1
			}
			segments[number] = s
			body = append(body, s[16])
		}
		want = append(want, body)

		i, j := random.IntN(len(segments)), random.IntN(len(segments))
		segments[i], segments[j] = segments[j], segments[i]
		for _, s := range segments {
			if _, body, complete := a.Add(Datagram{Bytes: s}); complete {
				got = append(got, body)
			}
			clear(s) // A socket reuses its buffer.
		}
	}
	if !slices.EqualFunc(got, want, bytes.Equal) {
		t.Errorf("got %q; want %q", got, want)
	}
}
