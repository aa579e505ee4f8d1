package engine

import (
	"strconv"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/yang/codec"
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

// room returns how long a piece's body may be, and whether the message has to be split at all.
func (c *component) room(m *notif.Message) (_ int, tooLong bool) {
	if c.spec.Endpoint == nil || c.spec.Endpoint.MaxMessage == 0 || m.StampedSize() <= c.spec.Endpoint.MaxMessage {
		return 0, false
	}
	room := c.spec.Endpoint.MaxMessage - c.updates.Overhead()
	return room, room > 0
}

// sendContents queues a push-update, or several. shared, unless nil, is what holds the update's body.
func (c *component) sendContents(update notif.Update, shared *body) {
	whole := c.updates.Message(update)
	room, tooLong := c.room(&whole)
	if !tooLong {
		c.queue.push(shared, whole)
		return
	}

	source := shared
	if source == nil {
		source = &body{bytes: update.Body}
	}

	pieces := source.splitFor(room, c.spec.Selection.Encoding, c.plan.root)
	messages := make([]notif.Message, pieces.Len())
	for i := range messages {
		update.Body = pieces.At(i)
		messages[i] = c.updates.Message(update)
	}
	c.queue.push(shared, messages...)
}

// sendEdits queues a push-change-update, or several, and uses up a patch id for each.
func (c *component) sendEdits(update notif.Update, edits []patch.Edit) {
	encoding := c.spec.Selection.Encoding
	id := c.watch.patchID
	update.Body = patch.Patch{ID: strconv.FormatUint(uint64(id), 10), Edits: edits}.AppendTo(nil, encoding)
	messages := []notif.Message{c.updates.Message(update)}
	if room, tooLong := c.room(&messages[0]); tooLong {
		messages = nil
		for _, update.Body = range patch.Split(edits, encoding, id, room) {
			messages = append(messages, c.updates.Message(update))
		}
	}
	c.queue.push(nil, messages...)
	c.watch.patchID += uint32(len(messages))
}
