package restconf

import (
	"cmp"
	"errors"
	"net/http"
	"strconv"
	"strings"

	"github.com/linecast/linecast/internal/parent/admission"
	"github.com/linecast/linecast/internal/yang/fault"
)

// A protocolError has a status that its tag alone does not give.
type protocolError struct {
	status int
	cause  *fault.Error
}

func withStatus(status int, tag fault.Tag, message string) error {
	return protocolError{status, fault.New(tag, "", message)}
}

func (e protocolError) Error() string { return e.cause.Error() }
func (e protocolError) Unwrap() error { return e.cause }

// statusByTag is the table of RFC 8040, 7. Every other tag is 400.
var statusByTag = map[fault.Tag]int{
	fault.InUse:           http.StatusConflict,
	fault.ResourceDenied:  http.StatusConflict,
	fault.DataMissing:     http.StatusConflict,
	fault.DataExists:      http.StatusConflict,
	fault.TooBig:          http.StatusRequestEntityTooLarge,
	fault.AccessDenied:    http.StatusForbidden,
	fault.NotSupported:    http.StatusNotImplemented,
	fault.OperationFailed: http.StatusInternalServerError,
}

func statusOf(e *fault.Error) int {
	switch {
	case e.NotFound:
		return http.StatusNotFound
	case e.Tag == fault.OperationFailed && e.AppTag != "":
		return http.StatusPreconditionFailed // A constraint of RFC 7950, 15: the client's doing.
	}
	return cmp.Or(statusByTag[e.Tag], http.StatusBadRequest)
}

// writeError sends the error body of RFC 8040, 7.1.
func (s *server) writeError(w http.ResponseWriter, r *http.Request, err error) {
	status, body := s.describe(err)
	if failure, ok := errors.AsType[patchFailure](err); ok {
		body = failure.status(body)
	} else {
		body.module = restconfModule
		body.namespace = restconfNamespace
	}
	if _, passing := errors.AsType[*admission.Overload](err); passing {
		w.Header().Set("Retry-After", "1") // The lowest rate allows a request each second.
	}
	encoding, _ := replyEncoding(r)
	reply(w, status, encoding, body.document(encoding, s.parent.Schema()))
}

// classify returns an error's status and its error-type.
func classify(err error) (status int, layer string) {
	if protocol, ok := errors.AsType[protocolError](err); ok {
		return protocol.status, protocolLayer
	}
	if overload, ok := errors.AsType[*admission.Overload](err); ok && overload.Shared {
		return http.StatusServiceUnavailable, protocolLayer
	} else if ok {
		return http.StatusTooManyRequests, protocolLayer // RFC 6585, 4.
	}

	e := fault.From(err)
	if e.Tag == fault.MalformedMessage {
		return statusOf(e), "rpc"
	}
	return statusOf(e), "application"
}

const protocolLayer = "protocol"

// describe returns the status for an error, and its errors container.
func (s *server) describe(err error) (int, field) {
	e := fault.From(err).Clipped()
	status, layer := classify(err)
	return status, field{name: "errors", members: message{{name: "error", form: soleEntry, members: message{
		{name: "error-type", text: layer},
		{name: "error-tag", text: string(e.Tag)},
		{name: "error-app-tag", text: e.AppTag},
		{name: "error-path", text: e.Path, form: pathLeaf},
		{name: "error-message", text: e.Message},
		{name: "error-info", members: s.errorInfo(e.Hints)},
	}}}}
}

func (s *server) errorInfo(hints *fault.Hints) message {
	if hints == nil || hints.Structure == "" {
		return nil
	}
	members := message{{name: "filter-failure-hint", text: hints.Filter}}
	if hints.Period > 0 {
		members = append(members, field{
			name: "period-hint",
			text: strconv.FormatUint(uint64(hints.Period), 10),
			form: numberLeaf,
		})
	}

	module, name, _ := strings.Cut(hints.Structure, ":")
	return message{
		{name: name, module: module, namespace: s.parent.Schema().Module(module).Namespace, members: members},
	}
}
