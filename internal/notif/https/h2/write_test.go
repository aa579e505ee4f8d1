package h2

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"golang.org/x/net/http2"
)

var noContent = Answer{Status: 204}

func posted(stream uint32, length int) frame {
	return frame{
		http2.FrameHeaders,
		stream,
		false,
		fmt.Sprintf(":method=POST :scheme=https :authority=receiver :path=/relay content-type=application/json "+
			"content-length=%d ", length),
	}
}

func window(size uint32) http2.Setting {
	return http2.Setting{ID: http2.SettingInitialWindowSize, Val: size}
}

func concurrency(limit uint32) http2.Setting {
	return http2.Setting{ID: http2.SettingMaxConcurrentStreams, Val: limit}
}

func dataLengths(frames []frame) (lengths []int) {
	for _, f := range frames {
		if f.Type == http2.FrameData {
			lengths = append(lengths, len(f.Text))
		}
	}
	return lengths
}

func TestEachRequestHasItsOwnFields(t *testing.T) {
	scripted(t, func(s *server) {
		get := Head{Method: "GET", Authority: "receiver", Path: "/capabilities", Authorization: "Basic dTpw"}
		for id := uint32(1); id < 32; id += 2 {
			if text := strings.Repeat("ab", int(id)); id/8%2 == 0 {
				s.start(post, text)
				s.want(posted(id, len(text)), data(id, text, true))
			} else {
				s.start(get, "")
				s.want(frame{
					http2.FrameHeaders,
					id,
					true,
					":method=GET :scheme=https :authority=receiver :path=/capabilities " +
						"authorization=Basic dTpw(sensitive) ",
				})
			}
		}
	})
}

func TestASmallerHeaderTableIsHonoured(t *testing.T) {
	scripted(t, func(s *server) {
		s.open("a")
		s.open("b")
		s.ReadMetaHeaders.SetMaxDynamicTableSize(0)
		s.set(http2.Setting{ID: http2.SettingHeaderTableSize, Val: 0})
		for id := uint32(5); id < 11; id += 2 {
			s.start(post, "c")
			s.want(posted(id, 1), data(id, "c", true))
		}
	})
}

func TestALongHeaderBlockIsContinued(t *testing.T) {
	scripted(t, func(s *server) {
		path := "/" + strings.Repeat("~", 2*defaultFrameSize)
		s.start(Head{Method: "GET", Path: path}, "")
		s.want(frame{http2.FrameHeaders, 1, true, ":method=GET :scheme=https :path=" + path + " "})
	})
}

func TestWaitingRequestsShareOneWrite(t *testing.T) {
	connected(t, func(s *server) {
		_ = s.WriteSettings()
		for range 64 {
			s.start(post, "update") // The first write is stuck, since the server does not read yet.
		}
		go s.listen()
		equal(t, len(dataLengths(s.sent())), 64)
		if writes := s.writes.Load(); writes > 2 {
			t.Errorf("the preface and 64 requests took %d writes", writes)
		}
	})
}

func TestTheStreamWindowFollowsUpdatesAndSettings(t *testing.T) {
	scripted(t, func(s *server) {
		s.start(post, "0123456789")
		s.want(posted(1, 10), data(1, "0123", false))
		s.start(post, "ab")
		s.want(posted(3, 2), data(3, "ab", true))
		s.set(window(1)) // The first stream's window is now -3.
		_ = s.WriteWindowUpdate(1, 3)
		s.want()
		_ = s.WriteWindowUpdate(1, 2)
		s.want(data(1, "45", false))
		_ = s.WriteSettings(window(100))
		s.want(settingsAck, data(1, "6789", true))
	}, window(4))
}

func TestTheConnectionWindowAndFrameSizeAreHonoured(t *testing.T) {
	scripted(t, func(s *server) {
		s.start(post, strings.Repeat("x", defaultWindow+30_000))
		equal(t, dataLengths(s.sent()), []int{16384, 16384, 16384, 16383})
		s.start(post, "ab")
		s.want(posted(3, 2))
		s.SetMaxReadFrameSize(20_000)
		s.set(http2.Setting{ID: http2.SettingMaxFrameSize, Val: 20_000})
		_ = s.WriteWindowUpdate(0, 30_001)
		equal(t, dataLengths(s.sent()), []int{20_000, 10_000, 1})
	}, window(1<<20))
}

func TestALargeBodyTakesTurnsWithOthers(t *testing.T) {
	scripted(t, func(s *server) {
		s.open(strings.Repeat("x", 4*batchSize))
		s.open("small")
		_ = s.WriteWindowUpdate(0, 1<<20)
		frames := s.sent()
		total := defaultWindow
		for _, length := range dataLengths(frames) {
			total += length
		}
		equal(t, total, 4*batchSize+len("small"))
		equal(t, frames[len(frames)-1].Stream, 1)
	}, window(1<<20))
}

func TestTheLimitOnStreamsIsHonoured(t *testing.T) {
	scripted(t, func(s *server) {
		s.open("a")
		s.start(post, "b")
		s.want()
		s.acknowledge(1)
		s.want(posted(3, 1), data(3, "b", true))

		// The limit falls between a reservation and its request.
		s.set(concurrency(2))
		equal(t, []bool{s.client.TryReserve(), s.client.TryReserve()}, []bool{true, false})
		s.set(concurrency(1))
		go func() { _, _ = s.client.Do(s.t.Context(), &post, Body{[]byte("c")}) }()
		s.want()
		s.acknowledge(3)
		s.want(posted(5, 1), data(5, "c", true))
	}, concurrency(1))
}

func TestAServerCannotRaiseTheLimitOnStreamsWithoutBound(t *testing.T) {
	scripted(t, func(s *server) {
		for range maxStreams {
			equal(t, s.client.TryReserve(), true)
		}
		equal(t, s.client.TryReserve(), false)
	}, concurrency(1<<31))
}

func TestCancellingResetsTheStreamAndFreesTheBody(t *testing.T) {
	scripted(t, func(s *server) {
		c := s.open("0123456789")
		c.cancel()
		c.wantError(context.Canceled, "")
		s.want(resetOfFirst(http2.ErrCodeCancel))
		_ = s.WriteWindowUpdate(1, 100)
		s.headers(1, true, ":status", "200", "location", "/late")
		s.want()

		// The late answer has put its field in the table.
		c = s.open("a")
		s.headers(3, true, ":status", "307", "location", "/late")
		c.wantAnswer(Answer{Status: 307, Location: "/late"})
	}, window(4), concurrency(1))
}

func TestTheLastStreamIdentifierEndsTheConnection(t *testing.T) {
	scripted(t, func(s *server) {
		s.client.mu.Lock()
		s.client.nextID = maxStreamID
		s.client.mu.Unlock()
		last, next := s.open("a"), s.open("b")
		s.acknowledge(maxStreamID)
		last.wantAnswer(noContent)
		next.wantError(ErrSpent, "identifiers")
	})
}
