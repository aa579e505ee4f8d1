package h2

import (
	"strings"
	"testing"

	"golang.org/x/net/http2"
)

func TestAnAnswerMayHaveEveryKindOfPart(t *testing.T) {
	scripted(t, func(s *server) {
		c := s.open("a")
		s.headers(1, false, ":status", "100")
		s.headers(1, false, ":status", "103", "location", "/interim")
		block := s.encode(":status", "503", "retry-after", "120")
		_ = s.WriteHeaders(http2.HeadersFrameParam{StreamID: 1, BlockFragment: block[:2], PadLength: 3})
		_ = s.WriteContinuation(1, false, block[2:6])
		_ = s.WriteContinuation(1, true, block[6:])
		_ = s.WriteDataPadded(1, false, []byte("try "), make([]byte, 9))
		_ = s.WriteRawFrame(0xfe, 0, 1, []byte("an extension"))
		_ = s.WriteData(1, false, []byte("later"))
		equal(t, c.hasEnded(), false)
		s.headers(1, true, "retry-after", "1")
		c.wantAnswer(Answer{Status: 503, RetryAfter: "120", Body: []byte("try later")})
		s.want()
	})
}

func TestAnAnswerMayComeBeforeTheBodyIsSent(t *testing.T) {
	scripted(t, func(s *server) {
		c := s.open("0123456789")
		s.headers(1, true, ":status", "413")
		c.wantAnswer(Answer{Status: 413})
		s.want(resetOfFirst(http2.ErrCodeCancel))

		c = s.open("0123456789")
		s.headers(3, false, ":status", "200")
		_ = s.WriteWindowUpdate(3, 6)
		s.want(data(3, "456789", true))
		_ = s.WriteRSTStream(3, http2.ErrCodeInternal)
		c.wantAnswer(Answer{Status: 200})

		c = s.open("0123456789")
		s.headers(5, false, ":status", "200")
		_ = s.WriteRSTStream(5, http2.ErrCodeInternal)
		c.wantError(nil, "INTERNAL_ERROR")
	}, window(4))
}

func TestAnEarlySuccessCountsOnceTheServerHasReadTheBody(t *testing.T) {
	scripted(t, func(s *server) {
		c := s.open("0123456789")
		s.acknowledge(1)
		s.want()
		_ = s.WriteWindowUpdate(1, 6)
		s.want(data(1, "456789", true), frame{Type: http2.FramePing, Text: "\x00\x00\x00\x01"})
		equal(t, c.hasEnded(), false)
		_ = s.WritePing(true, [8]byte{3: 1})
		c.wantAnswer(noContent)

		c = s.open("0123456789")
		s.acknowledge(3)
		_ = s.WriteRSTStream(3, http2.ErrCodeNo)
		c.wantError(ErrCutShort, "NO_ERROR")
	}, window(4))
}

func TestALongAnswerIsCutShortAndItsWindowGivenBack(t *testing.T) {
	scripted(t, func(s *server) {
		c := s.open("a")
		s.headers(1, false, ":status", "400")
		for range receiveWindow/2/10_000 + 1 {
			_ = s.WriteData(1, false, make([]byte, 10_000))
		}
		c.wantAnswer(Answer{Status: 400, Body: make([]byte, MaxBody)})
		s.want(resetOfFirst(http2.ErrCodeCancel), frame{Type: http2.FrameWindowUpdate})
	})
}

func TestAMalformedAnswerEndsOnlyItsStream(t *testing.T) {
	for name, answer := range map[string]func(s *server){
		"no status":              func(s *server) { s.headers(1, true, "location", "/") },
		"a status in words":      func(s *server) { s.headers(1, true, ":status", "yes") },
		"a status of 4 digits":   func(s *server) { s.headers(1, true, ":status", "0200") },
		"only an interim answer": func(s *server) { s.headers(1, true, ":status", "100") },
		"data first":             func(s *server) { _ = s.WriteData(1, true, []byte("ok")) },
	} {
		t.Run(name, func(t *testing.T) {
			scripted(t, func(s *server) {
				first, second := s.open("a"), s.open("b")
				answer(s)
				first.wantError(errMalformed, "")
				s.want(resetOfFirst(http2.ErrCodeProtocol))
				s.acknowledge(3)
				second.wantAnswer(noContent)
			})
		})
	}
}

func TestAViolationEndsTheConnectionWithItsCode(t *testing.T) {
	for name, test := range map[string]struct {
		code http2.ErrCode
		act  func(s *server)
	}{
		"an idle stream": {http2.ErrCodeProtocol, func(s *server) { s.acknowledge(3) }},
		"a push": {http2.ErrCodeProtocol, func(s *server) {
			_ = s.WritePushPromise(http2.PushPromiseParam{StreamID: 1, PromiseID: 2, EndHeaders: true})
		}},
		"a stray fragment": {http2.ErrCodeProtocol, func(s *server) { _ = s.WriteContinuation(1, true, nil) }},
		"a tiny frame size": {http2.ErrCodeProtocol, func(s *server) {
			_ = s.WriteSettings(http2.Setting{ID: http2.SettingMaxFrameSize})
		}},
		"an empty update": {http2.ErrCodeProtocol, func(s *server) { _ = s.WriteWindowUpdate(1, 0) }},
		"a huge frame": {http2.ErrCodeFrameSize, func(s *server) {
			_ = s.WriteData(1, false, make([]byte, defaultFrameSize+1))
		}},
		"a huge window": {http2.ErrCodeFlowControl, func(s *server) { _ = s.WriteWindowUpdate(0, maxWindow) }},
		"a window made huge": {http2.ErrCodeFlowControl, func(s *server) {
			_ = s.WriteWindowUpdate(1, 2)
			_ = s.WriteSettings(window(maxWindow))
		}},
		"an unknown index": {http2.ErrCodeCompression, func(s *server) {
			_ = s.WriteHeaders(http2.HeadersFrameParam{StreamID: 1, BlockFragment: []byte{0xfe}, EndHeaders: true})
		}},
		"endless fragments": {http2.ErrCodeEnhanceYourCalm, func(s *server) {
			_ = s.WriteHeaders(http2.HeadersFrameParam{StreamID: 1})
			for range maxHeaderBlock / frameHeaderSize {
				_ = s.WriteContinuation(1, false, nil)
			}
		}},
	} {
		t.Run(name, func(t *testing.T) {
			scripted(t, func(s *server) {
				c := s.open("a")
				test.act(s)
				c.wantError(nil, "broke the rules")
				s.want(goAway(test.code))
			})
		})
	}
}

func TestSettingsMustComeFirst(t *testing.T) {
	connected(t, func(s *server) {
		go s.listen()
		c := s.open("a")
		_ = s.WritePing(false, [8]byte{})
		c.wantError(ErrSpent, "not SETTINGS")
	})
}

func TestRepliesDoNotPileUpForAServerThatDoesNotRead(t *testing.T) {
	connected(t, func(s *server) {
		_ = s.WriteSettings()
		s.sent() // The writer is now stuck, so the request is never opened.
		c := s.start(post, strings.Repeat("a", 10))
		for range 2 * maxBacklog / (frameHeaderSize + 8) {
			if s.WritePing(false, [8]byte{}) != nil {
				break
			}
		}
		c.wantError(ErrUnprocessed, "does not read")
	})
}
