package netconf

import "github.com/linecast/linecast/internal/yang/codec"

// childNamed returns the first child with that name in any namespace, or nil.
func childNamed(e *codec.Element, name string) *codec.Element {
	for _, child := range e.Children {
		if child.Name == name {
			return child
		}
	}
	return nil
}

// appendLeaf leaves out a leaf without text.
func appendLeaf(dst []byte, name, text string) []byte {
	if text == "" {
		return dst
	}
	dst = append(dst, "<"+name+">"...)
	return append(codec.AppendXMLText(dst, text), "</"+name+">"...)
}

func startTag(name, namespace string) []byte {
	return append(codec.AppendXMLText([]byte("<"+name+` xmlns="`), namespace), `">`...)
}
