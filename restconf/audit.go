package restconf

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"strings"

	"github.com/go-chi/chi/v5"

	"github.com/linecast/linecast/internal/auth"
	"github.com/linecast/linecast/internal/auth/audit"
	"github.com/linecast/linecast/internal/yang/fault"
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

// record logs all but the reads that nobody refused. Of an error it takes only the tag, as a message may quote a value.
func (x *exchange) record(log *audit.Log) {
	r, user := x.request, x.identity.User
	entry := audit.Entry{
		User: user.Name, Groups: user.Groups, Recovery: user.Recovery, Auth: x.identity.Method, Credential: x.identity.Credential,
		From: r.RemoteAddr, Method: r.Method, Status: x.status, Outcome: x.outcome(),
	}
	reads := r.Method == http.MethodGet || r.Method == http.MethodHead || r.Method == http.MethodOptions
	if reads && (entry.Outcome == audit.Done || entry.Outcome == audit.Failed || entry.Outcome == audit.Interrupted) {
		return
	}
	entry.Path = auditedPath(r)
	if e, ok := errors.AsType[*fault.Error](x.err); ok {
		entry.ErrorTag = string(e.Tag)
	} else if refusal, ok := errors.AsType[auth.Refusal](x.err); ok {
		entry.Reason = string(refusal)
	} else if postponed, ok := errors.AsType[auth.Postponement](x.err); ok {
		entry.Reason = postponed.Reason
	}
	log.Record(entry)
}

func (x *exchange) outcome() audit.Outcome {
	cause, isFault := errors.AsType[*fault.Error](x.err)
	_, refused := errors.AsType[auth.Refusal](x.err)
	_, postponed := errors.AsType[auth.Postponement](x.err)
	switch {
	case x.status == http.StatusTooManyRequests:
		return audit.Throttled
	case x.status == http.StatusForbidden, isFault && cause.Concealed:
		return audit.Denied
	case x.status == http.StatusUnauthorized, refused, postponed:
		return audit.Unauthenticated
	case !x.finished, errors.Is(x.err, context.Canceled):
		return audit.Interrupted
	case x.status >= http.StatusBadRequest, x.err != nil:
		return audit.Failed
	}
	return audit.Done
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
