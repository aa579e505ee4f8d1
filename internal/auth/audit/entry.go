package audit

import (
	"context"
	"errors"

	"github.com/linecast/linecast/internal/auth"
	"github.com/linecast/linecast/internal/yang/fault"
)

// NewEntry returns what any protocol knows of a request: whose it was, and how it ended.
// Of an error it takes only the tag, as a message may quote a value.
func NewEntry(identity auth.Identity, err error) Entry {
	entry := Entry{
		User:       identity.User.Name,
		Groups:     identity.User.Groups,
		Recovery:   identity.User.Recovery,
		Auth:       identity.Method,
		Credential: identity.Credential,
		Outcome:    Done,
	}

	if refusal, ok := errors.AsType[auth.Refusal](err); ok {
		entry.Reason = string(refusal)
		entry.Outcome = Unauthenticated
	} else if postponed, ok := errors.AsType[auth.Postponement](err); ok {
		entry.Reason = postponed.Reason
		entry.Outcome = Unauthenticated
	} else if cause, ok := errors.AsType[*fault.Error](err); ok {
		entry.ErrorTag = string(cause.Tag)
		entry.Outcome = Failed
		if cause.Tag == fault.AccessDenied || cause.Concealed {
			entry.Outcome = Denied
		}
	} else if errors.Is(err, context.Canceled) {
		entry.Outcome = Interrupted
	} else if err != nil {
		entry.Outcome = Failed
	}
	return entry
}

// Refused reports whether the request was kept out. A read is logged only then.
func (o Outcome) Refused() bool { return o == Denied || o == Unauthenticated || o == Throttled }
