package tree

import (
	"slices"

	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// refit carries a tree over to a schema, and returns why each part that is left behind does not fit.
func refit(root *data.Node, set *schema.Set) (*data.Node, []error) {
	if root.Schema.Set == set {
		return root, nil
	}
	document, err := codec.Read(codec.AppendMembers(nil, codec.JSON, root), codec.JSON)
	if err != nil {
		return data.New(set.Root), []error{err}
	}

	s := sieve{decoder: codec.Decoder{Set: set}}
	s.sift(document, set.Root, func(e *codec.Element) *codec.Element { return e })
	root, err = s.decoder.Tree(document)
	if err != nil {
		return data.New(set.Root), []error{err}
	}
	return trimmed(root), s.lost
}

type sieve struct {
	decoder codec.Decoder
	lost    []error
}

// sift removes what does not fit from e, which stands for node, and reports whether e itself can stay.
// enclose returns a document that has only its argument, in the place of e.
func (s *sieve) sift(e *codec.Element, node *schema.Node, enclose func(*codec.Element) *codec.Element) bool {
	_, err := s.decoder.Tree(enclose(e))
	if err == nil {
		return true
	}
	if node == nil || len(node.Members()) == 0 {
		s.lost = append(s.lost, err)
		return false
	}

	memberFor := func(child *codec.Element) *schema.Node {
		return node.Member(child.Module(node.Set, node.Module), child.Name)
	}
	notKey := func(child *codec.Element) bool { return !slices.Contains(node.Keys, memberFor(child)) }
	keys := slices.DeleteFunc(slices.Clone(e.Children), notKey)
	with := func(children ...*codec.Element) *codec.Element {
		part := *e
		part.Children = slices.Concat(keys, children)
		return enclose(&part)
	}
	if _, err := s.decoder.Tree(with()); err != nil {
		s.lost = append(s.lost, err)
		return false
	}

	e.Children = slices.DeleteFunc(e.Children, func(child *codec.Element) bool {
		return !slices.Contains(keys, child) &&
			!s.sift(child, memberFor(child), func(part *codec.Element) *codec.Element { return with(part) })
	})
	return true
}
