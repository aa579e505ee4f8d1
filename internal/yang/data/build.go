package data

import "github.com/linecast/linecast/internal/yang/schema"

// PathOf returns the path of a schema node, without keys.
func PathOf(s *schema.Node) Path {
	if s.Kind == schema.Root {
		return nil
	}
	return PathOf(s.Holder).With(s)
}

// PathTo returns the path of a container or list entry that has no list above it.
func PathTo(n *Node) Path { return PathOf(n.Schema.Holder).To(n) }

// Texts returns the values for a leaf-list of strings.
func Texts(texts []string) []Value {
	values := make([]Value, len(texts))
	for i, text := range texts {
		values[i] = Text(text)
	}
	return values
}

// Explicit leaves out the last containers without presence, which are there as soon as their parent is.
func (p Path) Explicit() Path {
	for len(p) > 0 && p.Last().Node.Kind == schema.Container && !p.Last().Node.Presence {
		p = p.Parent()
	}
	return p
}
