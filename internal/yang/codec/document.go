// Package codec reads and writes data trees as JSON (RFC 7951) and XML (RFC 7950), and writes them as CBOR (RFC 9254).
package codec

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/schema"
)

// Encoding is a way to write a tree.
type Encoding string

// The encodings.
const (
	JSON Encoding = "json"
	XML  Encoding = "xml"
	// CBOR has names for keys, not SIDs. It is only written.
	CBOR Encoding = "cbor"
)

const maxDepth = 64

// An Element is an XML element, or a JSON member or array item, before the schema gives it a meaning.
type Element struct {
	Name string
	// Space is the XML namespace, or the module name that qualifies a JSON member.
	Space    string
	Value    data.Literal
	Children []*Element
	// Attributes are kept only in a NETCONF message, and are without the declarations of namespaces.
	Attributes []xml.Attr

	encoding Encoding
	// object and inArray describe JSON.
	object, inArray bool
	// taggedDefault is the default attribute of RFC 6243, 6.
	taggedDefault bool
	// wrapped says that a line break stands between an XML value and its end tag.
	wrapped bool
	// attribute names an XML attribute that the element had.
	attribute string
	// rest has the further items of a JSON array, in its first.
	rest []*Element
	// later marks those further items.
	later bool
}

// Read parses a document and returns an element whose children are its top-level elements.
func Read(body []byte, encoding Encoding) (*Element, error) { return Bounds{}.Read(body, encoding, "") }

// Read parses a client's document, whose Content-Type has a charset parameter, which may be empty.
func (b Bounds) Read(body []byte, encoding Encoding, charset string) (*Element, error) {
	return read(&meter{Bounds: b}, body, encoding, charset)
}

// ReadNETCONF parses a message of NETCONF, whose attributes may say how to edit (RFC 6241, 7.2).
func (b Bounds) ReadNETCONF(message []byte) (*Element, error) {
	return read(&meter{Bounds: b, netconf: true}, message, XML, "")
}

func read(m *meter, body []byte, encoding Encoding, charset string) (*Element, error) {
	body, err := toUTF8(body, charset)
	if err := cmp.Or(err, m.checkSize(body)); err != nil {
		return nil, err
	}
	// encoding/json would replace such bytes without a word.
	if offset := firstInvalidUTF8(body); offset >= 0 {
		return nil, syntaxError(encoding, body, offset,
			`the text is not UTF-8; save it as UTF-8, `+
				`or add its encoding to Content-Type, as in "; charset=windows-1252"`)
	}

	switch start := bytes.TrimLeft(body, space); {
	case len(start) == 0:
		return nil, malformed("the body is empty")
	case encoding == XML && start[0] == '{' && !m.netconf:
		return nil, malformed("the body is JSON, but Content-Type says XML; send the media type that ends in +json")
	case encoding == XML:
		return readXML(body, m)
	case start[0] == '<':
		return nil, malformed("the body is XML, but Content-Type says JSON; send the media type that ends in +xml")
	}
	return readJSON(body, m)
}

// Attribute returns the value of one of the Attributes.
func (e *Element) Attribute(namespace, name string) (value string, given bool) {
	for _, attribute := range e.Attributes {
		if attribute.Name == (xml.Name{Space: namespace, Local: name}) {
			return attribute.Value, true
		}
	}
	return "", false
}

// With returns a copy of the element that has other children.
func (e *Element) With(children ...*Element) *Element {
	changed := *e
	changed.Children = children
	return &changed
}

// Is reports whether the element has that name in the module with that name and namespace.
func (e *Element) Is(module, namespace, name string) bool {
	if e.encoding == XML {
		return e.Name == name && e.Space == namespace
	}
	return e.Name == name && e.Space == module
}

// Module returns the element's module in the set, or nil. A JSON member without a qualifier is in outer.
func (e *Element) Module(set *schema.Set, outer *schema.Module) *schema.Module {
	switch {
	case e.encoding == XML:
		return set.ModuleByNamespace(e.Space)
	case e.Space == "":
		return outer
	}
	return set.Module(e.Space)
}

func malformed(message string) error { return fault.New(fault.MalformedMessage, "", message) }

// syntaxError counts columns in characters, as editors do.
func syntaxError(encoding Encoding, body []byte, offset int, cause string) error {
	before := body[:min(max(offset, 0), len(body))]
	count := func(ending string) int { return bytes.Count(before, []byte(ending)) }
	line := 1 + count("\n") + count("\r") - count("\r\n")
	column := 1 + utf8.RuneCount(before[bytes.LastIndexAny(before, "\r\n")+1:])
	language := strings.ToUpper(string(encoding))
	return malformed(fmt.Sprintf("invalid %s at line %d, column %d: %s", language, line, column, cause))
}
