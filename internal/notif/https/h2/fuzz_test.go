package h2

import (
	"bytes"
	"strings"
	"testing"

	"golang.org/x/net/http2"
)

// FuzzServer gives a connection with three open streams whatever bytes, and then closes it.
// The fake clock's bubble fails the test if a goroutine is left behind.
func FuzzServer(f *testing.F) {
	const status200, status204 = 0x88, 0x89
	headers := func(w *http2.Framer, stream uint32, last, whole bool, block ...byte) {
		_ = w.WriteHeaders(http2.HeadersFrameParam{
			StreamID:      stream,
			EndStream:     last,
			EndHeaders:    whole,
			BlockFragment: block,
		})
	}
	for _, script := range []func(w *http2.Framer){
		func(w *http2.Framer) {
			headers(w, 1, true, true, status204)
			headers(w, 3, false, false)
			_ = w.WriteContinuation(3, true, []byte{status200})
			_ = w.WriteDataPadded(3, false, []byte("ok"), []byte{0})
			headers(w, 3, true, true, 0x40, 1, 'a', 1, 'b')
		},
		func(w *http2.Framer) {
			_ = w.WriteSettings(window(20), concurrency(1), http2.Setting{ID: http2.SettingHeaderTableSize})
			_ = w.WriteWindowUpdate(3, 100)
			_ = w.WriteWindowUpdate(0, 1)
			_ = w.WritePing(false, [8]byte{})
		},
		func(w *http2.Framer) {
			_ = w.WriteRSTStream(1, http2.ErrCodeRefusedStream)
			_ = w.WriteGoAway(3, http2.ErrCodeNo, []byte("bye"))
			headers(w, 3, true, true, status200)
		},
	} {
		var seed bytes.Buffer
		script(http2.NewFramer(&seed, nil))
		f.Add(seed.Bytes())
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		scripted(t, func(s *server) {
			bodies := []string{"a", strings.Repeat("b", 100), "", "d"}
			var calls []*call
			for _, body := range bodies {
				calls = append(calls, s.start(post, body)) // The last has to wait for room.
			}
			_, _ = s.wire.Write(input)
			sent := map[uint32]string{}
			for _, f := range s.sent() {
				if f.Type == http2.FrameData {
					sent[f.Stream] += f.Text
				}
			}
			_ = s.wire.Close()
			for i, c := range calls {
				if !c.hasEnded() {
					t.Fatalf("request %d has outlasted the connection", i)
				}
				if a := c.answer; c.err == nil && (a.Status < 200 || a.Status > 999 || len(a.Body) > MaxBody) {
					t.Errorf("request %d has status %d and %d bytes", i, a.Status, len(a.Body))
				}
				if got := sent[uint32(2*i+1)]; !strings.HasPrefix(bodies[i], got) {
					t.Errorf("request %d was sent as %q", i, got)
				}
			}
			equal(t, s.client.busy(), false)
		}, window(10), concurrency(3))
	})
}
