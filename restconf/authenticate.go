package restconf

import (
	"context"
	"errors"
	"log/slog"
	"math"
	"net/http"
	"net/netip"
	"strconv"
	"strings"

	"github.com/linecast/linecast/internal/auth"
	"github.com/linecast/linecast/internal/auth/audit"
	"github.com/linecast/linecast/internal/auth/issuer"
	"github.com/linecast/linecast/internal/auth/password"
	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/auth/token"
	"github.com/linecast/linecast/internal/parent/admission"
	"github.com/linecast/linecast/internal/process/serve"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/nacm"
)

const (
	errNoCredentials auth.Refusal = `send "Authorization: Bearer" with the parent's admin.token ` +
		`or a token from "linecast token", or the name and password from "linecast user add"`
	errBadBasic  auth.Refusal = `"Authorization: Basic" takes NAME:PASSWORD in base64`
	errOtherSite auth.Refusal = "a page of another site may not use the browser's session, password or certificate"
)

// Access is how the server knows its users, and where it records what they do.
type Access struct {
	Tokens    *token.Authority
	Passwords *password.Checker
	Sessions  *Sessions
	// Issuer and Clients are nil unless outside tokens and client certificates are accepted.
	Issuer  *issuer.Verifier
	Clients *pki.Clients
	Audit   *audit.Log
	Log     *slog.Logger
}

// A request is an authenticated request.
type request struct {
	*http.Request
	user     nacm.User
	identity auth.Identity
	// ticket is set for all but streams.
	ticket *admission.Ticket
}

// authenticated lets only known users reach a handler (RFC 8040, 2.5), and keeps the audit log.
// An error from a handler that has begun its reply is not sent, but the audit log takes note of it.
func (s *server) authenticated(next handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// RFC 8040, 5.5.
		w.Header().Set("Cache-Control", "no-cache, no-store")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		x := &exchange{ResponseWriter: w, request: r}
		defer x.record(s.access.Audit)

		x.identity, x.err = s.access.identify(r)
		if x.err == nil {
			x.err = checkOrigin(r, x.identity.Method)
		}
		err := x.err
		if err != nil {
			err = s.access.refuse(w.Header(), r, err)
		} else {
			serve.SignIn(r)
			err = next(x, request{Request: r, user: x.identity.User, identity: x.identity})
			x.err = err
		}
		switch {
		case x.status != 0:
		case errors.Is(err, context.Canceled):
			// A client that still listens must not take this for a success.
			s.writeError(x, r,
				withStatus(http.StatusServiceUnavailable, fault.OperationFailed,
					"the request was cut short, as the parent is stopping"))
		case err != nil:
			s.writeError(x, r, err)
		default:
			x.WriteHeader(http.StatusOK)
		}
		x.finished = true
	})
}

// identify tries one credential only: the Authorization header if there is one, else the session,
// else the client certificate.
func (a Access) identify(r *http.Request) (auth.Identity, error) {
	scheme, credentials := authorization(r)
	switch {
	case scheme == "bearer" && a.Issuer != nil && !token.IsOwn(credentials):
		return a.Issuer.Verify(r.Context(), credentials)
	case scheme == "bearer":
		return a.Tokens.Verify(credentials)
	case scheme == "basic":
		name, secret, ok := r.BasicAuth()
		if !ok {
			return auth.Identity{Method: auth.Password}, errBadBasic
		}
		from, _ := netip.ParseAddrPort(r.RemoteAddr) // Clients without an address share one throttle.
		return a.Passwords.Check(r.Context(), from.Addr(), name, secret)
	case scheme == "link" && r.Method == http.MethodPost && r.URL.Path == sessionPath:
		return a.Sessions.redeem(credentials)
	case scheme == "" && sessionSecret(r) != "":
		return a.Sessions.resume(sessionSecret(r))
	case scheme == "" && a.Clients != nil && r.TLS != nil && len(r.TLS.PeerCertificates) > 0:
		return a.Clients.Verify(r.TLS.PeerCertificates)
	}
	return auth.Identity{}, errNoCredentials
}

func authorization(r *http.Request) (scheme, credentials string) {
	scheme, credentials, _ = strings.Cut(r.Header.Get("Authorization"), " ")
	return strings.ToLower(scheme), strings.TrimSpace(credentials)
}

// checkOrigin guards every credential that a browser sends by itself, which is all but bearer tokens.
func checkOrigin(r *http.Request, method auth.Method) error {
	if method == auth.Session && isFromAnotherOrigin(r) {
		return errOtherSite
	}
	if method != auth.Token && method != auth.OutsideToken && new(http.CrossOriginProtection).Check(r) != nil {
		return errOtherSite
	}
	return nil
}

// refuse sets the headers for a request that is not let in, and returns the error to send.
func (a Access) refuse(header http.Header, r *http.Request, err error) error {
	if postponed, ok := errors.AsType[auth.Postponement](err); ok {
		header.Set("Retry-After", strconv.Itoa(int(math.Ceil(postponed.Wait.Seconds()))))
		if postponed.Throttled {
			return withStatus(http.StatusTooManyRequests, fault.AccessDenied, postponed.Reason)
		}
		return withStatus(http.StatusServiceUnavailable, fault.ResourceDenied, postponed.Reason)
	}

	switch refusal, refused := errors.AsType[auth.Refusal](err); {
	case refusal == errOtherSite:
		return withStatus(http.StatusForbidden, fault.AccessDenied, err.Error())
	case refused:
		challenge(header, r)
		return withStatus(http.StatusUnauthorized, fault.AccessDenied, err.Error())
	case errors.Is(err, context.Canceled):
		return err
	}

	a.Log.Error("cannot check credentials", "error", err)
	return withStatus(http.StatusInternalServerError, fault.OperationFailed,
		"the server cannot check credentials; its log says why")
}

// challenge does not offer Basic to a page's script, or the browser would ask for a password over the page.
func challenge(header http.Header, r *http.Request) {
	header.Set("WWW-Authenticate", `Bearer realm="linecast"`)
	scheme, _ := authorization(r)
	if mode := r.Header.Get("Sec-Fetch-Mode"); scheme != "bearer" && (mode == "" || mode == "navigate") {
		header.Add("WWW-Authenticate", `Basic realm="linecast", charset="UTF-8"`)
	}
}
