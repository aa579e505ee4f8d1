package restconf

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/go-chi/chi/v5"

	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/yang/codec"
)

// serveEvents is the event stream resource of RFC 8040, 6.3.
func (s *server) serveEvents(w http.ResponseWriter, r request) error {
	q, err := parseQuery(r, filterParameter, startParameter, stopParameter)
	if err != nil {
		return err
	}
	start, startErr := q.time(startParameter)
	stop, stopErr := q.time(stopParameter)
	if err := cmp.Or(startErr, stopErr); err != nil {
		return err
	}

	encoding := codec.Encoding(chi.URLParam(r.Request, "encoding"))
	stream, err := s.parent.Open(door.Opening{
		User:   r.user,
		Name:   chi.URLParam(r.Request, "stream"),
		Probe:  r.Method == http.MethodHead,
		Events: &door.Events{Encoding: encoding, Filter: q[filterParameter], Start: start, Stop: stop},
	})
	if bad, ok := errors.AsType[*door.TermError](err); ok {
		return badParameter(parameter(bad.Term), bad.Problem)
	} else if err != nil {
		return err
	}
	return s.sendEvents(w, r, stream)
}

func (q query) time(name parameter) (time.Time, error) {
	text, given := q[name]
	t, err := time.Parse(time.RFC3339, text)
	if given && err != nil {
		return t, badParameter(name, fmt.Sprintf("%q is not a date and time with a zone, such as 2026-01-01T00:00:00Z",
			text))
	}
	return t, nil
}
