package restconf

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/go-chi/chi/v5"

	"github.com/linecast/linecast/internal/auth"
	"github.com/linecast/linecast/internal/auth/audit"
)

// An exchange is a reply's writer that learns what the audit log needs.
type exchange struct {
	http.ResponseWriter
	request  *http.Request
	identity auth.Identity
	// status is the one that was sent, or zero.
	status int
	err    error
	// finished stays false if the handler panics.
	finished bool
}

func (x *exchange) WriteHeader(status int) {
	if x.status == 0 && status >= http.StatusOK {
		x.status = status
	}
	x.ResponseWriter.WriteHeader(status)
}

func (x *exchange) Write(body []byte) (int, error) {
	x.status = cmp.Or(x.status, http.StatusOK)
	return x.ResponseWriter.Write(body)
}

// FlushError and Unwrap are for http.ResponseController.
func (x *exchange) FlushError() error {
	x.status = cmp.Or(x.status, http.StatusOK)
	return http.NewResponseController(x.ResponseWriter).Flush()
}

func (x *exchange) Unwrap() http.ResponseWriter { return x.ResponseWriter }

// record logs all but the reads that nobody refused.
func (x *exchange) record(log *audit.Log) {
	r := x.request
	entry := audit.NewEntry(x.identity, x.err)
	entry.Outcome = x.outcome(entry.Outcome)
	reads := slices.Contains(readMethods, r.Method) || r.Method == http.MethodOptions
	if reads && !entry.Outcome.Refused() {
		return
	}

	entry.From = r.RemoteAddr
	entry.Method = r.Method
	entry.Path = auditedPath(r)
	entry.Status = x.status
	log.Record(entry)
}

// outcome adds what the reply shows to what the error says.
func (x *exchange) outcome(ofError audit.Outcome) audit.Outcome {
	switch {
	case x.status == http.StatusTooManyRequests:
		return audit.Throttled
	case x.status == http.StatusForbidden:
		return audit.Denied
	case ofError.Refused():
		return ofError
	case !x.finished:
		return audit.Interrupted
	case x.status >= http.StatusBadRequest && ofError == audit.Done:
		return audit.Failed
	}
	return ofError
}

// auditedPath leaves out the query. Outside data and operations it gives only the route, as a stream's uri is a secret.
func auditedPath(r *http.Request) string {
	path := r.URL.EscapedPath()
	for _, root := range []string{dataRoot, operationsRoot, "/restconf/ds"} {
		if strings.HasPrefix(path+"/", root+"/") {
			// A client may have put a whole uri after its base URL.
			if before, _, found := strings.Cut(path, streamsRoot); found {
				return before + streamsRoot + "{name}"
			}
			return path
		}
	}
	return chi.RouteContext(r.Context()).RoutePattern()
}
