// Package restconf is the parent's HTTP interface: RFC 8040, with YANG Patch (RFC 8072),
// the datastores of RFC 8527 and the event streams of RFC 8650.
package restconf

import (
	"cmp"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/go-chi/chi/v5"

	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/parent/admission"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/yang/fault"
)

const (
	apiRoot        = "/restconf"
	dataRoot       = apiRoot + "/data"
	datastoresRoot = apiRoot + "/ds/"
	operationsRoot = apiRoot + "/operations"
	streamsRoot    = apiRoot + "/subscriptions/"
	eventsRoot     = apiRoot + "/streams/"
	schemaRoot     = door.SchemaPath
)

// Config is what the server needs.
type Config struct {
	Parent door.Door
	Access Access
	// Limits must all be set, unless the whole is zero, which means the defaults.
	Limits limit.Limits
	// Gate, unless nil, holds each user to the limits together with other protocols.
	Gate *admission.Gate
	// UI serves the paths that are not RESTCONF's.
	UI http.Handler
}

type server struct {
	parent door.Door
	access Access
	limits limit.Limits
	gate   *admission.Gate
}

// A handler leaves the reply to an error to its caller.
type handler func(http.ResponseWriter, request) error

// NewHandler serves RESTCONF and /healthz.
func NewHandler(config Config) http.Handler {
	limits := cmp.Or(config.Limits, limit.Defaults())
	s := &server{parent: config.Parent, access: config.Access, limits: limits, gate: config.Gate}
	if s.gate == nil {
		s.gate = admission.NewGate(limits)
	}

	router := chi.NewRouter()
	router.Get("/healthz", serveHealth)
	router.Head("/healthz", serveHealth)
	router.Get("/.well-known/host-meta", serveHostMeta)
	router.Head("/.well-known/host-meta", serveHostMeta)
	for pattern, serve := range map[string]handler{
		apiRoot:                           readOnly(serveAPIRoot),
		apiRoot + "/":                     readOnly(serveAPIRoot),
		apiRoot + "/yang-library-version": readOnly(serveLibraryVersion),
		schemaRoot + "{file}":             readOnly(s.serveSchema),
		operationsRoot:                    readOnly(s.serveOperationList),
		operationsRoot + "/":              readOnly(s.serveOperationList),
		operationsRoot + "/*":             s.serveOperation,
		dataRoot:                          s.serveData,
		dataRoot + "/*":                   s.serveData,
		datastoresRoot + "*":              s.serveData,
		sessionPath:                       s.serveSession,
		apiRoot + "/*":                    serveUnknown,
	} {
		router.Handle(pattern, s.authenticated(s.limited(serve)))
	}
	for pattern, serve := range map[string]handler{
		streamsRoot + "{name}":                          s.serveStream,
		eventsRoot + "{stream}/{encoding:^(json|xml)$}": s.serveEvents,
	} {
		router.Handle(pattern, s.authenticated(s.streaming(readOnly(serve))))
	}
	router.Handle("/*", config.UI)
	return paced(router, limits)
}

func serveHealth(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "ok\n") }

func serveUnknown(http.ResponseWriter, request) error {
	return fault.Missing("", "no such resource; data is under "+dataRoot+" and RPCs are under "+operationsRoot)
}

var readMethods = []string{http.MethodGet, http.MethodHead}

func readOnly(serve handler) handler {
	return func(w http.ResponseWriter, r request) error {
		if !slices.Contains(readMethods, r.Method) {
			return allow(w, r, readMethods...)
		}
		return serve(w, r)
	}
}

// allow answers OPTIONS, and returns the error for any other method that the resource does not have.
func allow(w http.ResponseWriter, r request, methods ...string) error {
	list := strings.Join(append(slices.Clip(methods), http.MethodOptions), ", ")
	w.Header().Set("Allow", list)
	if slices.Contains(methods, http.MethodPatch) {
		w.Header().Set("Accept-Patch", acceptPatch) // RFC 8040, 4.1.
	}
	if r.Method == http.MethodOptions {
		return nil
	}
	return withStatus(http.StatusMethodNotAllowed, fault.NotSupported, "this resource takes "+list+", not "+r.Method)
}

func (r request) origin() string { return "https://" + r.Host }
