package plan

import (
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

func (s *state) appendCBOR(dst []byte, n *data.Node) (_ []byte, found bool) {
	found = s.selected
	dst = append(dst, codec.CBORMap)
	for i := range s.members {
		m := &s.members[i]
		if m.node.LeafLike {
			if v := n.Value(m.node); v.Exists() && (m.admits == nil || m.key || m.admits(v)) {
				dst = codec.AppendCBORValue(append(dst, m.start...), m.node, v)
				found = found || m.selects(v)
			}
		} else if longer, ok := m.appendCBOR(dst, n); ok {
			dst = longer
			found = true
		} else {
			dst = longer[:len(dst)]
		}
	}
	return append(dst, codec.CBOREnd), found
}

func (m *member) appendCBOR(dst []byte, holder *data.Node) (_ []byte, found bool) {
	dst = append(dst, m.start...)
	if m.node.Kind != schema.Container {
		dst = append(dst, codec.CBORArray)
	}

	for _, v := range holder.Values(m.node) {
		if m.admits == nil || m.admits(v) {
			dst = codec.AppendCBORValue(dst, m.node, v)
			found = true
		}
	}

	children := data.NewCursor(holder, m.node)
	for child := children.Next(); child != nil; child = children.Next() {
		next := m.fork.next(child)
		if next == nil {
			continue
		}
		if longer, ok := next.appendCBOR(dst, child); ok {
			dst = longer
			found = true
		} else {
			dst = longer[:len(dst)]
		}
	}

	if m.node.Kind != schema.Container {
		dst = append(dst, codec.CBOREnd)
	}
	return dst, found
}
