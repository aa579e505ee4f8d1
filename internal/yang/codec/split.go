package codec

import "github.com/linecast/linecast/internal/yang/schema"

// Pieces holds the parts of one split text. Its buffers serve again at the next Split.
type Pieces struct {
	bytes []byte
	ends  []int
}

// Len returns the number of pieces.
func (p *Pieces) Len() int { return len(p.ends) }

// At returns a piece, which is good until the next Split.
func (p *Pieces) At(i int) []byte {
	start := 0
	if i > 0 {
		start = p.ends[i-1]
	}
	return p.bytes[start:p.ends[i]:p.ends[i]]
}

// Split cuts what AppendMembers or a plan wrote of a root into texts of the same kind, of at most limit bytes, whose
// union is the whole. It cuts inside a node only if that would not fit in a piece of its own, and then repeats the
// ancestors and their keys. A value, or an entry of a list without keys, is never cut, and so may pass the limit.
//
// It works on the text so that the data is encoded once, whatever the limits. It trusts the text to be this package's.
func (p *Pieces) Split(text []byte, encoding Encoding, root *schema.Node, limit int) {
	p.bytes = p.bytes[:0]
	p.ends = p.ends[:0]
	s := splitter{Pieces: p, syntax: syntaxes[encoding], text: text, limit: limit}
	if top := s.top(text, root); len(text) > limit && limit > top.size() {
		s.descend(top, len(top.start))
	} else {
		p.bytes = append(p.bytes, text...)
	}
	p.ends = append(p.ends, len(p.bytes))
}

// A level is an ancestor of the items being read. An item is a member, an XML element, or an entry of an array.
type level struct {
	node *schema.Node
	// array is set for the brackets around the entries of a list or leaf-list.
	array bool
	// start, which has an entry's keys, and end go around the level's items in each piece.
	start, end []byte
}

func (l level) size() int { return len(l.start) + len(l.end) }

type splitter struct {
	*Pieces
	syntax
	text  []byte
	limit int

	levels []level
	// The current piece begins at begin, and has the starts of the first open levels.
	begin, open int
	// frame is the size of all levels.
	frame int
}

// descend distributes the items of a level, the first of which is at an offset. It returns the offset after the level.
func (s *splitter) descend(l level, at int) int {
	s.levels = append(s.levels, l)
	s.frame += l.size()
	for !s.closes(s.text, at) {
		at = s.pastSeparator(s.distribute(l, at))
	}
	s.levels = s.levels[:len(s.levels)-1]
	s.frame -= l.size()
	if s.open > len(s.levels) {
		s.bytes = append(s.bytes, l.end...)
		s.open = len(s.levels)
	}
	return at + len(l.end)
}

// distribute places one item, and returns the offset after it.
func (s *splitter) distribute(outer level, at int) int {
	// Reading no further than what could fit keeps a long text from being read once for each of its levels.
	bound := min(at+s.limit-s.frame+1, len(s.text))
	end := s.skip(s.text[:bound], at, outer.array)
	if end < 0 || end-at > s.limit-s.frame {
		if inner, ok := s.divisible(outer, at); ok {
			return s.descend(inner, at+len(inner.start))
		}
		end = s.skip(s.text, at, outer.array)
	}
	s.put(s.text[at:end])
	return end
}

// divisible returns the item as a level, if it has more than keys and leaves room for that.
func (s *splitter) divisible(outer level, at int) (level, bool) {
	l := s.enter(s.text, at, outer)
	if l.node == nil || (!l.array && l.node.Kind != schema.Container && len(l.node.Keys) == 0) {
		return l, false
	}
	first := at + len(l.start)
	for i := 0; !l.array && i < len(l.node.Keys) && !s.closes(s.text, first); i++ {
		first = s.pastSeparator(s.skip(s.text, first, false))
	}
	l.start = s.text[at:first]
	return l, !s.closes(s.text, first) && s.frame+l.size() < s.limit
}

func (s *splitter) pastSeparator(at int) int {
	if s.separator != "" && s.text[at] == s.separator[0] {
		return at + 1
	}
	return at
}

func (s *splitter) put(item []byte) {
	size := len(s.bytes) - s.begin + len(s.separator) + len(item) + s.frame
	for _, l := range s.levels[:s.open] {
		size -= len(l.start)
	}
	if s.open > 0 && size <= s.limit {
		s.bytes = append(s.bytes, s.separator...)
	} else if s.open > 0 {
		for ; s.open > 0; s.open-- {
			s.bytes = append(s.bytes, s.levels[s.open-1].end...)
		}
		s.ends = append(s.ends, len(s.bytes))
		s.begin = len(s.bytes)
	}

	for ; s.open < len(s.levels); s.open++ {
		s.bytes = append(s.bytes, s.levels[s.open].start...)
	}
	s.bytes = append(s.bytes, item...)
}
