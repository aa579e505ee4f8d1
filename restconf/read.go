package restconf

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
)

// queryFor returns what a GET and its query parameters ask for.
func (s *server) queryFor(r request, target resource) (door.Query, error) {
	given, err := parseQuery(r, contentParameter, depthParameter, fieldsParameter, defaultsParameter, xpathParameter)
	if err != nil {
		return door.Query{}, err
	}
	q := door.Query{
		User:           r.user,
		Path:           target.path,
		View:           target.view,
		SchemaLocation: r.origin() + schemaRoot,
		EventsLocation: r.origin() + eventsRoot,
	}

	var errs [5]error
	node := target.path.Schema(s.parent.Schema())
	q.Content, errs[0] = oneOf(given, contentParameter, door.AllContent, door.ConfigContent, door.StateContent)
	q.Depth, errs[1] = given.depth()
	q.Defaults, errs[2] = oneOf(given, defaultsParameter, door.Explicit, door.Trim, door.ReportAll,
		door.ReportAllTagged)
	if text, ok := given[fieldsParameter]; ok {
		q.Fields, errs[3] = parseFields(node, text)
	}
	q.Filter, errs[4] = given.xpath(target)
	if node.Type != nil && len(node.Defaults) > 0 {
		// A leaf that is asked for by name shows its default (RFC 8040, 3.5.4).
		q.Defaults = cmp.Or(q.Defaults, door.ReportAll)
	}
	return q, cmp.Or(errs[:]...)
}

// read serves GET and HEAD (RFC 8040, 4.2 and 4.3).
func (s *server) read(w http.ResponseWriter, r request, target resource) error {
	q, err := s.queryFor(r, target)
	encoding, unacceptable := replyEncoding(r.Request)
	if err := cmp.Or(err, unacceptable); err != nil {
		return err
	}

	q.Encoding = encoding
	answer, err := s.parent.Read(r.Context(), q)
	if err != nil {
		return err
	}
	defer answer.Release()

	document, err := render(answer, target.path, encoding)
	if err != nil {
		return err
	}
	if len(answer.Missing) > 0 {
		missing := strings.Join(answer.Missing, " and ")
		w.Header().Set("Warning", fmt.Sprintf(`199 - "incomplete: no answer from %s"`, missing))
	}
	// Entity-tags follow the configuration alone (RFC 8040, 3.4.1.2), so what has none gets none.
	configurable := q.Filter == "" && s.parent.Configurable(target.view, target.path)
	if configurable && q.Content != door.StateContent && (answer.Version.Exists || len(target.path) == 1) {
		answer.Version.Exists = true
		setValidators(w, answer.Version, encoding)
		if err := checkUnchanged(r, answer.Version); err != nil {
			return err
		}
		if isCached(r, answer.Version, encoding) {
			w.WriteHeader(http.StatusNotModified)
			return nil
		}
	}
	reply(w, http.StatusOK, encoding, document...)
	return nil
}

func render(answer door.Answer, path data.Path, encoding codec.Encoding) (codec.Text, error) {
	if len(path) == 0 {
		before := `{"` + restconfModule + `:data":`
		after := "}"
		if encoding == codec.XML {
			before = `<data xmlns="` + restconfNamespace + `">`
			after = "</data>"
		}
		return slices.Concat(codec.Text{[]byte(before)}, answer.Text, codec.Text{[]byte(after)}), nil
	}

	if encoding == codec.XML && answer.Instances > 1 {
		// RFC 8040, 4.3.
		return nil, fault.New(fault.InvalidValue, path.String(),
			"an XML reply has one element; read the parent, or "+path.AskForKeys())
	}
	return answer.Text, nil
}
