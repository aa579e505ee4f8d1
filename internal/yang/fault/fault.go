// Package fault is the one error type that reaches a client: the rpc-error of RFC 6241, 4.3.
package fault

import (
	"errors"
	"strings"
)

// Tag is an error-tag (RFC 6241, appendix A).
type Tag string

// The tags that linecast uses.
const (
	InvalidValue     Tag = "invalid-value"
	TooBig           Tag = "too-big"
	MissingElement   Tag = "missing-element"
	BadElement       Tag = "bad-element"
	UnknownElement   Tag = "unknown-element"
	UnknownNamespace Tag = "unknown-namespace"
	AccessDenied     Tag = "access-denied"
	ResourceDenied   Tag = "resource-denied"
	InUse            Tag = "in-use"
	LockDenied       Tag = "lock-denied"
	MissingAttribute Tag = "missing-attribute"
	UnknownAttribute Tag = "unknown-attribute"
	DataExists       Tag = "data-exists"
	BadAttribute     Tag = "bad-attribute"
	DataMissing      Tag = "data-missing"
	NotSupported     Tag = "operation-not-supported"
	OperationFailed  Tag = "operation-failed"
	MalformedMessage Tag = "malformed-message"
)

// An Error tells a client why its request was refused.
type Error struct {
	Tag    Tag
	AppTag string
	// Path is the instance-identifier of the node at fault, as RFC 7951 writes it.
	Path    string
	Message string
	// NotFound marks an error whose cause is that the target does not exist.
	NotFound bool
	// Concealed marks a denial that the client is told is something else, so that it learns nothing.
	Concealed bool
	// Element, Attribute and Namespace name what is wrong or missing, where Path does not end at it.
	Element, Attribute, Namespace string
	// LockHolder is the session whose lock is in the way.
	LockHolder uint32
	// Hints go into error-info.
	Hints *Hints
}

// Hints suggest terms that would be accepted (RFC 8641, 3.2).
type Hints struct {
	// Structure is the container that carries them, with its module. Without one they are not sent.
	Structure string
	Period    uint32
	Filter    string
}

// New returns an error about the node at path, which may be empty.
func New(tag Tag, path, message string) *Error {
	return &Error{Tag: tag, Path: path, Message: message}
}

// Missing returns the error for a target that does not exist.
func Missing(path, message string) *Error {
	return &Error{Tag: InvalidValue, Path: path, Message: message, NotFound: true}
}

// From returns the Error in err's chain, or else a new one that blames the server.
func From(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	return New(OperationFailed, "", err.Error())
}

// Invalid returns err as a plain invalid-value. It is for a path that was not the request's own target.
func Invalid(err error) *Error { return New(InvalidValue, From(err).Path, From(err).Message) }

func (e *Error) Error() string {
	if e.Path == "" {
		return e.Message
	}
	return e.Path + ": " + e.Message
}

// longestText keeps an error short, whatever of the request it quotes.
const longestText = 4096

// Clipped returns the error as a client is shown it.
func (e *Error) Clipped() *Error {
	shown := *e
	shown.Message = clipped(e.Message)
	if len(e.Path) > longestText {
		shown.Path = "" // A part of it would name no node.
	}
	if e.Hints != nil {
		shown.Hints = new(*e.Hints)
		shown.Hints.Filter = clipped(e.Hints.Filter)
	}
	return &shown
}

// clipped keeps both ends of a text, as the cause often follows the quotation.
func clipped(text string) string {
	if len(text) <= longestText {
		return text
	}
	return strings.ToValidUTF8(text[:longestText/2]+"…"+text[len(text)-longestText/2:], "")
}
