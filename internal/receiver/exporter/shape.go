package exporter

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/receiver/message"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A shape is a place in the data tree that a message has named, whether or not the schema has it.
type shape struct {
	parent       *shape
	module, name string
	// node is nil where the schema is not known.
	node *schema.Node
	// members has each under all the names by which it has come.
	members map[string]*shape
	// stem begins the names of the series at and below it.
	stem string

	// keys are a list's. A leaf-list's value is its key.
	keys          []key
	positionLabel string

	// ignored marks what makes no series.
	ignored bool
	typing  typing
	// families are made when the first value of each kind comes.
	families [kindCount]*family
}

type key struct{ name, label string }

func (s *shape) is(kind schema.Kind) bool { return s.node != nil && s.node.Kind == kind }

func (s *shape) isLeaf() bool { return s.is(schema.Leaf) }

func (s *shape) isLeafList() bool { return s.is(schema.LeafList) }

func (s *shape) isList() bool { return s.is(schema.List) }

// isMixed reports whether some values of a leaf are numbers and others text.
func (s *shape) isMixed() bool { return s.typing.numeric && s.typing.kind == info }

func (s *shape) isWithin(ancestor *shape) bool {
	for s != nil && s != ancestor {
		s = s.parent
	}
	return s != nil
}

func (s *shape) path() string {
	switch {
	case s.parent == nil:
		return ""
	case s.module == s.parent.module:
		return s.parent.path() + "/" + s.name
	}
	return s.parent.path() + "/" + s.module + ":" + s.name
}

// describe sets what the schema says of the node.
func (s *shape) describe() {
	s.stem = stemOf(s)
	s.positionLabel = s.freeLabel(s.name + "_entry")

	switch {
	case s.node == nil:
		s.typing = typing{kind: untyped, numeric: true, unit: unchanged}
	case s.isList():
		for _, leaf := range s.node.Keys {
			s.addKey(leaf.Name, s.name+"_"+leaf.Name)
		}
	case s.node.Type != nil:
		s.typing, s.ignored = typingOf(s.node)
		if s.isLeafList() {
			s.addKey(s.name, s.name)
		}
	}
}

func (s *shape) addKey(name, label string) { s.keys = append(s.keys, key{name, s.freeLabel(label)}) }

func (s *shape) hasKey(name string) bool {
	return slices.ContainsFunc(s.keys, func(k key) bool { return k.name == name })
}

// freeLabel returns a label that no series at this place has yet.
func (s *shape) freeLabel(wanted string) string {
	label := sanitize(wanted)
	for s.hasLabel(label) {
		label += "_"
	}
	return label
}

func (s *shape) hasLabel(label string) bool {
	if s == nil {
		return slices.Contains(reservedLabels, label)
	}
	isIt := func(k key) bool { return k.label == label }
	return label == s.positionLabel || slices.ContainsFunc(s.keys, isIt) || s.parent.hasLabel(label)
}

// guessKey takes "name", or else an entry's first leaf, for the key of a list that the schema lacks.
func (s *shape) guessKey(entry json.RawMessage) {
	if s.node != nil || s.keys != nil {
		return
	}

	if isScalar(message.Member(entry, "name")) {
		s.assumeKey("name")
	}
	for name, value := range message.Members(entry) {
		if isScalar(value) {
			s.assumeKey(name[strings.LastIndexByte(name, ':')+1:])
		}
	}
}

func (s *shape) assumeKey(name string) {
	if s.node == nil && s.keys == nil && len(name) <= longestName {
		s.addKey(name, s.name+"_"+name)
	}
}

func isScalar(value json.RawMessage) bool {
	return value != nil && !message.IsObject(value) && !message.IsArray(value)
}

func (s *shape) keysIn(entry json.RawMessage) []string {
	values := make([]string, len(s.keys))
	for i, k := range s.keys {
		values[i] = message.Text(message.Member(entry, k.name))
	}
	return values
}

// labelsOf returns those of an entry of this list.
func (s *shape) labelsOf(parent *entry, keys []string) string {
	var buffer [256]byte
	labels := append(buffer[:0], parent.labels...)
	for i, value := range keys {
		labels = appendLabel(labels, s.keys[i].label, value)
	}
	return string(labels)
}
