package netconf

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// badParameter refuses the value of a node in the operation's input.
func (r *request) badParameter(node, problem string) *fault.Error {
	path := r.path.Along("input/" + node)
	return fault.New(fault.InvalidValue, path.String(), path.Last().Node.Name+": "+problem)
}

// describe returns an rpc-error (RFC 6241, 4.3).
func (r *request) describe(err error) []byte {
	set := r.Parent.Schema()
	e := fault.From(err).Clipped()
	layer := layerOf(e)
	if e.Tag == fault.MalformedMessage && !r.base11 {
		e.Tag = fault.OperationFailed // A client of NETCONF 1.0 does not know the other (RFC 6241, appendix A).
	}

	text := []byte("<rpc-error>")
	text = appendLeaf(text, "error-type", layer)
	text = appendLeaf(text, "error-tag", string(e.Tag))
	text = appendLeaf(text, "error-severity", "error")
	text = appendLeaf(text, "error-app-tag", e.AppTag)
	if e.Path != "" {
		text = codec.AppendXMLPath(append(text, "<error-path"...), set, r.errorPath(e.Path))
		text = append(text, "</error-path>"...)
	}
	text = codec.AppendXMLText(append(text, `<error-message xml:lang="en">`...), data.Text(e.Message).String())
	text = append(text, "</error-message>"...)
	if info := errorInfo(set, e); info != nil {
		text = fmt.Appendf(text, "<error-info>%s</error-info>", info)
	}
	return append(text, "</rpc-error>"...)
}

// layerOf returns the error-type. An error is the application's if it is about a node or has a tag of its own.
func layerOf(e *fault.Error) string {
	switch {
	case e.Tag == fault.MalformedMessage || e.Element == "rpc":
		return "rpc"
	case e.Path == "" && e.AppTag == "":
		return "protocol"
	}
	return "application"
}

// errorPath begins at the rpc element for the operation and its parameters, which have no input around them.
func (r *request) errorPath(path string) string {
	if len(r.path) != 1 {
		return path
	}
	rest, inOperation := strings.CutPrefix(path+"/", r.name()+"/")
	if !inOperation {
		return path
	}
	return strings.TrimSuffix("/ietf-netconf:rpc"+r.name()+"/"+strings.TrimPrefix(rest, "input/"), "/")
}

// namesElement are the tags whose error-info has a bad-element (RFC 6241, appendix A).
var namesElement = []fault.Tag{
	fault.MissingAttribute, fault.BadAttribute, fault.UnknownAttribute,
	fault.MissingElement, fault.BadElement, fault.UnknownElement, fault.UnknownNamespace,
}

func errorInfo(set *schema.Set, e *fault.Error) (info []byte) {
	info = appendLeaf(info, "bad-attribute", e.Attribute)
	if slices.Contains(namesElement, e.Tag) {
		info = appendLeaf(info, "bad-element", cmp.Or(e.Element, lastName(e.Path)))
	}
	info = appendLeaf(info, "bad-namespace", e.Namespace)
	if e.LockHolder != 0 {
		info = appendLeaf(info, "session-id", fmt.Sprint(e.LockHolder))
	}
	if e.Hints == nil || e.Hints.Structure == "" {
		return info
	}

	// RFC 8640, 7.
	module, name := schema.SplitName(e.Hints.Structure)
	info = append(info, startTag(name, set.Module(module).Namespace)...)
	if e.Hints.Period > 0 {
		info = appendLeaf(info, "period-hint", fmt.Sprint(e.Hints.Period))
	}
	info = appendLeaf(info, "filter-failure-hint", data.Text(e.Hints.Filter).String())
	return append(info, "</"+name+">"...)
}

func lastName(path string) string {
	parsed, _ := xpath.Parse(path) // The empty path has no name.
	if p, ok := parsed.(*xpath.Path); ok && len(p.Steps) > 0 {
		return p.Steps[len(p.Steps)-1].Name
	}
	return ""
}
