package h2

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/net/http2"
	"golang.org/x/net/http2/hpack"
)

var (
	timeouts = Timeouts{Answer: time.Minute, Silence: time.Hour, Ping: 5 * time.Second, Idle: 10 * time.Hour}
	post     = Head{Method: "POST", Authority: "receiver", Path: "/relay", ContentType: "application/json"}
)

// A frame is what a test compares of one that the client has sent.
type frame struct {
	Type   http2.FrameType
	Stream uint32
	// Last is END_STREAM, or for SETTINGS and PING the ACK flag.
	Last bool
	// Text is the data, the fields of a header block, or the name of an error code.
	Text string
}

var settingsAck = frame{Type: http2.FrameSettings, Last: true}

func data(stream uint32, text string, last bool) frame {
	return frame{http2.FrameData, stream, last, text}
}

func resetOfFirst(code http2.ErrCode) frame {
	return frame{http2.FrameRSTStream, 1, false, code.String()}
}

func goAway(code http2.ErrCode) frame { return frame{Type: http2.FrameGoAway, Text: code.String()} }

// A server is the other end of a client's connection, and does only what the test says.
type server struct {
	*http2.Framer
	t       *testing.T
	wire    net.Conn
	client  *Conn
	writes  atomic.Int32
	frames  chan frame
	encoder *hpack.Encoder
	block   bytes.Buffer
}

type countingConn struct {
	net.Conn
	writes *atomic.Int32
}

func (c countingConn) Write(p []byte) (int, error) {
	c.writes.Add(1)
	return c.Conn.Write(p)
}

// connected runs a test on a fake clock, with a server that has neither read nor written yet.
func connected(t *testing.T, test func(s *server)) {
	synctest.Test(t, func(t *testing.T) {
		near, far := net.Pipe()
		s := &server{Framer: http2.NewFramer(far, far), t: t, wire: far, frames: make(chan frame, 4096)}
		s.AllowIllegalWrites = true
		s.ReadMetaHeaders = hpack.NewDecoder(defaultTableSize, nil)
		s.encoder = hpack.NewEncoder(&s.block)
		s.SetMaxReadFrameSize(defaultFrameSize)
		s.client = New(countingConn{near, &s.writes}, timeouts)
		defer s.client.Close()
		test(s)
	})
}

// scripted is connected, after the exchange of settings.
func scripted(t *testing.T, test func(s *server), settings ...http2.Setting) {
	connected(t, func(s *server) {
		go s.listen()
		s.sent()
		s.set(settings...)
		test(s)
	})
}

func (s *server) listen() {
	_, _ = io.CopyN(io.Discard, s.wire, int64(len(http2.ClientPreface)))
	for {
		read, err := s.ReadFrame()
		if err != nil {
			return
		}
		f := frame{Type: read.Header().Type, Stream: read.Header().StreamID, Last: read.Header().Flags&1 != 0}
		switch read := read.(type) {
		case *http2.MetaHeadersFrame:
			for _, field := range read.Fields {
				f.Text += field.Name + "=" + field.Value +
					map[bool]string{true: "(sensitive) ", false: " "}[field.Sensitive]
			}
		case *http2.DataFrame:
			f.Text = string(read.Data())
		case *http2.PingFrame:
			f.Text = strings.TrimRight(string(read.Data[:]), "\x00")
		case *http2.RSTStreamFrame:
			f.Text = read.ErrCode.String()
		case *http2.GoAwayFrame:
			f.Text = read.ErrCode.String()
		}
		s.frames <- f
	}
}

// sent lets the client do all that it can, and returns its frames since the last call.
func (s *server) sent() (frames []frame) {
	for synctest.Wait(); len(s.frames) > 0; {
		frames = append(frames, <-s.frames)
	}
	return frames
}

func (s *server) want(frames ...frame) {
	s.t.Helper()
	equal(s.t, s.sent(), frames)
}

func (s *server) set(settings ...http2.Setting) {
	s.t.Helper()
	_ = s.WriteSettings(settings...)
	s.want(settingsAck)
}

func (s *server) encode(namesAndValues ...string) []byte {
	s.block.Reset()
	for i := 0; i < len(namesAndValues); i += 2 {
		_ = s.encoder.WriteField(hpack.HeaderField{Name: namesAndValues[i], Value: namesAndValues[i+1]})
	}
	return s.block.Bytes()
}

func (s *server) headers(stream uint32, last bool, namesAndValues ...string) {
	_ = s.WriteHeaders(http2.HeadersFrameParam{
		StreamID:      stream,
		BlockFragment: s.encode(namesAndValues...),
		EndStream:     last,
		EndHeaders:    true,
	})
}

func (s *server) acknowledge(stream uint32) { s.headers(stream, true, ":status", "204") }

// A call is a request under way.
type call struct {
	t      *testing.T
	cancel context.CancelFunc
	ended  atomic.Bool
	answer Answer
	err    error
}

// start makes a request in the background, and overwrites its body as soon as that is allowed.
func (s *server) start(head Head, text string) *call {
	ctx, cancel := context.WithCancel(s.t.Context())
	c := &call{t: s.t, cancel: cancel}
	body := []byte(text)
	go func() {
		defer c.ended.Store(true)
		c.err = s.client.Reserve(ctx)
		if c.err == nil {
			c.answer, c.err = s.client.Do(ctx, &head, Body{
				body[:len(body)/3], body[len(body)/3 : len(body)/2], body[len(body)/2:],
			})
		}
		clear(body)
	}()
	synctest.Wait()
	return c
}

// open is start for a test that does not care about the first frames.
func (s *server) open(text string) *call {
	defer s.sent()
	return s.start(post, text)
}

func (c *call) hasEnded() bool {
	synctest.Wait()
	return c.ended.Load()
}

func (c *call) wantAnswer(want Answer) {
	c.t.Helper()
	if !c.hasEnded() || c.err != nil {
		c.t.Fatalf("the request has no answer; its error is %v", c.err)
	}
	equal(c.t, c.answer, want)
}

// wantError also checks that the error claims to be ErrUnprocessed only if want is that.
func (c *call) wantError(want error, text string) {
	c.t.Helper()
	if !c.hasEnded() || c.err == nil {
		c.t.Fatal("the request has not failed")
	}
	if (want != nil && !errors.Is(c.err, want)) || !strings.Contains(c.err.Error(), text) ||
		errors.Is(c.err, ErrUnprocessed) != errors.Is(want, ErrUnprocessed) {
		c.t.Fatalf("the error is %q; want %v with %q", c.err, want, text)
	}
}

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Fatalf("-want +got:\n%.2000s", diff)
	}
}
