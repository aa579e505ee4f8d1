package receiver

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/linecast/linecast/internal/receiver/message"
)

func numbered(number int) string {
	return fmt.Sprintf(`{"ietf-yp-notification:envelope":{"event-time":"2026-01-01T00:00:00Z","hostname":"r1",`+
		`"sequence-number":%d,"contents":{"ietf-yang-push:push-update":{"id":7}}}}`, number)
}

// A trickle is a request's body that yields a byte at each pause, and the connection that has its deadline.
type trickle struct {
	*httptest.ResponseRecorder
	text     io.Reader
	pause    time.Duration
	deadline time.Time
}

func (c *trickle) SetReadDeadline(deadline time.Time) error {
	c.deadline = deadline
	return nil
}

func (c *trickle) Read(p []byte) (int, error) {
	if time.Sleep(c.pause); time.Now().After(c.deadline) {
		return 0, os.ErrDeadlineExceeded
	}
	return c.text.Read(p[:1])
}

func wantStatus(t *testing.T, r *Receiver, number int, pause time.Duration, want int) {
	t.Helper()
	c := &trickle{ResponseRecorder: httptest.NewRecorder(), text: strings.NewReader(numbered(number)), pause: pause}
	request := httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/relay-notification", c)
	request.Header.Set("Content-Type", "application/json")
	if r.Handler(nil).ServeHTTP(c, request); c.Code != want {
		t.Errorf("message %d got %d %s; want %d", number, c.Code, c.Body, want)
	}
}

func TestOnlyAnUploadThatStallsTimesOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := New(Config{Log: slog.New(slog.DiscardHandler)})
		wantStatus(t, r, 1, 30*time.Second, http.StatusNoContent)
		wantStatus(t, r, 2, 2*time.Minute, http.StatusRequestTimeout)
	})
}

func TestAMessageIsUndeliveredOnlyIfNoRetryDeliversIt(t *testing.T) {
	var failure error
	output := func(context.Context, *message.Message) error { return failure }
	r := New(Config{Log: slog.New(slog.DiscardHandler), Outputs: []Output{output}})
	wantUndelivered := func(want int) {
		t.Helper()
		if got := r.Totals(); got.Undelivered != want || got.Refused != 0 {
			t.Errorf("the totals are %+v; want %d undelivered", got, want)
		}
	}

	failure = message.ErrTooLarge
	wantStatus(t, r, 1, 0, http.StatusRequestEntityTooLarge)
	failure = errors.New("the broker is away")
	for _, number := range []int{1, 2, 2} {
		wantStatus(t, r, number, 0, http.StatusServiceUnavailable)
	}
	failure = nil
	wantStatus(t, r, 1, 0, http.StatusNoContent)
	r.tick(time.Now())
	wantUndelivered(0)
	r.tick(time.Now().Add(time.Hour))
	wantUndelivered(1)

	failure = message.ErrTooLarge
	wantStatus(t, r, 3, 0, http.StatusRequestEntityTooLarge)
	r.Finish(time.Now())
	wantUndelivered(2)
}
