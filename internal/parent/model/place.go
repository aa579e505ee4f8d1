package model

import (
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
)

// A Place is where a client wrote something, so that errors can name the nodes below it.
type Place data.Path

// Refuse returns an invalid-value about a node below the place, with an error identity of RFC 8650, 3.3 or none.
func (p Place) Refuse(node, reason, message string) *fault.Error {
	return &fault.Error{
		Tag:     fault.InvalidValue,
		AppTag:  reason,
		Path:    data.Path(p).Along(node).String(),
		Message: message,
	}
}

// Invalid is Refuse with a message that begins with the node's name, and without an identity.
func (p Place) Invalid(node, cause string) *fault.Error {
	name := data.Path(p).Along(node).Last().Node.Name
	return p.Refuse(node, "", name+": "+cause)
}
