package e2e

import (
	"fmt"
	"net/http"
	"slices"
	"sync/atomic"
	"testing"
	"time"
)

// answerOnce gives the next update to the function, and returns that request and the same publisher's next two.
func (s *station) answerOnce(answer func(http.ResponseWriter, visit)) (answered, next, afterNext visit) {
	s.t.Helper()
	var chosen atomic.Pointer[visit]
	s.follow(func(w http.ResponseWriter, v visit) bool {
		if v.event.kind != update || !chosen.CompareAndSwap(nil, &v) {
			return false
		}
		answer(w, v)
		return true
	})
	var visits []visit
	eventually(s.t, "two more requests come", func() bool {
		if v := chosen.Load(); v != nil {
			visits = s.visitsFrom(v.from.Port())
			visits = visits[slices.IndexFunc(visits, func(each visit) bool { return each.Request == v.Request }):]
		}
		return len(visits) >= 3
	})
	return visits[0], visits[1], visits[2]
}

func flowingStation(t *testing.T, http1 bool) (*node, *station) {
	t.Helper()
	n := newNode(t, 1)
	s := newStation(t)
	s.http1 = http1
	s.listen()
	n.useStation(s, instance{})
	n.configure(1, allInterfaces)
	s.nextFrom(1)
	return n, s
}

func TestEachClassOfStatusHasItsConsequence(t *testing.T) {
	t.Parallel()
	n, s := flowingStation(t, false)
	for status, want := range map[int]string{
		200: "acknowledged", 202: "acknowledged", 408: "retried", 429: "retried", 500: "retried", 503: "retried",
		421: "retried", 413: "retried", 307: "rejected", 400: "rejected", 401: "rejected",
	} {
		answered, next, afterNext := s.answerOnce(func(w http.ResponseWriter, _ visit) {
			w.Header().Set("Location", "/elsewhere")
			w.WriteHeader(status)
		})
		got := "acknowledged"
		if next.URL.Path == "/notif/capabilities" {
			got = map[uint32]string{0: "retried", 1: "rejected"}[afterNext.event.sequence-answered.event.sequence]
		} else {
			wantEqual(t, "the next number", next.event.sequence, answered.event.sequence+1)
		}
		wantEqual(t, fmt.Sprint("what ", status, " leads to"), got, want)
	}
	eventually(t, "each is counted", func() bool {
		delivery := n.receiver(1).Delivery
		return delivery.Retried == 6 && delivery.Rejected == 3 && delivery.Dropped == 0
	})

	for status, reason := range map[int]string{
		422: `422 Unprocessable Entity: "no such card"`,
		308: `to "/elsewhere"; redirects are not followed`,
	} {
		s.follow(func(w http.ResponseWriter, _ visit) bool {
			w.Header().Set("Location", "/elsewhere")
			http.Error(w, "no such card", status)
			return true
		})
		n.awaitLastError(1, reason)
	}
	if slices.ContainsFunc(s.visitsFrom(0), func(v visit) bool { return v.URL.Path == "/elsewhere" }) {
		t.Error("a redirect was followed")
	}
}

func TestRetryAfterIsHonoured(t *testing.T) {
	t.Parallel()
	n, s := flowingStation(t, false)
	for _, value := range []func() string{
		func() string { return "1" },
		func() string { return time.Now().Add(2 * time.Second).UTC().Format(http.TimeFormat) },
	} {
		answered, next, _ := s.answerOnce(func(w http.ResponseWriter, _ visit) {
			w.Header().Set("Retry-After", value())
			w.WriteHeader(http.StatusTooManyRequests)
		})
		if waited := next.at.Sub(answered.at); waited < time.Second {
			t.Errorf("the publisher came back after %v", waited)
		}
	}
	wantNoGap(t, n.ports[1], s.all)
}

func TestAStalledOrAbortedRequestIsRepeated(t *testing.T) {
	t.Parallel()
	for name, http1 := range map[string]bool{"HTTP/2": false, "HTTP/1.1": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			n, s := flowingStation(t, http1)
			for _, fault := range []func(http.ResponseWriter, visit){
				func(http.ResponseWriter, visit) { panic(http.ErrAbortHandler) },
				func(_ http.ResponseWriter, v visit) { <-v.Context().Done() },
			} {
				failed, next, again := s.answerOnce(fault)
				wantEqual(t, "the request after the error", next.URL.Path, "/notif/capabilities")
				wantEqual(t, "the repetition", again.event.text, failed.event.text)
			}
			s.skip()
			s.nextFrom(1)
			wantNoGap(t, n.ports[1], s.all)
		})
	}
}

func TestAnAgentAsksForCapabilitiesOnceAndNeedsNone(t *testing.T) {
	t.Parallel()
	for _, status := range []int{http.StatusNotFound, http.StatusNotImplemented} {
		n := newNode(t, 1)
		s := newStation(t)
		s.follow(func(w http.ResponseWriter, v visit) bool {
			if v.Method == http.MethodGet {
				w.WriteHeader(status)
			}
			return v.Method == http.MethodGet
		})
		s.listen()
		n.useStation(s, instance{})
		n.configureMany(5, allInterfaces, 10)
		s.awaitUpdatesOfAll(5)
		for i, v := range s.visitsFrom(n.ports[1]) {
			if (v.Method == http.MethodGet) != (i == 0) {
				t.Fatalf("request %d is a %s", i, v.Method)
			}
		}
	}
}
