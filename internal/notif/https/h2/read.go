package h2

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"golang.org/x/net/http2"
)

// A reader acts on what the server sends. Its methods that take a frame are called with the connection's lock.
type reader struct {
	*Conn
	input   *bufio.Reader
	frames  *http2.Framer
	credit  http2.WindowUpdateFrame
	decoder *fieldDecoder
	block   headerBlock
	greeted bool
	// consumed is how much of the connection's receive window has not been given back.
	consumed uint32
}

// A noticingReader records when the server was last heard: once for each read, not for each frame.
type noticingReader struct{ *Conn }

func (r noticingReader) Read(p []byte) (int, error) {
	n, err := r.wire.Read(p)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.lastHeard = time.Now()
	return n, err
}

func newReader(c *Conn) *reader {
	r := &reader{Conn: c, input: bufio.NewReaderSize(noticingReader{c}, defaultFrameSize)}
	r.frames = http2.NewFramer(nil, r.input)
	r.frames.SetMaxReadFrameSize(defaultFrameSize)
	r.frames.SetReuseFrames()
	r.decoder = newFieldDecoder()
	return r
}

func (r *reader) run() {
	for ended := false; !ended; {
		frame, err := r.next()
		r.mu.Lock()
		if err != nil {
			r.fail(r.explain(err))
		} else if err = r.handle(frame); err != nil {
			r.fail(err)
		} else if r.out.Len() > maxBacklog {
			// RFC 9113, 10.5
			r.fail(violation{http2.ErrCodeEnhanceYourCalm, errors.New("it asks for replies and does not read them")})
		}
		ended = r.err != nil
		r.mu.Unlock()
	}
}

// next reuses one WINDOW_UPDATE. The framer would allocate each, and their number grows with the data.
func (r *reader) next() (http2.Frame, error) {
	const creditSize = 4
	header, err := r.frames.ReadFrameHeader()
	if err != nil {
		return nil, err
	}
	if header.Type == http2.FrameWindowUpdate && header.Length == creditSize {
		if payload, err := r.input.Peek(creditSize); err == nil && binary.BigEndian.Uint32(payload)&maxWindow != 0 {
			increment := binary.BigEndian.Uint32(payload) & maxWindow
			r.credit = http2.WindowUpdateFrame{FrameHeader: header, Increment: increment}
			_, err = r.input.Discard(creditSize)
			return &r.credit, err
		}
	}
	return r.frames.ReadFrameForHeader(header)
}

// explain takes a malformed frame for an error of the connection,
// even where that of a stream would do (RFC 9113, 5.4.1).
func (r *reader) explain(err error) error {
	if code, ok := errors.AsType[http2.ConnectionError](err); ok {
		return violation{http2.ErrCode(code), cmp.Or(r.frames.ErrorDetail(), err)}
	} else if onStream, ok := errors.AsType[http2.StreamError](err); ok {
		return violation{onStream.Code, err}
	} else if errors.Is(err, http2.ErrFrameTooLarge) {
		return violation{http2.ErrCodeFrameSize, errors.New("a frame is too large")}
	}
	return cmp.Or(r.spent, err)
}

func (r *reader) handle(frame http2.Frame) error {
	header := frame.Header()
	if !r.greeted && (header.Type != http2.FrameSettings || header.Flags.Has(http2.FlagSettingsAck)) {
		return violation{http2.ErrCodeProtocol, errors.New("its first frame is not SETTINGS")} // RFC 9113, 3.4
	}

	switch frame.(type) {
	case *http2.HeadersFrame, *http2.DataFrame, *http2.RSTStreamFrame, *http2.WindowUpdateFrame:
		if id := header.StreamID; id != 0 && (id%2 == 0 || id >= r.nextID) {
			// RFC 9113, 5.1
			return violation{http2.ErrCodeProtocol, fmt.Errorf("%s on a stream that was never opened", header.Type)}
		}
	}

	// The stream is nil if it has ended here; frames that were already on their way are dropped.
	switch s := r.open[header.StreamID]; frame := frame.(type) {
	case *http2.HeadersFrame:
		r.block = headerBlock{endsStream: frame.StreamEnded()}
		return r.onFragment(s, frame.HeaderBlockFragment(), frame.HeadersEnded())
	case *http2.ContinuationFrame:
		return r.onFragment(s, frame.HeaderBlockFragment(), frame.HeadersEnded())
	case *http2.DataFrame:
		r.onData(s, frame)
	case *http2.RSTStreamFrame:
		r.onReset(s, frame.ErrCode)
	case *http2.WindowUpdateFrame:
		return r.onWindowUpdate(s, frame)
	case *http2.SettingsFrame:
		return r.onSettings(frame)
	case *http2.PingFrame:
		r.onPing(frame)
	case *http2.GoAwayFrame:
		r.onGoAway(frame)
	case *http2.PushPromiseFrame:
		return violation{http2.ErrCodeProtocol, errors.New("it pushes, which is turned off")} // RFC 9113, 6.6
	}
	return nil
}
