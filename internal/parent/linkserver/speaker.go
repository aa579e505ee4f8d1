package linkserver

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/process/serve"
)

// Identify returns the publisher id and the data for which a connection may speak at this moment.
type Identify func(*tls.ConnectionState) (pki.Enrolment, error)

var errOtherID = errors.New("an agent cannot speak for another id")

func (s *server) identifying(next http.Handler) http.Handler {
	if s.identify == nil {
		return next
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, err := s.identify(r.TLS); err != nil {
			s.refuseSpeaker(w, r, err)
			return
		}
		serve.SignIn(r)
		next.ServeHTTP(w, r)
	})
}

// speaksFor returns the paths to which the credentials are limited, if they are.
func (s *server) speaksFor(r *http.Request, id uint32) (owns []string, err error) {
	if s.identify == nil {
		return nil, nil
	}
	proven, err := s.identify(r.TLS)
	if err == nil && proven.ID != id {
		err = fmt.Errorf("its credentials are those of publisher %d, not %d: %w", proven.ID, id, errOtherID)
	}
	return proven.Owns, err
}

// watchCredentials does not let a revocation wait for a quiet heartbeat. The report that it brings on ends the session.
func (s *server) watchCredentials(session *http.Request, agent *roster.Publisher) {
	for s.identify != nil {
		select {
		case <-agent.Gone():
			return
		case <-time.After(time.Until(link.NextBeat(time.Now(), link.Heartbeat))):
		}
		if _, err := s.speaksFor(session, agent.ID()); errors.Is(err, pki.ErrRevoked) {
			agent.Prompt()
		}
	}
}

// admitSpeaker has answered the request if it returns false.
func (s *server) admitSpeaker(w http.ResponseWriter, r *http.Request, id uint32) (owns []string, admitted bool) {
	owns, err := s.speaksFor(r, id)
	if err != nil {
		s.refuseSpeaker(w, r, err)
	}
	return owns, err == nil
}

// refuseSpeaker ends the agent only for a fault of its own, and not because the parent cannot read its list.
func (s *server) refuseSpeaker(w http.ResponseWriter, r *http.Request, err error) {
	s.Log.Warn("refused an agent", "address", r.RemoteAddr, "error", err)
	if errors.Is(err, pki.ErrRevoked) || errors.Is(err, errOtherID) {
		http.Error(w, err.Error(), http.StatusConflict)
	} else {
		http.Error(w, "the parent cannot check credentials now", http.StatusServiceUnavailable)
	}
}
