package engine

import (
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/yang/patch"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A part is a message that has an update or a piece of one, with what it takes to split it further.
type part struct {
	notif.Message
	update notif.Update
	frames *notif.Updates
	root   *schema.Node
	// configured is the receiver's max-message-size, or 0.
	configured int
	// patch is nil for a push-update.
	patch *patchPart
}

type patchPart struct {
	id  uint32
	ids *patchIDs
	// added is how many of the ids that splits have added are counted in id.
	added uint32
	// edits is nil if the patch cannot be split.
	edits []patch.Edit
}

// patchIDs numbers the patches between two full updates (RFC 8641, 3.7).
type patchIDs struct {
	// next belongs to the component. It leaves out added, which belongs to the queue's goroutine
	// and counts the ids that were used up by splitting queued patches.
	next, added uint32
}

// withBody returns a new message of the same update.
func (p *part) withBody(body []byte) part {
	other := *p
	other.update.Body = body
	other.Message = p.frames.Message(other.update)
	return other
}

// split returns pieces of at most limit bytes, as far as the data allows. shared, unless nil, has the part's body.
func (p *part) split(limit int, shared *body) (pieces []part) {
	room := limit - p.frames.Overhead()
	switch {
	case room <= 0:
	case p.patch == nil:
		if shared == nil {
			shared = &body{bytes: p.Body}
		}
		bodies := shared.splitFor(room, p.Encoding, p.root)
		pieces = make([]part, bodies.Len())
		for i := range pieces {
			pieces[i] = p.withBody(bodies.At(i))
		}
	case p.patch.edits != nil:
		for i, piece := range patch.Split(p.patch.edits, p.Encoding, p.patch.id, room) {
			pieces = append(pieces, p.withBody(piece.Text))
			pieces[i].patch = &patchPart{id: p.patch.id + uint32(i), ids: p.patch.ids, edits: piece.Edits}
		}
	}
	return pieces
}

// renumber moves the id of a patch, which has yet to be sent, past those that splits have added before it.
func (p *part) renumber() {
	if missed := p.patch.ids.added - p.patch.added; missed > 0 {
		*p = p.withBody(patch.Renumber(p.Body, p.Encoding, p.patch.id, p.patch.id+missed))
		p.patch.id += missed
		p.patch.added += missed
	}
}
