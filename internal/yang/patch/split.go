package patch

import (
	"slices"
	"strconv"

	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A Piece is an encoded patch, and the edits that it has.
type Piece struct {
	Text  []byte
	Edits []Edit
}

// Renumber returns a copy of an encoded patch with another id.
func Renumber(text []byte, encoding codec.Encoding, from, to uint32) []byte {
	s := splitter{encoding: encoding}
	return append(s.start(to), text[len(s.start(from)):]...)
}

// Split encodes edits as patches of at most limit bytes, which have the same effect when applied in order.
// Their ids count on from firstID, and those of the edits from 1 in each.
// An edit that cannot be divided may pass the limit.
func Split(edits []Edit, encoding codec.Encoding, firstID uint32, limit int) []Piece {
	s := splitter{encoding: encoding, id: firstID, limit: limit, endSize: len(appendEnd([]byte{' '}, encoding)) - 1}
	s.begin()
	for _, edit := range edits {
		s.add(edit)
	}
	s.end()
	return s.done
}

type splitter struct {
	encoding       codec.Encoding
	limit, endSize int

	done []Piece
	// current is the patch with this id. It has the edits, and lacks its end.
	current []byte
	id      uint32
	edits   []Edit
	encoded []byte
}

func (s *splitter) start(id uint32) []byte {
	return appendStart(nil, s.encoding, strconv.FormatUint(uint64(id), 10))
}

func (s *splitter) begin() {
	s.current = s.start(s.id)
	s.edits = nil
}

func (s *splitter) end() { s.done = append(s.done, Piece{appendEnd(s.current, s.encoding), s.edits}) }

// fits encodes the edit as the one after count others, and reports whether a patch of that size has room for it.
func (s *splitter) fits(edit Edit, count, size int) bool {
	edit.ID = strconv.Itoa(count + 1)
	s.encoded = edit.appendTo(s.encoded[:0], s.encoding)
	return size+len(s.encoded)+s.endSize <= s.limit
}

func (s *splitter) add(edit Edit) {
	if !s.fits(edit, len(s.edits), len(s.current)) {
		if !s.fits(edit, 0, len(s.start(s.id+1))) {
			if parts := edit.divide(); len(parts) > 1 {
				for _, part := range parts {
					s.add(part)
				}
				return
			}
		}
		if len(s.edits) > 0 {
			s.end()
			s.id++
			s.begin()
		}
	}
	s.current = append(s.current, s.encoded...)
	s.edits = append(s.edits, edit)
}

// divide turns an edit that makes a container or list entry into one that makes it with its leaves,
// and a create for each container and entry in it. YANG-Push has no merge (RFC 8641, 3.5.2).
func (e Edit) divide() []Edit {
	if (e.Operation != Create && e.Operation != Insert) || e.Target.Last().Node.Type != nil || e.Target.NamesMany() {
		return nil
	}
	whole := e.Value.Find(e.Target)
	shell := whole.Copy()
	first := e
	first.Value = data.New(e.Value.Schema)
	first.Value.Reach(e.Target.Parent()).Put(shell)
	parts := []Edit{first}
	for _, member := range whole.Schema.Members() {
		// No target can name an entry without keys, or tell apart the equal values that state data may have.
		values := whole.All(member)
		if member.LeafLike || (member.Kind == schema.List && member.Keys == nil) ||
			(!member.Config && repeats(values)) {
			continue
		}
		shell.Clear(member)
		for _, v := range values {
			parts = append(parts, Edit{Operation: Create, Target: e.Target.With(member, v), Value: e.Value})
		}
		for _, child := range whole.Nodes(member) {
			parts = append(parts, Edit{Operation: Create, Target: e.Target.To(child), Value: e.Value})
		}
	}
	return parts
}

func repeats(values []data.Value) bool {
	seen := map[data.Value]bool{}
	return slices.ContainsFunc(values, func(v data.Value) (repeated bool) {
		repeated = seen[v]
		seen[v] = true
		return repeated
	})
}
