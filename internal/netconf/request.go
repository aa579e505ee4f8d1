package netconf

import (
	"context"
	"fmt"
	"slices"

	"github.com/linecast/linecast/internal/parent/admission"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
)

// A request is one rpc. It is for the session's own goroutine.
type request struct {
	*session
	ticket *admission.Ticket
	// element is that of the operation, and path leads to the operation in the schema.
	element *codec.Element
	path    data.Path
	// config is the parameter of that name, which the schema leaves open.
	config *codec.Element
	// afterReply, unless nil, is called once the reply is written, or cannot be.
	afterReply func()
}

// A handler returns the content of the rpc-reply, or nil for ok.
type handler func(*request, context.Context) (codec.Text, error)

// handlers are by the operation's path. The parent runs all others.
var handlers = map[string]handler{
	"/ietf-netconf:get":                   (*request).get,
	"/ietf-netconf:get-config":            (*request).getConfig,
	"/ietf-netconf-nmda:get-data":         (*request).getData,
	"/ietf-netconf-monitoring:get-schema": (*request).getSchema,

	"/ietf-netconf:edit-config":    (*request).editConfig,
	"/ietf-netconf-nmda:edit-data": (*request).editData,
	"/ietf-netconf:copy-config":    (*request).copyConfig,
	"/ietf-netconf:delete-config":  (*request).deleteConfig,
	"/ietf-netconf:validate":       (*request).validate,
	"/ietf-netconf:lock":           (*request).lock,
	"/ietf-netconf:unlock":         (*request).unlock,
	"/ietf-netconf:close-session":  (*request).closeSession,

	"/notifications:create-subscription":                    (*request).createSubscription,
	"/ietf-subscribed-notifications:establish-subscription": (*request).establishSubscription,
	"/ietf-subscribed-notifications:delete-subscription":    (*request).deleteSubscription,
}

// serveRequest answers the message that has begun. It returns an error only if the session cannot go on.
func (s *session) serveRequest(ctx context.Context) error {
	m, err := s.receive(ctx)
	defer m.leave()
	if err != nil {
		return err
	}

	r := &request{session: s, ticket: m.ticket}
	content, err := r.answer(ctx, m)
	s.audit(s.record, "NETCONF", r.name(), err)
	if m.ticket != nil {
		m.ticket.EndTurns()
	}

	if err != nil {
		s.record.Errors.Add(1)
		content = codec.Text{r.describe(err)}
	} else if content == nil {
		content = codec.Text{[]byte("<ok/>")}
	}
	if r.afterReply != nil {
		defer r.afterReply()
	}
	start := fmt.Appendf(nil, `<rpc-reply xmlns=%q%s>`, baseNamespace, m.attributes)
	return s.send(slices.Concat(codec.Text{start}, content, codec.Text{[]byte("</rpc-reply>")})...)
}

func (r *request) answer(ctx context.Context, m *message) (codec.Text, error) {
	err := m.refusal
	if err == nil {
		err = checkRPC(m.root)
	}
	if err != nil {
		r.record.BadRPCs.Add(1)
		return nil, err
	}
	r.record.RPCs.Add(1)

	r.element, r.path, err = findOperation(r.Parent.Schema(), m.root.Children[0])
	if err != nil {
		return nil, err
	}
	if own := handlers[r.name()]; own != nil {
		return own(r, ctx)
	}
	output, err := r.Parent.Call(ctx, r.call())
	return textOf(output), err
}

// checkRPC follows RFC 6241, 4.1.
func checkRPC(root *codec.Element) error {
	_, identified := root.Attribute("", "message-id")
	switch {
	case root.Name != "rpc" || root.Space != baseNamespace:
		return fault.New(fault.MalformedMessage, "", fmt.Sprintf("a request must be <rpc xmlns=%q>", baseNamespace))
	case !identified:
		const message = "an rpc needs the attribute message-id"
		return &fault.Error{Tag: fault.MissingAttribute, Message: message, Element: "rpc", Attribute: "message-id"}
	case len(root.Children) != 1:
		return fault.New(fault.MalformedMessage, "", "an rpc holds exactly one operation")
	}
	return nil
}

// name returns the operation's path without keys, or "" if it is not known.
func (r *request) name() string {
	if len(r.path) == 0 {
		return ""
	}
	return r.path.Last().Node.Path()
}

func (r *request) call() door.Call {
	return door.Call{User: r.record.User, Session: r.record, Path: r.path, Encoding: codec.XML, Input: r.decodeInput}
}

// admit returns the valid input of an operation that the user may invoke.
func (r *request) admit() (*data.Node, error) { return r.Parent.Admit(r.call()) }

// textOf returns nil for an output with nothing in it (RFC 7950, 7.14.4).
func textOf(output *data.Node) codec.Text {
	if output.Vacant() {
		return nil
	}
	return codec.Text{codec.AppendMembers(nil, codec.XML, output)}
}

// closeSession releases all before it answers, so that the client finds the lock free.
func (r *request) closeSession(ctx context.Context) (codec.Text, error) {
	if _, err := r.admit(); err != nil {
		return nil, err
	}
	r.release(ctx, door.Closed)
	r.afterReply = func() { r.stop(ending{reason: door.Closed}) }
	return nil, nil
}
