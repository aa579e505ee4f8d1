package h2

import (
	"context"
	"io"
	"strings"
	"testing"
	"time"

	"golang.org/x/net/http2"
)

func TestGoAwayTellsWhichRequestsWereNotProcessed(t *testing.T) {
	scripted(t, func(s *server) {
		first := s.open("a")
		second := s.open("b")
		third := s.open("c")
		equal(t, s.client.TryReserve(), true)
		_ = s.WriteGoAway(maxStreamID, http2.ErrCodeNo, nil)
		equal(t, third.hasEnded(), false)
		late := &call{t: s.t}
		late.answer, late.err = s.client.Do(s.t.Context(), &post, Body{})
		late.ended.Store(true)
		late.wantError(ErrUnprocessed, "GOAWAY")

		_ = s.WriteGoAway(3, http2.ErrCodeNo, nil)
		third.wantError(ErrUnprocessed, "GOAWAY")
		next := s.start(post, "d")
		s.acknowledge(3)
		second.wantAnswer(noContent)
		equal(t, next.hasEnded(), false)
		s.acknowledge(1)
		first.wantAnswer(noContent)
		next.wantError(ErrSpent, "GOAWAY")
		s.want(goAway(http2.ErrCodeNo))
	})
}

func TestOnlyARefusedStreamCountsAsUnprocessed(t *testing.T) {
	scripted(t, func(s *server) {
		refused := s.open("a")
		aborted := s.open("b")
		lost := s.open("c")
		_ = s.WriteRSTStream(1, http2.ErrCodeRefusedStream)
		refused.wantError(ErrUnprocessed, "REFUSED_STREAM")
		_ = s.WriteRSTStream(3, http2.ErrCodeInternal)
		aborted.wantError(nil, "INTERNAL_ERROR")
		s.want()
		_ = s.wire.Close()
		lost.wantError(io.EOF, "")
	})
}

func TestAPingIsAnswered(t *testing.T) {
	scripted(t, func(s *server) {
		_ = s.WritePing(false, [8]byte([]byte("12345678")))
		_ = s.WritePing(true, [8]byte{})
		s.want(frame{Type: http2.FramePing, Last: true, Text: "12345678"})
	})
}

// The sleeps below move the fake clock.

func TestAPingFindsADeadServer(t *testing.T) {
	scripted(t, func(s *server) {
		for range 2 {
			time.Sleep(timeouts.Silence - 1)
			s.want()
			time.Sleep(time.Nanosecond)
			s.want(frame{Type: http2.FramePing})
			_ = s.WritePing(true, [8]byte{})
		}
		time.Sleep(timeouts.Silence)
		c := s.open("a")
		time.Sleep(timeouts.Ping - 1)
		equal(t, c.hasEnded(), false)
		time.Sleep(time.Nanosecond)
		c.wantError(nil, "did not answer a ping")
	})
}

func TestEachRequestHasItsOwnTimeForAnAnswer(t *testing.T) {
	scripted(t, func(s *server) {
		time.Sleep(time.Second)
		first := s.open("a")
		time.Sleep(time.Second)
		second := s.open("b")
		time.Sleep(timeouts.Answer - time.Second - 1)
		s.want()
		time.Sleep(time.Nanosecond)
		first.wantError(ErrTimeout, "")
		s.want(resetOfFirst(http2.ErrCodeCancel))
		s.acknowledge(3)
		second.wantAnswer(noContent)
	})
}

func TestARequestAfterARestTimesOutInTime(t *testing.T) {
	scripted(t, func(s *server) {
		time.Sleep(2 * timeouts.Answer / looks)
		s.set()
		c := s.open("a")
		time.Sleep(timeouts.Answer - 1)
		equal(t, c.hasEnded(), false)
		time.Sleep(time.Nanosecond)
		equal(t, c.hasEnded(), true)
		c.wantError(ErrTimeout, "")
	})
}

func TestTheTimeForAnAnswerCountsFromTheLastProgress(t *testing.T) {
	scripted(t, func(s *server) {
		ignored := s.open("a")
		slow := s.open(strings.Repeat("b", defaultWindow+2000))
		// The server opens the window for the rest, and then as it works through its buffer.
		for range 10 {
			time.Sleep(timeouts.Answer / 2)
			_ = s.WriteWindowUpdate(0, 1000)
		}
		ignored.wantError(ErrTimeout, "")
		equal(t, slow.hasEnded(), false)
		time.Sleep(timeouts.Answer + timeouts.Answer/looks)
		slow.wantError(ErrTimeout, "")
	}, window(maxWindow))
}

func TestARequestTimesOutBehindAStuckWrite(t *testing.T) {
	connected(t, func(s *server) {
		_ = s.WriteSettings()
		s.sent()
		c := s.start(post, "a")
		time.Sleep(timeouts.Answer)
		c.wantError(ErrTimeout, "")
	})
}

func TestAnIdleConnectionEnds(t *testing.T) {
	scripted(t, func(s *server) {
		for range timeouts.Idle/(timeouts.Silence/2) - 1 {
			time.Sleep(timeouts.Silence / 2)
			s.set()
		}
		time.Sleep(timeouts.Silence / 2)
		s.want(goAway(http2.ErrCodeNo))
		s.start(post, "a").wantError(ErrSpent, "idle")
	})
}

func TestDrainWaitsForAnswersButNotForEver(t *testing.T) {
	scripted(t, func(s *server) {
		s.open("a")
		began := time.Now()
		ctx, cancel := context.WithTimeout(s.t.Context(), time.Second)
		defer cancel()
		equal(t, s.client.Drain(ctx) != nil, true)
		equal(t, time.Since(began), time.Second)
		time.AfterFunc(time.Second, func() { s.acknowledge(1) })
		equal(t, s.client.Drain(s.t.Context()), nil)
		equal(t, time.Since(began), 2*time.Second)
	})
}
