package codec

import (
	"cmp"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// The content of anydata and anyxml is kept as JSON. Where it follows the schema, the schema tells what
// XML leaves unsaid: which nodes are lists, which values are numbers, and what a prefix in a value means.

// JSON names a module and XML a namespace, and only a loaded module links the two.
// These prefixes make a stand-in for the missing one, so that such content survives both encodings.
const (
	standInModule    = "xmlns."
	standInNamespace = "urn:linecast:unknown-module:"
)

var (
	identifier   = regexp.MustCompile(`^[A-Za-z_][\w.-]*$`)
	notInAModule = regexp.MustCompile(`[^A-Za-z0-9.-]`)
)

// Content returns an element that has the content of an anydata or anyxml value. Its encoding is JSON.
func Content(v data.Value) (*Element, error) {
	document, err := readJSON([]byte(`{"content":`+v.String()+`}`), new(meter))
	if err != nil {
		return nil, fmt.Errorf("not the content of anydata or anyxml: %w", err)
	}
	return document.Children[0], nil
}

func moduleName(set *schema.Set, namespace string) string {
	if m := set.ModuleByNamespace(namespace); m != nil {
		return m.Name
	}
	if name, ok := strings.CutPrefix(namespace, standInNamespace); ok {
		return name
	}
	return standInModule + notInAModule.ReplaceAllStringFunc(namespace, func(character string) (escaped string) {
		for _, octet := range []byte(character) {
			escaped += fmt.Sprintf("_%02X", octet)
		}
		return escaped
	})
}

// ForeignNamespace returns the XML namespace for which a module name in opaque content stands in, or "".
func ForeignNamespace(module string) string {
	escaped, standsIn := strings.CutPrefix(module, standInModule)
	namespace, err := url.PathUnescape(strings.ReplaceAll(escaped, "_", "%"))
	if !standsIn || err != nil {
		return ""
	}
	return data.Text(namespace).String()
}

func namespaceOf(set *schema.Set, module string) string {
	if m := set.Module(module); m != nil {
		return m.Namespace
	}
	if module == "" {
		return ""
	}
	return cmp.Or(ForeignNamespace(module), standInNamespace+module)
}

// modelled returns the members and notifications of holder, which may be nil, with that name.
// The empty module stands for all.
func modelled(holder *schema.Node, module, name string) []*schema.Node {
	if holder == nil {
		return nil
	}
	var found []*schema.Node
	for _, s := range holder.Children() {
		if s.Kind == schema.Choice || s.Kind == schema.Case {
			found = append(found, modelled(s, module, name)...)
		} else if s.Name == name && (module == "" || s.Module.Name == module) {
			found = append(found, s)
		}
	}
	return slices.DeleteFunc(found, func(s *schema.Node) bool { return !s.IsData() && s.Kind != schema.Notification })
}

// typed returns the value of e if s, which may be nil, is a leaf or leaf-list that can have it.
func typed(s *schema.Node, e *Element) (data.Value, bool) {
	if s == nil || s.Type == nil {
		return data.Value{}, false
	}
	v, err := data.Parse(s, e.Value)
	return v, err == nil
}

func appendOpaqueXML(dst []byte, set *schema.Set, v data.Value) []byte {
	content, err := Content(v)
	switch {
	case err != nil || content.inArray || len(content.rest) > 0:
		// An anyxml may be a JSON array, for which XML has no form (RFC 7951, 5.6).
		return AppendXMLText(dst, v.String())
	case !content.object:
		return AppendXMLText(dst, content.Value.Text)
	}
	return appendContentXML(dst, set, content, set.Root, "")
}

func appendContentXML(dst []byte, set *schema.Set, e *Element, holder *schema.Node, outer string) []byte {
	for _, child := range e.Children {
		module := cmp.Or(child.Space, outer)
		dst = append(append(dst, '<'), child.Name...)
		if module != outer || outer == "" {
			dst = append(AppendXMLText(append(dst, ` xmlns="`...), namespaceOf(set, module)), '"')
		}
		s := cmp.Or(modelled(holder, module, child.Name)...)
		if v, ok := typed(s, child); ok && !child.object {
			dst = AppendXMLValue(dst, set, v)
		} else {
			if prefix, _ := splitName(child.Value.Text); prefix != "" {
				dst = declare(dst, set, prefix) // It may be an identity.
			}
			dst = appendContentXML(AppendXMLText(append(dst, '>'), child.Value.Text), set, child, s, module)
		}
		dst = append(append(append(dst, "</"...), child.Name...), '>')
	}
	return dst
}
