package codec

import (
	"bytes"
	"errors"
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A Text is JSON or XML in runs, to be written one after the other. No run ends inside a name or a value.
type Text [][]byte

// ErrEntangled is for pieces that only a merge of their trees can join.
var ErrEntangled = errors.New("the pieces have values of one leaf-list, or different cases of one choice")

var errForeign = errors.New("a piece is not as linecast writes it")

// Splice joins what AppendMembers or a plan wrote of several roots, without decoding or copying it. The text is what
// AppendMembers would write of the merged trees, isolated at a path. It is nil if they have nothing there.
//
// The path is empty, or leads to a container or list. The pieces must have no other entries than those that it names.
// Splice checks the structure that it passes through, and no value.
func Splice(pieces [][]byte, encoding Encoding, root *schema.Node, path data.Path) (_ Text, instances int, _ error) {
	s := &splicer{json: encoding == JSON}
	var cursors []*cursor
	for _, piece := range pieces {
		c := &cursor{splicer: s, rest: slices.Clip(piece)}
		c.pass(s.bracket(openObject))
		if c.descend(path) {
			cursors = append(cursors, c)
		}
	}
	if cursors == nil {
		return nil, 0, s.err
	}

	s.add(s.bracket(openObject))
	if len(path) == 0 {
		instances = 1
		s.members(root, cursors)
		for _, c := range cursors {
			c.finish(s.bracket(endObject))
		}
	} else {
		instances = s.member(path.Last().Node, nil, cursors)
	}
	s.add(s.bracket(endObject))

	if s.err != nil {
		return nil, 0, s.err
	}
	return s.text, instances, nil
}

var openObject, openArray, comma = []byte{'{'}, []byte{'['}, []byte{','}

// A splicer relies on the writers, which put members in the schema's order, keys first, and values in canonical form.
type splicer struct {
	json bool
	text Text
	// err is the first error. From then on no cursor finds anything.
	err error
}

func (s *splicer) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

// bracket returns punctuation that only JSON has.
func (s *splicer) bracket(mark []byte) []byte {
	if s.json {
		return mark
	}
	return nil
}

// add lengthens the last run where its piece goes on with the same bytes, so that a long list stays one run.
func (s *splicer) add(run []byte) {
	if len(s.text) > 0 {
		last := &s.text[len(s.text)-1]
		if bytes.HasPrefix((*last)[len(*last):cap(*last)], run) {
			*last = (*last)[:len(*last)+len(run)]
			return
		}
	}
	s.text = append(s.text, run)
}

// addItem adds the start of a member or an entry, after a comma where one is due.
func (s *splicer) addItem(run []byte) {
	if s.json {
		last := s.text[len(s.text)-1]
		if mark := last[len(last)-1]; mark != '{' && mark != '[' {
			s.add(comma)
		}
	}
	s.add(run)
}

// appendName appends how a member begins: up to its value in JSON, and up to any prefixes that it declares in XML.
func (s *splicer) appendName(dst []byte, member *schema.Node, outer *schema.Module) []byte {
	if s.json {
		return AppendJSONName(dst, member, outer)
	}
	return AppendXMLStart(dst, member, outer)
}

// A frame is what stands around the instances of a container or list, and around the members of each.
type frame struct{ before, open, shut, after []byte }

func (s *splicer) frameOf(member *schema.Node, outer *schema.Module) frame {
	name := s.appendName(nil, member, outer)
	switch {
	case !s.json:
		return frame{open: append(name, '>'), shut: AppendXMLEnd(nil, member)}
	case member.Kind == schema.List:
		return frame{before: append(name, openArray...), open: openObject, shut: endObject, after: endArray}
	}
	return frame{open: append(name, openObject...), shut: endObject}
}

// members joins what the cursors have in one node.
func (s *splicer) members(holder *schema.Node, cursors []*cursor) {
	var name []byte
	var having []*cursor
	var inCases []*schema.Node
	for _, member := range holder.Members() {
		name = s.appendName(name[:0], member, holder.Module)
		having = having[:0]
		for _, c := range cursors {
			if c.isAt(name) {
				having = append(having, c)
			}
		}
		if len(having) == 0 {
			continue
		}

		if member.Parent.Kind == schema.Case {
			isRival := func(other *schema.Node) bool { return schema.Rival(member, other) != nil }
			if slices.ContainsFunc(inCases, isRival) {
				s.fail(ErrEntangled)
			}
			inCases = append(inCases, member)
		}

		switch {
		case len(having) == 1 || member.LeafLike:
			var last []byte
			for _, c := range having {
				last = c.takeAll(name)
			}
			s.addItem(last)
		case member.Kind == schema.LeafList:
			s.fail(ErrEntangled)
		default:
			s.member(member, holder.Module, having)
		}
	}
}

// member joins the container or list at which the cursors are, names it as below outer, and counts its instances.
func (s *splicer) member(member *schema.Node, outer *schema.Module, cursors []*cursor) int {
	read := s.frameOf(member, member.Holder.Module)
	written := s.frameOf(member, outer)
	if member.Kind == schema.List {
		return s.list(member, read, written, cursors)
	}

	for _, c := range cursors {
		c.pass(read.open)
	}
	s.addItem(written.open)
	s.members(member, cursors)
	s.add(written.shut)
	for _, c := range cursors {
		c.pass(read.shut)
	}
	return 1
}

func (s *splicer) list(list *schema.Node, read, written frame, cursors []*cursor) (entries int) {
	if s.json {
		s.addItem(written.before)
	}

	all := cursors[0].entries(read)
	var further map[int][][]byte
	if len(cursors) > 1 {
		var firsts [][]byte
		firsts, further = s.match(list, read, cursors)
		all = slices.Values(firsts)
	}

	for entry := range all {
		s.addItem(written.open)
		if others := further[entries]; others == nil {
			s.add(entry[len(read.open):])
		} else {
			s.entry(list, read, append([][]byte{entry}, others...))
		}
		entries++
	}
	s.add(written.after)
	return entries
}

// match returns the first part of each entry, and by its index the parts that later pieces have of it.
func (s *splicer) match(list *schema.Node, read frame, cursors []*cursor) (firsts [][]byte, further map[int][][]byte) {
	places := map[string]int{}
	further = map[int][][]byte{}
	for _, c := range cursors {
		for entry := range c.entries(read) {
			keys := s.keysOf(list, entry[len(read.open):])
			if i, known := places[string(keys)]; known && len(list.Keys) > 0 {
				further[i] = append(further[i], entry)
				continue
			}
			places[string(keys)] = len(firsts)
			firsts = append(firsts, entry)
		}
	}
	return firsts, further
}

func (s *splicer) keysOf(list *schema.Node, members []byte) []byte {
	c := cursor{splicer: s, rest: members}
	for range list.Keys {
		c.take()
	}
	return bytes.TrimSuffix(members[:len(members)-len(c.rest)], s.bracket(comma))
}

// entry joins the parts of one entry, from its first member to its end.
func (s *splicer) entry(list *schema.Node, read frame, parts [][]byte) {
	cursors := make([]*cursor, len(parts))
	for i, part := range parts {
		cursors[i] = &cursor{splicer: s, rest: part[len(read.open):]}
	}
	s.members(list, cursors)
	s.add(read.shut)
	for _, c := range cursors {
		c.finish(read.shut)
	}
}
