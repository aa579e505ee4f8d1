package codec

import (
	"cmp"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// AppendXMLStart appends a start tag without its ">", with the node's namespace unless that is outer's.
func AppendXMLStart(dst []byte, s *schema.Node, outer *schema.Module) []byte {
	dst = append(append(dst, '<'), s.Name...)
	if s.Module != outer {
		dst = append(AppendXMLText(append(dst, ` xmlns="`...), s.Module.Namespace), '"')
	}
	return dst
}

// AppendXMLEnd appends an end tag.
func AppendXMLEnd(dst []byte, s *schema.Node) []byte {
	return append(append(append(dst, "</"...), s.Name...), '>')
}

func appendXMLNode(dst []byte, n *data.Node, outer *schema.Module) []byte {
	dst = append(AppendXMLStart(dst, n.Schema, outer), '>')
	return AppendXMLEnd(appendXMLMembers(dst, n, n.Schema.Module), n.Schema)
}

func appendXMLMembers(dst []byte, n *data.Node, outer *schema.Module) []byte {
	leaf := func(s *schema.Node, v data.Value) {
		dst = AppendXMLStart(dst, s, outer)
		if v.Implied() {
			// RFC 6243, 6.
			dst = append(dst, ` xmlns:wd="urn:ietf:params:xml:ns:netconf:default:1.0" wd:default="true"`...)
		}
		dst = AppendXMLEnd(AppendXMLValue(dst, s.Set, v), s)
	}
	for _, s := range n.Schema.Members() {
		switch {
		case !n.Has(s):
		case s.LeafLike:
			leaf(s, n.Value(s))
		default:
			for _, v := range n.Values(s) {
				leaf(s, v)
			}
			for _, child := range n.Nodes(s) {
				dst = appendXMLNode(dst, child, outer)
			}
		}
	}
	return dst
}

// AppendXMLValue ends an open start tag, declaring the prefixes that the value needs, and appends the value.
func AppendXMLValue(dst []byte, set *schema.Set, v data.Value) []byte {
	switch v.Kind() {
	case data.KindIdentity:
		module, _, _ := strings.Cut(v.String(), ":")
		return AppendXMLText(append(declare(dst, set, module), '>'), v.String())
	case data.KindXPath:
		return AppendXMLPath(dst, set, v.String())
	case data.KindOpaque:
		return appendOpaqueXML(append(dst, '>'), set, v)
	case data.KindText:
		return AppendXMLText(append(dst, '>'), v.String())
	default:
		return v.AppendTo(append(dst, '>'))
	}
}

// AppendXMLPath is AppendXMLValue for an XPath expression. In XML every name needs its prefix (RFC 7950, 9.13.2).
func AppendXMLPath(dst []byte, set *schema.Set, expression string) []byte {
	var declared []string
	use := func(module string) string {
		if !slices.Contains(declared, module) {
			dst = declare(dst, set, module)
			declared = append(declared, module)
		}
		return module
	}
	qualified, err := xpath.Rewrite(expression, xpath.Renamer{
		Name:    func(prefix, context string) string { return use(cmp.Or(prefix, context)) },
		Literal: func(prefix, _ string) string { return use(prefix) },
	})
	if err == nil {
		expression = qualified
	}
	return AppendXMLText(append(dst, '>'), expression)
}

// declare binds a module's name as a prefix, if there is such a module.
func declare(dst []byte, set *schema.Set, module string) []byte {
	m := set.Module(module)
	if m == nil {
		return dst
	}
	dst = append(append(append(dst, " xmlns:"...), module...), `="`...)
	return append(AppendXMLText(dst, m.Namespace), '"')
}

// Line breaks are escaped so that a message is one line, which an event stream relies on.
var xmlEscapes = [256]string{'<': "&lt;", '>': "&gt;", '&': "&amp;", '"': "&quot;", '\n': "&#10;", '\r': "&#13;"}

// AppendXMLText appends escaped character data.
func AppendXMLText(dst []byte, s string) []byte {
	plain := 0
	for i := range len(s) {
		if escape := xmlEscapes[s[i]]; escape != "" {
			dst = append(append(dst, s[plain:i]...), escape...)
			plain = i + 1
		}
	}
	return append(dst, s[plain:]...)
}
