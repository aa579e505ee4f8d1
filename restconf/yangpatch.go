package restconf

import (
	"errors"
	"net/http"

	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/patch"
)

// yangPatch serves a PATCH with a YANG Patch (RFC 8072, 2).
func (s *server) yangPatch(w http.ResponseWriter, r request, target resource) error {
	encoding, err := replyEncoding(r.Request)
	if err != nil {
		return err
	}

	document, err := s.readDocument(w, r)
	if err != nil {
		return err
	}

	p, err := patch.Decoder{
		Decoder:  s.decoder(),
		Encoding: bodyEncoding(r.Request),
		Base:     target.path,
		MaxEdits: s.limits.Edits,
	}.Decode(document)
	var outcome door.Outcome
	if err == nil {
		outcome, err = s.parent.Edit(r.Context(), door.Edit{
			User: r.user, Resource: target.path, Edits: p.Edits, Result: target.path,
			Precondition: precondition(r),
		})
	}

	_, inEdit := errors.AsType[*patch.Error](err)
	_, inProtocol := errors.AsType[protocolError](err)
	switch {
	case err == nil:
		setValidators(w, outcome.Version, encoding)
		reply(w, http.StatusOK, encoding, patchStatus(p.ID, field{name: "ok", form: emptyLeaf}).document(encoding, nil))
		return nil
	case !inEdit && (p.ID == "" || inProtocol || fault.From(err).NotFound):
		return err // The patch was not processed.
	}
	return patchFailure{p.ID, err}
}

// A patchFailure is an error that is sent as a yang-patch-status.
type patchFailure struct {
	id    string
	cause error
}

func (f patchFailure) Error() string { return f.cause.Error() }
func (f patchFailure) Unwrap() error { return f.cause }

// status puts the errors container under the edit that failed, if one did (RFC 8072, 2.3).
func (f patchFailure) status(errs field) field {
	failed, ok := errors.AsType[*patch.Error](f.cause)
	if !ok || failed.Edit.ID == "" {
		return patchStatus(f.id, errs)
	}
	edit := field{name: "edit", form: soleEntry, members: message{{name: "edit-id", text: failed.Edit.ID}, errs}}
	return patchStatus(f.id, field{name: "edit-status", members: message{edit}})
}

func patchStatus(id string, outcome field) field {
	return field{
		name:      "yang-patch-status",
		module:    patch.Module,
		namespace: patch.Namespace,
		members:   message{{name: "patch-id", text: id}, outcome},
	}
}
