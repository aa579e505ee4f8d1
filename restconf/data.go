package restconf

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A resource is a datastore, or data in one.
type resource struct {
	view door.View
	// root is the datastore's own URI.
	root string
	path data.Path
}

var datastores = map[string]door.View{
	"ietf-datastores:running":     door.Running,
	"ietf-datastores:operational": door.Operational,
}

func (s *server) resource(r request) (resource, error) {
	target := resource{view: door.Unified, root: dataRoot}
	escaped, unified := strings.CutPrefix(r.URL.EscapedPath(), dataRoot)
	if !unified {
		var name string
		name, escaped, _ = strings.Cut(strings.TrimPrefix(escaped, datastoresRoot), "/")
		name, _ = url.PathUnescape(name) // net/http has parsed it.
		view, known := datastores[name]
		if !known {
			return target, fault.Missing("",
				fmt.Sprintf("%q is not a datastore of this server; "+
					"there are ietf-datastores:running and ietf-datastores:operational", name))
		}
		target = resource{view: view, root: datastoresRoot + name}
	}

	var err error
	target.path, err = data.ParseURI(s.parent.Schema(), nil, escaped)
	// An action is on the operational state (RFC 8527, 3.1).
	if err != nil && target.view != door.Running {
		if action := findAction(s.parent.Schema(), escaped); action != nil {
			target.path = action
			err = nil
		}
	}
	return target, err
}

func (s *server) methods(target resource) []string {
	switch path := target.path; {
	case !s.parent.Configurable(target.view, target.path):
		return readMethods
	case len(path) == 0:
		return append(slices.Clip(readMethods), http.MethodPost, http.MethodPut, http.MethodPatch)
	case path.Last().Node.Type != nil:
		return append(slices.Clip(readMethods), http.MethodPut, http.MethodPatch, http.MethodDelete)
	}
	return append(slices.Clip(readMethods), http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete)
}

func (s *server) serveData(w http.ResponseWriter, r request) error {
	target, err := s.resource(r)
	if err != nil {
		return err
	}

	switch methods := s.methods(target); {
	case target.path.Schema(s.parent.Schema()).Kind == schema.Action:
		return s.invoke(w, r, target.path)
	case slices.Contains(readMethods, r.Method):
		return s.read(w, r, target)
	case slices.Contains(methods, r.Method) && target.path.NamesMany():
		// RFC 8040, 4.7.
		return fault.New(fault.InvalidValue, target.path.String(), "write to the parent, or "+target.path.AskForKeys())
	case slices.Contains(methods, r.Method):
		return s.write(w, r, target)
	case target.path.NamesMany() && r.Method == http.MethodOptions:
		return allow(w, r, readMethods...)
	default:
		return allow(w, r, methods...)
	}
}
