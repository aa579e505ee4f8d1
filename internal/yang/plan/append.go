package plan

import (
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// Each function here writes first and reports whether anything selected was found.
// If not, its caller cuts the buffer back, so that no ancestor stands with only its keys.

// selects tells a leaf that is selected from a key that is written only to name its entry.
func (m *member) selects(v data.Value) bool { return m.selected && (m.admits == nil || m.admits(v)) }

func (s *state) append(dst []byte, encoding codec.Encoding, n *data.Node) (_ []byte, found bool) {
	switch encoding {
	case codec.XML:
		return s.appendXML(dst, n)
	case codec.CBOR:
		return s.appendCBOR(dst, n)
	default:
		return s.appendJSON(dst, n)
	}
}

func (s *state) appendJSON(dst []byte, n *data.Node) (_ []byte, found bool) {
	found = s.selected
	dst = append(dst, '{')
	for i := range s.members {
		m := &s.members[i]
		if m.node.LeafLike {
			if v := n.Value(m.node); v.Exists() && (m.admits == nil || m.key || m.admits(v)) {
				dst = append(codec.AppendJSONValue(append(dst, m.start...), v), ',')
				found = found || m.selects(v)
			}
		} else if longer, ok := m.appendJSON(dst, n); ok {
			dst = longer
			found = true
		} else {
			dst = longer[:len(dst)]
		}
	}
	return codec.CloseJSON(dst, '}'), found
}

func (m *member) appendJSON(dst []byte, holder *data.Node) (_ []byte, found bool) {
	dst = append(dst, m.start...)
	if m.node.Kind != schema.Container {
		dst = append(dst, '[')
	}

	for _, v := range holder.Values(m.node) {
		if m.admits == nil || m.admits(v) {
			dst = append(codec.AppendJSONValue(dst, v), ',')
			found = true
		}
	}

	children := data.NewCursor(holder, m.node)
	for child := children.Next(); child != nil; child = children.Next() {
		next := m.fork.next(child)
		if next == nil {
			continue
		}
		if longer, ok := next.appendJSON(dst, child); ok {
			dst = append(longer, ',')
			found = true
		} else {
			dst = longer[:len(dst)]
		}
	}

	if m.node.Kind != schema.Container {
		dst = append(codec.CloseJSON(dst, ']'), ',')
	}
	return dst, found
}

func (s *state) appendXML(dst []byte, n *data.Node) (_ []byte, found bool) {
	found = s.selected
	for i := range s.members {
		m := &s.members[i]
		if m.node.LeafLike {
			if v := n.Value(m.node); v.Exists() && (m.admits == nil || m.key || m.admits(v)) {
				dst = m.appendXMLValue(dst, v)
				found = found || m.selects(v)
			}
			continue
		}

		for _, v := range n.Values(m.node) {
			if m.admits == nil || m.admits(v) {
				dst = m.appendXMLValue(dst, v)
				found = true
			}
		}

		children := data.NewCursor(n, m.node)
		for child := children.Next(); child != nil; child = children.Next() {
			next := m.fork.next(child)
			if next == nil {
				continue
			}
			if longer, ok := next.appendXML(append(append(dst, m.start...), '>'), child); ok {
				dst = append(longer, m.end...)
				found = true
			} else {
				dst = longer[:len(dst)]
			}
		}
	}
	return dst, found
}

func (m *member) appendXMLValue(dst []byte, v data.Value) []byte {
	return append(codec.AppendXMLValue(append(dst, m.start...), m.node.Set, v), m.end...)
}
