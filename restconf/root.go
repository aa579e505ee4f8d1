package restconf

import (
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/go-chi/chi/v5"

	"github.com/linecast/linecast/internal/yang/fault"
)

// libraryVersion is the revision of ietf-yang-library that has datastores (RFC 8527, 2).
const libraryVersion = "2019-01-04"

// serveHostMeta tells where RESTCONF is (RFC 8040, 3.1). A client asks before it logs in.
func serveHostMeta(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "application/xrd+xml")
	w.Header().Set("Cache-Control", "no-cache")
	_, _ = io.WriteString(w,
		`<XRD xmlns="http://docs.oasis-open.org/ns/xri/xrd-1.0"><Link rel="restconf" href="`+apiRoot+`"/></XRD>`+"\n")
}

// serveAPIRoot follows RFC 8040, 3.3.
func serveAPIRoot(w http.ResponseWriter, r request) error {
	query, err := parseQuery(r, depthParameter, fieldsParameter)
	if err != nil {
		return err
	}

	children := message{
		{name: "data", members: message{}},
		{name: "operations", members: message{}},
		{name: "yang-library-version", text: libraryVersion},
	}
	if fields, given := query[fieldsParameter]; given {
		wanted := strings.Split(fields, ";")
		children = slices.DeleteFunc(children, func(child field) bool { return !slices.Contains(wanted, child.name) })
		if len(children) < len(wanted) {
			return badParameter(fieldsParameter, "the API root has data, operations and yang-library-version")
		}
	} else if depth, err := query.depth(); err != nil {
		return err
	} else if depth == 1 {
		children = message{}
	}
	return send(w, r, field{name: "restconf", module: restconfModule, namespace: restconfNamespace, members: children})
}

func serveLibraryVersion(w http.ResponseWriter, r request) error {
	if _, err := parseQuery(r); err != nil {
		return err
	}
	return send(w, r, field{
		name:      "yang-library-version",
		module:    restconfModule,
		namespace: restconfNamespace,
		text:      libraryVersion,
	})
}

// serveOperationList follows RFC 8040, 3.3.2.
func (s *server) serveOperationList(w http.ResponseWriter, r request) error {
	if _, err := parseQuery(r); err != nil {
		return err
	}
	operations := message{}
	for _, rpc := range rpcs(s.parent.Schema()) {
		operations = append(operations, field{
			name:      rpc.Name,
			module:    rpc.Module.Name,
			namespace: rpc.Module.Namespace,
			form:      emptyLeaf,
		})
	}

	return send(w, r, field{
		name:      "operations",
		module:    restconfModule,
		namespace: restconfNamespace,
		members:   operations,
	})
}

func send(w http.ResponseWriter, r request, top field) error {
	encoding, err := replyEncoding(r.Request)
	if err == nil {
		reply(w, http.StatusOK, encoding, top.document(encoding, nil))
	}
	return err
}

// serveSchema serves what the YANG library gives a location (RFC 8040, 3.7).
func (s *server) serveSchema(w http.ResponseWriter, r request) error {
	if _, err := parseQuery(r); err != nil {
		return err
	}
	name := strings.ReplaceAll(chi.URLParam(r.Request, "file"), "%40", "@")
	file, ok := s.parent.Library().Located(name)
	if !ok {
		return fault.Missing("",
			fmt.Sprintf("there is no %q; the YANG library gives the location of each module", name))
	}
	w.Header().Set("Content-Type", "application/yang")
	_, _ = io.WriteString(w, file.Text) // A client that has gone needs no answer.
	return nil
}
