package h2

import (
	"io"
	"net"
	"runtime"
	"testing"

	"golang.org/x/net/http2"
)

// acknowledgeAll is a server that allocates nothing for a request.
func acknowledgeAll(wire net.Conn) {
	const status204 = 0x89
	framer := http2.NewFramer(wire, wire)
	block := []byte{status204}
	payload := make([]byte, defaultFrameSize)
	_ = framer.WriteSettings(window(maxWindow))
	_ = framer.WriteWindowUpdate(0, maxWindow-defaultWindow)
	_, _ = io.ReadFull(wire, payload[:len(http2.ClientPreface)])
	for header, err := framer.ReadFrameHeader(); err == nil; header, err = framer.ReadFrameHeader() {
		_, _ = io.ReadFull(wire, payload[:header.Length])
		if header.Type == http2.FrameData && header.Flags.Has(http2.FlagDataEndStream) {
			_ = framer.WriteHeaders(http2.HeadersFrameParam{
				StreamID:      header.StreamID,
				BlockFragment: block,
				EndStream:     true,
				EndHeaders:    true,
			})
		}
	}
}

func TestARequestAllocatesLittleWhateverItsSize(t *testing.T) {
	near, far := net.Pipe()
	go acknowledgeAll(far)
	client := New(near, timeouts)
	body := Body{make([]byte, 3*batchSize)}
	defer client.Close()
	allocatedBy := func(requests int) int {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		for range requests {
			if err := client.Reserve(t.Context()); err != nil {
				t.Fatal(err)
			}
			if answer, err := client.Do(t.Context(), &post, body); answer.Status != 204 {
				t.Fatal(answer, err)
			}
		}
		runtime.ReadMemStats(&after)
		return int(after.TotalAlloc-before.TotalAlloc) / requests
	}
	allocatedBy(20) // The buffers grow to their size.
	if bytes := allocatedBy(50); bytes > 1024 {
		t.Errorf("a request of %d bytes allocates %d", len(body[0]), bytes)
	}
}
