package restconf

import (
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

const (
	restconfModule    = "ietf-restconf"
	restconfNamespace = "urn:ietf:params:xml:ns:yang:ietf-restconf"
)

// A message is the members of one of the protocol's own structures, which are not in the schema.
type message []field

// A field is a container if it has members, even none, and else a leaf. A leaf without text is left out.
type field struct {
	// module and namespace are set where they differ from those of the holder.
	name, module, namespace string
	form                    form
	text                    string
	members                 message
}

type form int

const (
	plain form = iota
	numberLeaf
	emptyLeaf
	pathLeaf
	// soleEntry is a list with one entry.
	soleEntry
)

func (f field) absent() bool { return f.members == nil && f.text == "" && f.form != emptyLeaf }

// document writes the field as a whole document. The set is needed for a pathLeaf.
func (f field) document(encoding codec.Encoding, set *schema.Set) []byte {
	if encoding == codec.XML {
		return f.appendXML(nil, set)
	}
	return message{f}.appendJSON(nil)
}

func (m message) appendJSON(out []byte) []byte {
	out = append(out, '{')
	for _, f := range m {
		if !f.absent() {
			out = append(f.appendJSON(out), ',')
		}
	}
	return codec.CloseJSON(out, '}')
}

func (f field) appendJSON(out []byte) []byte {
	out = append(out, '"')
	if f.module != "" {
		out = append(out, f.module+":"...)
	}

	out = append(out, f.name+`":`...)
	switch {
	case f.form == soleEntry:
		return append(f.members.appendJSON(append(out, '[')), ']')
	case f.members != nil:
		return f.members.appendJSON(out)
	case f.form == emptyLeaf:
		return append(out, "[null]"...)
	case f.form == numberLeaf:
		return append(out, f.text...)
	}
	return codec.AppendJSONValue(out, data.Text(f.text))
}

func (f field) appendXML(out []byte, set *schema.Set) []byte {
	if f.absent() {
		return out
	}
	out = append(out, "<"+f.name...)
	if f.namespace != "" {
		out = append(codec.AppendXMLText(append(out, ` xmlns="`...), f.namespace), '"')
	}

	switch {
	case f.text == "" && len(f.members) == 0:
		return append(out, "/>"...)
	case f.form == pathLeaf:
		out = codec.AppendXMLPath(out, set, f.text)
	default:
		out = codec.AppendXMLValue(out, set, data.Text(f.text))
	}

	for _, member := range f.members {
		out = member.appendXML(out, set)
	}
	return append(out, "</"+f.name+">"...)
}
