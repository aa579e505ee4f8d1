package linkserver_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"testing/synctest"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/parent/parenttest"
)

// A timeless writer has the deadlines of HTTP/2, and lets none of them pass.
type timeless struct{ *httptest.ResponseRecorder }

func (timeless) SetWriteDeadline(time.Time) error { return nil }

func TestEveryAgentSurvivesTheSameStallHoweverRarelyItReports(t *testing.T) {
	const longestStall = 3500 * time.Millisecond
	for quiet, interval := range map[bool]time.Duration{false: link.Heartbeat, true: link.QuietHeartbeat} {
		synctest.Test(t, func(t *testing.T) {
			r, handler := newRig(t, nil)
			body, reports := io.Pipe()
			defer reports.Close()
			request := httptest.NewRequestWithContext(t.Context(), http.MethodPost, link.SessionRoute, body)
			parenttest.Go(t, func() { handler.ServeHTTP(timeless{httptest.NewRecorder()}, request) })

			hello := parenttest.Hello(1)
			hello.AnswersSurveys = quiet
			parenttest.Check(t, link.Write(reports, hello))
			survives := func(stall time.Duration) bool {
				parenttest.Check(t, link.Write(reports, link.Report{}))
				time.Sleep(interval + stall)
				synctest.Wait()
				return r.roster.Publisher(1) != nil
			}

			if !survives(longestStall - time.Millisecond) {
				t.Fatalf("quiet %t: cut off too soon", quiet)
			}
			if survives(longestStall) {
				t.Errorf("quiet %t: not cut off", quiet)
			}
		})
	}
}
