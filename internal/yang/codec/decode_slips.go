package codec

import (
	"fmt"
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/schema"
)

const netconfNamespace = "urn:ietf:params:xml:ns:netconf:base:1.0"

// spell shows how the node is written at the top of a body.
func spell(s *schema.Node, encoding Encoding) string {
	switch {
	case encoding == XML:
		return fmt.Sprintf(`<%s xmlns="%s">`, s.Name, s.Module.Namespace)
	case s.Kind == schema.List:
		return fmt.Sprintf(`{"%s": [{…}]}`, s.Qualified())
	}
	return fmt.Sprintf(`{"%s": …}`, s.Qualified())
}

// wrongWrapper is the error for a document that should hold just the node at path.
func wrongWrapper(document *Element, path data.Path) error {
	s := path.Last().Node
	message := "the body must hold exactly one " + spell(s, document.encoding)
	if len(document.Children) > 0 {
		message = diagnoseWrapper(document.Children, path) + message
	}
	return fault.New(fault.UnknownElement, path.String(), message)
}

func diagnoseWrapper(top []*Element, path data.Path) string {
	s := path.Last().Node
	e := top[0]
	switch {
	case e.Name == s.Name && len(top) > 1:
		return ""
	case e.Name == s.Name && e.encoding == XML:
		return e.Name + " lacks its namespace: "
	case e.Name == s.Name:
		return e.Name + " lacks its module's name: "
	case e.Space == netconfNamespace:
		return "RESTCONF has no NETCONF <" + e.Name + "> around the data: "
	case s.Kind == schema.Input && e.Name == s.Holder.Name:
		return "the wrapper is called input, not after the operation: "
	case slices.ContainsFunc(s.Members(), func(m *schema.Node) bool { return m.Name == e.Name }):
		return "the wrapper " + s.Name + " is missing around " + e.Name + ": "
	case slices.ContainsFunc(path, func(step data.Step) bool { return step.Node.Name == e.Name }):
		return "the body starts at " + e.Name + ", but the URI goes on to " + s.Name + ": "
	}
	return fmt.Sprintf("found %.60q, but ", e.Name)
}

// unknown is the error for an element that is no member of holder.
func (d Decoder) unknown(holder *schema.Node, path data.Path, e *Element) error {
	message := holder.ExplainMissing(e.Name)
	i := slices.IndexFunc(holder.Members(), func(m *schema.Node) bool { return m.Name == e.Name })
	switch {
	case i >= 0 && e.encoding == XML && e.Space == "":
		message = fmt.Sprintf("%s has no namespace; write xmlns=%q", e.Name, holder.Members()[i].Module.Namespace)
	case i >= 0 && e.encoding == XML:
		message = fmt.Sprintf("%s is in another namespace; write xmlns=%q",
			e.Name, holder.Members()[i].Module.Namespace)
	case i < 0 && holder.Kind == schema.Root && (e.Name == "data" || e.Name == "config"):
		message = `the wrapper of a whole datastore is {"ietf-restconf:data": …}, ` +
			`or <data xmlns="urn:ietf:params:xml:ns:yang:ietf-restconf">`
	}

	refusal := &fault.Error{Tag: fault.UnknownElement, Path: path.String(), Message: message, Element: e.Name}
	if e.Space != "" && e.Module(d.Set, nil) == nil {
		refusal.Tag = fault.UnknownNamespace
		refusal.Message = fmt.Sprintf("%.100q names no module of this server: %s", e.Space, message)
		refusal.Namespace = e.Space
	}
	return refusal
}
