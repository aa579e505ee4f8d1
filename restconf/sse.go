package restconf

import (
	"context"
	"errors"
	"net"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"
	"golang.org/x/sync/errgroup"

	"github.com/linecast/linecast/internal/auth"
	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/process/serve"
)

// serveStream sends a dynamic subscription's messages as server-sent events (RFC 8650, 3.4).
func (s *server) serveStream(w http.ResponseWriter, r request) error {
	name := chi.URLParam(r.Request, "name")
	stream, err := s.parent.Open(door.Opening{User: r.user, Name: name, Probe: r.Method == http.MethodHead})
	if err != nil {
		return err
	}
	return s.sendEvents(w, r, stream)
}

// sendEvents writes the messages of a stream, for as long as the request's credentials are good.
func (s *server) sendEvents(w http.ResponseWriter, r request, stream door.Stream) error {
	control := http.NewResponseController(w)
	w.Header().Set("Content-Type", "text/event-stream")
	if r.Method == http.MethodHead { // RFC 8040, 4.2.
		return nil
	}
	defer serve.MarkerOf(r.Request).Hold(door.DSCPOf(stream))()
	_ = control.Flush() // If the client has gone, Serve finds out.

	send := func(event ...[]byte) error {
		_, err := (*net.Buffers)(&event).WriteTo(w)
		// Each write has set a deadline, which must not run on while the stream is idle.
		if err = errors.Join(err, control.Flush(), control.SetWriteDeadline(time.Time{})); errors.Is(err,
			os.ErrDeadlineExceeded) {
			s.access.Log.Warn("closed a stream", "user", r.user.Name, "reason",
				limit.WriteTime.Expired("its reader is too slow", s.limits.WriteTime))
		}
		return err
	}
	connected, hangUp := context.WithCancel(r.Context())
	defer hangUp()
	guard, allowed := errgroup.WithContext(connected)
	guard.Go(func() error { return r.identity.AwaitLapse(allowed) })
	stream.Serve(allowed, func(message []byte) error {
		if message == nil {
			return send(comment("keep-alive"))
		}
		return send([]byte("data: "), message, []byte("\n\n"))
	})
	hangUp()
	lapse := guard.Wait()
	if refusal, ok := errors.AsType[auth.Refusal](lapse); ok {
		_ = send(comment(string(refusal))) // The stream ends either way.
	} else if lapse != nil {
		s.access.Log.Error("cannot check credentials, so a stream ends", "error", lapse)
	}
	return lapse
}

// comment keeps a text on one line, since a line break would begin a field.
func comment(text string) []byte {
	return []byte(": " + strings.Join(strings.Fields(text), " ") + "\n\n")
}
