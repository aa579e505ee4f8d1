// Package door is the one interface through which a protocol reaches the parent: read, edit, call, open a stream.
// Each is for a user, whose rights the parent checks. Refusals are *fault.Error.
//
// The package has only the interface and its arguments. It knows no protocol, and has no state.
package door

import (
	"context"

	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/library"
	"github.com/linecast/linecast/internal/yang/patch"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A Door is safe for concurrent use.
type Door interface {
	// Schema returns the schema that the parent serves.
	Schema() *schema.Set
	// Library returns the modules of the schema, with the text to serve for each. Every user may have them.
	Library() *library.Library
	// Configurable reports whether a path in a view is, or has in it, configuration.
	Configurable(View, data.Path) bool

	// Read answers a query.
	Read(context.Context, Query) (Answer, error)
	// Edit authorises, validates, commits and acts. It returns once running subscriptions have taken the change.
	Edit(context.Context, Edit) (Outcome, error)
	// Call runs an operation. The output is nil if it has none.
	Call(context.Context, Call) (*data.Node, error)
	// Admit authorises a call that the protocol runs by itself, and returns its valid input.
	Admit(Call) (*data.Node, error)
	// Open attaches the caller to a stream. The caller must then call Serve.
	Open(Opening) (Stream, error)

	// Sessions returns the register of NETCONF's sessions.
	Sessions() Sessions
}

// An Edit is a request to change the configuration. Its edits succeed or fail together.
type Edit struct {
	User rights.User
	// Session is nil outside NETCONF.
	Session *Session
	// Resource is what the request names. It must exist unless Creates is set.
	Resource data.Path
	Creates  bool
	// Requires has further nodes that must exist.
	Requires []data.Path
	// Trial asks only whether the edit would be accepted, but for a lock.
	Trial bool
	// Precondition, unless nil, may refuse the request, given the resource as it is.
	// Nothing changes between that and the commit.
	Precondition func(Version) error
	Edits        []patch.Edit
	// Result is the node whose new version is wanted, if it is below the top level.
	Result data.Path
}

// An Outcome is what an edit did.
type Outcome struct {
	// Existed tells whether the resource was there before.
	Existed bool
	Version Version
}

// A Call is the invocation of an RPC or an action.
type Call struct {
	User rights.User
	// Session is nil outside NETCONF.
	Session *Session
	// Path ends at the operation.
	Path data.Path
	// Input decodes the input at a path. It is called only if the user may invoke the operation.
	// It is nil where the schema does not describe the operation.
	Input func(data.Path) (*data.Node, error)
	// Encoding is that of the request, and a subscription's unless it names its own (RFC 8639, 2.4.2).
	Encoding codec.Encoding
	// StreamLocation is what goes before a stream's name in its uri.
	StreamLocation string
}

// Operation returns the RPC or action.
func (c Call) Operation() *schema.Node { return c.Path.Last().Node }

// NewOutput returns the operation's output, empty.
func (c Call) NewOutput() *data.Node { return data.New(c.Operation().At("output")) }
