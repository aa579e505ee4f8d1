package datagram

import (
	"bytes"
	"net/netip"
	"slices"
	"strings"
	"testing"
)

func TestFramesComeWithOrWithoutTheirLength(t *testing.T) {
	want := [][]byte{segmentOf("0a"), segmentOf("1 "), segmentOf("2c.")}
	stream := slices.Concat(want[0], want[1], []byte("17 "), want[2], []byte("!\x0c\x00\x00"))

	var got [][]byte
	err := readFrames(bytes.NewReader(stream), func(frame []byte) { got = append(got, slices.Clone(frame)) })
	if !slices.EqualFunc(got, want, bytes.Equal) || err == nil {
		t.Errorf("got %q, and for a header that claims no bytes %v", got, err)
	}
}

func TestAMessageWithAnUnknownOptionIsDiscarded(t *testing.T) {
	var refusal error
	a := NewAssembler(DefaultLimits, func(_ netip.AddrPort, err error) { refusal = err })
	unknown := []byte{0x21, 18, 0, 19, 0, 0, 0, 1, 0, 0, 0, 1, 1, 4, 0, 1, 9, 2, 'a'}

	_, _, complete := a.Add(Datagram{Bytes: unknown})
	if complete || refusal == nil || !strings.Contains(refusal.Error(), "type 9") {
		t.Errorf("complete is %v, and the refusal %v", complete, refusal)
	}
}
