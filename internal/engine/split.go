package engine

import (
	"strconv"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/patch"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A split is a body in pieces of at most room bytes.
type split struct {
	room   int
	pieces codec.Pieces
}

// splitFor cuts the body once for all who have the same room.
func (b *body) splitFor(room int, encoding codec.Encoding, root *schema.Node) *codec.Pieces {
	for i := range b.splits {
		if b.splits[i].room == room {
			return &b.splits[i].pieces
		}
	}
	if n := len(b.splits); n < cap(b.splits) {
		b.splits = b.splits[:n+1] // It has the buffers of an earlier sample.
	} else {
		b.splits = append(b.splits, split{})
	}

	s := &b.splits[len(b.splits)-1]
	s.room = room
	s.pieces.Split(b.bytes, encoding, root, room)
	return &s.pieces
}

// newPart wraps an update.
func (c *component) newPart(update notif.Update) part {
	p := part{Message: c.updates.Message(update), update: update, frames: c.updates, root: c.plan.root}
	if c.spec.Endpoint != nil {
		p.configured = c.spec.Endpoint.MaxMessage
	}
	return p
}

// fit returns the part, or its pieces if it is too long. shared, unless nil, is what holds its body.
func (c *component) fit(whole part, shared *body) []part {
	if limit := c.queue.sizeLimit(whole.configured); limit != 0 && whole.StampedSize() > limit {
		if pieces := whole.split(limit, shared); pieces != nil {
			return pieces
		}
	}
	return []part{whole}
}

// sendContents queues a push-update, or several. shared, unless nil, is what holds the update's body.
func (c *component) sendContents(update notif.Update, shared *body) {
	c.queue.push(shared, c.fit(c.newPart(update), shared))
}

// sendEdits queues a push-change-update, or several, and uses up a patch id for each.
func (c *component) sendEdits(update notif.Update, edits []patch.Edit) {
	if c.watch.patchIDs == nil {
		c.watch.patchIDs = new(patchIDs)
	}
	ids := c.watch.patchIDs
	id := strconv.FormatUint(uint64(ids.next), 10)
	update.Body = patch.Patch{ID: id, Edits: edits}.AppendTo(nil, c.spec.Selection.Encoding)
	whole := c.newPart(update)

	maySplitLater := c.queue.learnt.Load() != nil && whole.StampedSize() > notif.SmallestLimit
	if maySplitLater {
		detach(edits)
	}
	whole.patch = &patchPart{id: ids.next, ids: ids, edits: edits}
	parts := c.fit(whole, nil)
	for i := 0; i < len(parts) && !maySplitLater; i++ {
		parts[i].patch.edits = nil
	}

	ids.next += uint32(len(parts))
	c.queue.push(nil, parts)
}

// detach gives the edits values that stay as they are when the mirror changes.
func detach(edits []patch.Edit) {
	for i, edit := range edits {
		edits[i].Value = nil
		if edit.Operation.TakesValue() {
			edits[i].Value = copyContainers(edit.Value.Extract([]data.Path{edit.Target}))
		}
	}
}

// copyContainers shares the list entries, which a mirror replaces and never changes.
func copyContainers(n *data.Node) *data.Node {
	copied := n.Copy()
	for _, member := range n.Schema.Members() {
		if member.Kind == schema.Container {
			for _, container := range n.Nodes(member) {
				copied.Put(copyContainers(container))
			}
		}
	}
	return copied
}
