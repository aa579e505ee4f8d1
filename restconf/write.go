package restconf

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/patch"
	"github.com/linecast/linecast/internal/yang/schema"
)

var operations = map[string]patch.Operation{
	http.MethodPost:   patch.Create,
	http.MethodPut:    patch.Replace,
	http.MethodPatch:  patch.Merge,
	http.MethodDelete: patch.Delete,
}

// write serves POST, PUT, PATCH and DELETE (RFC 8040, 4.4 to 4.7).
func (s *server) write(w http.ResponseWriter, r request, target resource) error {
	var allowed []parameter
	if r.Method == http.MethodPost || r.Method == http.MethodPut {
		allowed = []parameter{insertParameter, pointParameter}
	}

	q, err := parseQuery(r, allowed...)
	if err != nil {
		return err
	}
	if isYANGPatch(r.Request) {
		return s.yangPatch(w, r, target)
	}

	edit := patch.Edit{Operation: operations[r.Method], Target: target.path}
	if err := cmp.Or(s.readPlace(q, &edit), s.readValue(w, r, &edit)); err != nil {
		return err
	}
	if err := edit.Check(); err != nil {
		return err
	}

	outcome, err := s.parent.Edit(r.Context(), door.Edit{
		User:         r.user,
		Resource:     target.path,
		Creates:      r.Method == http.MethodPut,
		Edits:        []patch.Edit{edit},
		Result:       edit.Target,
		Precondition: precondition(r),
	})
	if err != nil {
		return asPlainEditError(err)
	}

	encoding, _ := replyEncoding(r.Request) // There is no body that could be unacceptable.
	setValidators(w, outcome.Version, encoding)
	if r.Method == http.MethodPost || (r.Method == http.MethodPut && !outcome.Existed) {
		w.Header().Set("Location", r.origin()+target.root+edit.Target.URI())
		w.WriteHeader(http.StatusCreated)
	} else {
		w.WriteHeader(http.StatusNoContent)
	}
	return nil
}

// asPlainEditError gives the tags that RFC 8040, 4.4.1 and 7 have in place of those of YANG Patch.
func asPlainEditError(err error) error {
	switch cause := fault.From(err); {
	case cause.Tag == fault.DataExists:
		return fault.New(fault.ResourceDenied, cause.Path, cause.Message+"; change it with PUT or PATCH")
	case cause.NotFound:
		return fault.Missing(cause.Path, cause.Message)
	}
	return err
}

func (s *server) readPlace(q query, edit *patch.Edit) (err error) {
	edit.Where, err = oneOf(q, insertParameter, patch.First, patch.Last, patch.Before, patch.After)
	if err != nil {
		return err
	}

	text, given := q[pointParameter]
	if !given {
		return nil
	}

	edit.Point, err = data.ParseURI(s.parent.Schema(), nil, text)
	if err != nil {
		return badParameter(pointParameter, fault.From(err).Message)
	} else if len(edit.Point) == 0 {
		return badParameter(pointParameter, "expected the path of an entry, from its top-level node")
	}
	return nil
}

func (s *server) decoder() codec.Decoder {
	return codec.Decoder{Set: s.parent.Schema(), ConfigOnly: true, MaxEntries: s.limits.Entries}
}

// readValue decodes the body into the edit. For a POST it also extends the target to the new child.
func (s *server) readValue(w http.ResponseWriter, r request, edit *patch.Edit) error {
	if !edit.Operation.TakesValue() {
		return nil
	}
	decoder := edit.Decoder(s.decoder())
	document, err := s.readDocument(w, r)
	switch {
	case errors.Is(err, errNoBody) && r.Method == http.MethodPut:
		// RFC 8040, 4.5.
		return fault.New(fault.InvalidValue, edit.Target.String(), "the body is empty; PUT needs the new data")
	case err != nil:
		return err
	case patch.IsPatch(document):
		return withStatus(http.StatusUnsupportedMediaType, fault.InvalidValue, fmt.Sprintf(
			"the body is a YANG Patch; send it with PATCH and -H 'Content-Type: application/yang-patch+%s'",
			bodyEncoding(r.Request)))
	case r.Method == http.MethodPost:
		edit.Target, edit.Value, err = decodeChild(decoder, document, edit.Target)
	case len(edit.Target) > 0:
		edit.Value, err = decoder.Resource(document, edit.Target)
	case len(document.Children) == 1 && document.Children[0].Is(restconfModule, restconfNamespace, "data"):
		edit.Value, err = decoder.Tree(document.Children[0])
	case len(document.Children) == 0 && r.Method == http.MethodPut:
		return fault.New(fault.InvalidValue, "",
			`this would erase the whole configuration; if you mean that, send {"ietf-restconf:data": {}}`)
	default:
		edit.Value, err = decoder.Tree(document)
	}
	return err
}

// decodeChild decodes the one instance that a POST creates below a resource.
func decodeChild(decoder codec.Decoder, document *codec.Element, resource data.Path) (data.Path, *data.Node, error) {
	set := decoder.Set
	holder := resource.Schema(set)
	if len(document.Children) != 1 {
		return nil, nil, fault.New(fault.InvalidValue, resource.String(),
			"POST creates exactly one node or list entry; use PATCH for more")
	}

	e := document.Children[0]
	member := holder.Member(e.Module(set, holder.Module), e.Name)
	i := slices.IndexFunc(holder.Members(), func(m *schema.Node) bool { return m.Name == e.Name })
	if member == nil && i >= 0 {
		member = holder.Members()[i] // The decoder says how to qualify it.
	}

	switch {
	case member == nil && e.Name == holder.Name:
		return nil, nil, fault.New(fault.UnknownElement, resource.String(),
			"POST creates a child of the resource; to write "+e.Name+" itself, POST to its parent, or use PUT or PATCH")
	case member == nil:
		return nil, nil, fault.New(fault.UnknownElement, resource.String(), holder.ExplainMissing(e.Name))
	}

	child := resource.With(member)
	tree, err := decoder.Resource(document, child)
	if err != nil {
		return nil, nil, err
	}
	if child.NamesMany() {
		entries := tree.Find(resource).Entries(member)
		if len(entries) == 0 {
			return nil, nil, fault.New(fault.InvalidValue, child.String(), "POST needs one entry of "+member.Name)
		}
		child = resource.With(member, entries[0].Keys...)
	}
	return child, tree, nil
}
