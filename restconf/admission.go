package restconf

import (
	"net/http"
	"slices"

	"github.com/linecast/linecast/internal/parent/admission"
)

// limited holds a handler to its user's limits.
func (s *server) limited(serve handler) handler {
	return func(w http.ResponseWriter, r request) error {
		ticket, err := s.gate.Enter(r.user.Name, false)
		if err != nil {
			return err
		}
		defer ticket.Leave()

		if slices.Contains(readMethods, r.Method) {
			if err := ticket.AwaitRead(r.Context()); err != nil {
				return err
			}
		}
		r.ticket = ticket
		return serve(replyWriter{w, ticket}, r)
	}
}

// streaming is limited for a handler whose reply has no end.
func (s *server) streaming(serve handler) handler {
	return func(w http.ResponseWriter, r request) error {
		t, err := s.gate.Enter(r.user.Name, true)
		if err != nil {
			return err
		}
		defer t.Leave()
		return serve(w, r)
	}
}

// A replyWriter ends a request's turns before its reply, so that nobody waits for a slow reader.
type replyWriter struct {
	http.ResponseWriter
	ticket *admission.Ticket
}

func (w replyWriter) Write(body []byte) (int, error) {
	w.ticket.EndTurns()
	return w.ResponseWriter.Write(body)
}
