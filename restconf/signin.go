package restconf

import (
	"cmp"
	"encoding/json"
	"net/http"
	"net/url"

	"github.com/linecast/linecast/internal/auth"
	"github.com/linecast/linecast/internal/yang/fault"
)

const sessionPath = "/session"

// serveSession trades any other credential for a cookie (POST), says who is signed in (GET), and signs out (DELETE).
func (s *server) serveSession(w http.ResponseWriter, r request) error {
	cookies := &s.access.Sessions.cookies
	cookie := http.Cookie{
		Name:     cookieName(r.Request),
		Path:     "/",
		Secure:   true,
		HttpOnly: true,
		SameSite: http.SameSiteStrictMode,
	}
	switch r.Method {
	case http.MethodGet, http.MethodHead:
	case http.MethodPost:
		if r.identity.Method == auth.Session {
			return withStatus(http.StatusBadRequest, fault.OperationFailed,
				"a session cannot prolong itself; send a password or a token")
		}
		cookies.take(sessionSecret(r.Request))
		cookie.Value = cookies.add(r.identity, sessionLife)
		http.SetCookie(w, &cookie)
	case http.MethodDelete:
		cookies.take(sessionSecret(r.Request))
		cookie.MaxAge = -1
		http.SetCookie(w, &cookie)
		w.WriteHeader(http.StatusNoContent)
		return nil
	default:
		return allow(w, r, http.MethodGet, http.MethodHead, http.MethodPost, http.MethodDelete)
	}
	w.Header().Set("Content-Type", "application/json")
	return json.NewEncoder(w).Encode(map[string]string{"user": r.user.Name})
}

// cookieName has the port, because a browser shares a host's cookies among its ports.
func cookieName(r *http.Request) string {
	return "__Host-linecast-" + cmp.Or((&url.URL{Host: r.Host}).Port(), "443")
}

func sessionSecret(r *http.Request) string {
	cookie, err := r.Cookie(cookieName(r))
	if err != nil {
		return ""
	}
	return cookie.Value
}

// isFromAnotherOrigin also catches a page on another port or subdomain, which SameSite lets through.
func isFromAnotherOrigin(r *http.Request) bool {
	site := r.Header.Get("Sec-Fetch-Site")
	return site == "same-site" || site == "cross-site"
}
