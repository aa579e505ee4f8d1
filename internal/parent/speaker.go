package parent

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"

	"github.com/linecast/linecast/internal/auth/pki"
)

// Identify returns the publisher id for which a connection may speak at this moment.
type Identify func(*tls.ConnectionState) (uint32, error)

type identifyKey struct{}

func (p *Parent) identifying(identify Identify, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, err := identify(r.TLS); err != nil {
			p.refuseSpeaker(w, r, err)
			return
		}
		next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), identifyKey{}, identify)))
	})
}

var errOtherID = errors.New("an agent cannot speak for another id")

func speaksFor(r *http.Request, id uint32) error {
	identify, bound := r.Context().Value(identifyKey{}).(Identify)
	if !bound {
		return nil
	}
	own, err := identify(r.TLS)
	if err == nil && own != id {
		err = fmt.Errorf("its credentials are those of publisher %d, not %d: %w", own, id, errOtherID)
	}
	return err
}

// admitSpeaker has answered the request if it returns false.
func (p *Parent) admitSpeaker(w http.ResponseWriter, r *http.Request, id uint32) bool {
	err := speaksFor(r, id)
	if err != nil {
		p.refuseSpeaker(w, r, err)
	}
	return err == nil
}

// refuseSpeaker ends the agent only for a fault of its own, and not because the parent cannot read its list.
func (p *Parent) refuseSpeaker(w http.ResponseWriter, r *http.Request, err error) {
	p.config.Log.Warn("refused an agent", "address", r.RemoteAddr, "error", err)
	if errors.Is(err, pki.ErrRevoked) || errors.Is(err, errOtherID) {
		http.Error(w, err.Error(), http.StatusConflict)
	} else {
		http.Error(w, "the parent cannot check credentials now", http.StatusServiceUnavailable)
	}
}
