package message

import (
	"strconv"
	"strings"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// xmlToJSON rewrites a document by RFC 7951 as far as the schema knows it. Elsewhere
// a repeated element is an array, every value is a string, and a namespace stands for its module.
func xmlToJSON(set *schema.Set, document *codec.Element) []byte {
	return converter{set}.object(nil, document, nil, "")
}

type converter struct{ set *schema.Set }

// object appends the children of e, whose schema node may be nil.
func (c converter) object(dst []byte, e *codec.Element, s *schema.Node, namespace string) []byte {
	var order []string
	groups := map[string][]*codec.Element{}
	for _, child := range e.Children {
		name := child.Name
		if child.Space != namespace {
			name = c.module(child.Space) + ":" + name
		}
		if groups[name] == nil {
			order = append(order, name)
		}
		groups[name] = append(groups[name], child)
	}
	dst = append(dst, '{')
	for _, name := range order {
		dst = append(codec.AppendJSONString(dst, name), ':')
		first := groups[name][0]
		node := childIn(c.set, s, first.Module(c.set, nil), first.Name)
		if targets := groups["target"]; isEditValue(node) && targets != nil {
			dst = append(c.object(dst, first, valueHolder(c.set, targets[0].Value.Text), ""), ',')
		} else {
			dst = append(c.member(dst, groups[name], node), ',')
		}
	}
	return codec.CloseJSON(dst, '}')
}

func (c converter) module(namespace string) string {
	if m := c.set.ModuleByNamespace(namespace); m != nil {
		return m.Name
	}
	if namespace == notif.Namespace {
		module, _, _ := strings.Cut(string(notif.HTTPSWrapper), ":")
		return module
	}
	// The rule for IETF modules (RFC 8407, 4.9).
	return strings.TrimPrefix(namespace, "urn:ietf:params:xml:ns:yang:")
}

func (c converter) member(dst []byte, elements []*codec.Element, s *schema.Node) []byte {
	if len(elements) == 1 && (s == nil || (s.Kind != schema.List && s.Kind != schema.LeafList)) {
		return c.value(dst, elements[0], s)
	}
	dst = append(dst, '[')
	for _, e := range elements {
		dst = append(c.value(dst, e, s), ',')
	}
	return codec.CloseJSON(dst, ']')
}

func (c converter) value(dst []byte, e *codec.Element, s *schema.Node) []byte {
	switch {
	case s != nil && s.Kind == schema.Anydata:
		return c.object(dst, e, s, "")
	case s == nil && e.Space == notif.EnvelopeNamespace && e.Name == "sequence-number":
		if n, err := strconv.ParseUint(e.Value.Text, 10, 32); err == nil {
			return strconv.AppendUint(dst, n, 10)
		}
	case len(e.Children) > 0 || (s != nil && s.Type == nil):
		return c.object(dst, e, s, e.Space)
	case s != nil:
		if v, err := data.Parse(s, e.Value); err == nil {
			return codec.AppendJSONValue(dst, v)
		}
	}
	return codec.AppendJSONString(dst, e.Value.Whole())
}
