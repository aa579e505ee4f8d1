package netconf

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/linecast/linecast/internal/netconf/editconfig"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/schema"
)

const nmdaNamespace = "urn:ietf:params:xml:ns:yang:ietf-netconf-nmda"

// findOperation returns the element and the path of the RPC or action that the child of an rpc asks for.
func findOperation(set *schema.Set, e *codec.Element) (*codec.Element, data.Path, error) {
	e.Space = cmp.Or(e.Space, baseNamespace)
	switch {
	case e.Space == editconfig.YANGNamespace && e.Name == "action":
		return findAction(set, e)
	case e.Space == notif.Namespace && e.Name == "create-subscription":
		// RFC 5277 has no YANG module. This is the name that NACM rules on other servers give it.
		module := &schema.Module{Name: "notifications"}
		return e, data.Path{}.With(&schema.Node{Kind: schema.RPC, Name: e.Name, Module: module, Holder: set.Root}), nil
	}

	if rpc := set.Root.Child(e.Module(set, nil), e.Name); rpc != nil && rpc.Kind == schema.RPC {
		return e, data.Path{}.With(rpc), nil
	}
	return nil, nil, fault.New(fault.NotSupported, "", explainUnknown(set, e))
}

func explainUnknown(set *schema.Set, e *codec.Element) string {
	for _, rpc := range set.Root.Children() {
		if rpc.Kind == schema.RPC && rpc.Name == e.Name {
			return fmt.Sprintf("%s is in another namespace; write xmlns=%q", e.Name, rpc.Module.Namespace)
		}
	}
	return cmp.Or(set.Root.ExplainOmitted(e.Name), fmt.Sprintf("there is no operation %s in %q", e.Name, e.Space))
}

// findAction goes down through containers and list entries (RFC 7950, 7.15.2).
func findAction(set *schema.Set, e *codec.Element) (*codec.Element, data.Path, error) {
	var path data.Path
	for {
		holder := path.Schema(set)
		onward := slices.DeleteFunc(slices.Clone(e.Children), func(child *codec.Element) bool {
			member := holder.Member(child.Module(set, nil), child.Name)
			return member != nil && member.IsKey()
		})
		if len(onward) != 1 {
			const message = "an action has the nodes that lead to exactly one action, with only their keys"
			return nil, nil, &fault.Error{Tag: fault.BadElement, Path: path.String(), Message: message, Element: e.Name}
		}

		e = onward[0]
		if action := holder.Child(e.Module(set, nil), e.Name); action != nil && action.Kind == schema.Action {
			return e, path.With(action), nil
		}
		var err error
		path, err = codec.Decoder{Set: set}.Locate(path, e)
		if err != nil {
			return nil, nil, err
		}
	}
}

// decodeInput is that of door.Call.
func (r *request) decodeInput(path data.Path) (*data.Node, error) {
	input := r.element.With(r.element.Children...)
	input.Name = "input"
	if input.Space == baseNamespace || input.Space == nmdaNamespace {
		r.prepareParameters(input)
	}
	return codec.Decoder{Set: r.Parent.Schema(), MaxEntries: r.Limits.Entries}.Input(input.With(input), path)
}

// prepareParameters sets the content of config aside. It forgives a parameter without a namespace,
// since ncclient and Ansible send the <config> and <filter> that their users write.
func (r *request) prepareParameters(holder *codec.Element) {
	for _, parameter := range holder.Children {
		parameter.Space = cmp.Or(parameter.Space, holder.Space)
		switch parameter.Name {
		case "config":
			r.config = parameter.With(parameter.Children...)
			parameter.Children = nil
		case "filter", "subtree-filter":
			dropNamespace(parameter.Children, parameter.Space)
		default:
			r.prepareParameters(parameter)
		}
	}
}

// dropNamespace lets the elements of a filter that have only inherited the protocol's
// namespace, which has no data, match in every module (RFC 6241, 6.2.1).
func dropNamespace(elements []*codec.Element, namespace string) {
	for _, e := range elements {
		if e.Space == namespace {
			e.Space = ""
			dropNamespace(e.Children, namespace)
		}
	}
}
