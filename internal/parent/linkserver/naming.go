package linkserver

import (
	"cmp"
	"errors"
	"net/http"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/parent/roster"
)

// serveNumbers gives an agent that has only a name its id and source port.
func (s *server) serveNumbers(w http.ResponseWriter, r *http.Request) {
	asked, err := link.Next[link.Naming](link.NewReader(r.Body))
	if err := cmp.Or(err, link.CheckName(asked.Name)); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}

	var provenID *uint32
	if s.identify != nil {
		proven, err := s.identify(r.TLS)
		if err != nil {
			s.refuseSpeaker(w, r, err)
			return
		}
		provenID = &proven.ID
	}

	switch numbers, err := s.Roster.Names.Number(r.Context(), asked, provenID); {
	case errors.Is(err, roster.ErrNoPort):
		http.Error(w, err.Error(), http.StatusConflict)
	case err != nil:
		acknowledge(w, err)
	default:
		_ = link.Write(w, numbers) // An agent that gets no answer asks again.
	}
}
