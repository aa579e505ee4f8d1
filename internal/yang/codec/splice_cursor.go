package codec

import (
	"bytes"
	"iter"

	"github.com/linecast/linecast/internal/yang/data"
)

// A cursor reads one piece for a splicer. It stands at an item, or at the end of what holds the items.
type cursor struct {
	splicer *splicer
	rest    []byte
}

func (c *cursor) hasPrefix(text []byte) bool {
	return c.splicer.err == nil && bytes.HasPrefix(c.rest, text)
}

// isAt reports whether the next item has a name, as appendName writes it.
func (c *cursor) isAt(name []byte) bool {
	if !c.hasPrefix(name) {
		return false
	}
	after := c.rest[len(name):]
	return c.splicer.json || bytes.HasPrefix(after, []byte(">")) || bytes.HasPrefix(after, []byte(" xmlns:"))
}

func (c *cursor) isAtEnd() bool {
	return c.splicer.err != nil || len(c.rest) == 0 || c.hasPrefix(endObject) || c.hasPrefix([]byte("</"))
}

// pass goes past a text that must come next, and past a comma after it.
func (c *cursor) pass(text []byte) {
	if !c.hasPrefix(text) {
		c.splicer.fail(errForeign)
		return
	}
	c.rest = bytes.TrimPrefix(c.rest[len(text):], c.splicer.bracket(comma))
}

// finish is pass for the last text.
func (c *cursor) finish(text []byte) {
	if !bytes.Equal(c.rest, text) {
		c.splicer.fail(errForeign)
	}
}

// take returns the next item, and goes past it.
func (c *cursor) take() []byte {
	skip := skipXML
	if c.splicer.json {
		skip = skipJSON
	}
	end := skip(c.rest, 0, false)
	if end <= 0 {
		c.splicer.fail(errForeign)
		return nil
	}

	item := c.rest[:end]
	c.rest = bytes.TrimPrefix(c.rest[end:], c.splicer.bracket(comma))
	return item
}

// takeAll is take for a whole member, which in XML has an element for each instance.
func (c *cursor) takeAll(name []byte) []byte {
	if c.splicer.json {
		return c.take()
	}
	start := c.rest
	for c.isAt(name) {
		c.take()
	}
	return start[:len(start)-len(c.rest)]
}

// entries yields each entry of a list, with its frame's open and shut.
func (c *cursor) entries(list frame) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		c.pass(list.before)
		for c.hasPrefix(list.open) {
			if entry := c.take(); entry == nil || !yield(entry) {
				return
			}
		}
		c.pass(list.after)
	}
}

// descend goes from the first member of the root to the end of a path, and reports whether the piece has that.
func (c *cursor) descend(path data.Path) bool {
	for i, step := range path {
		outer := step.Node.Holder.Module
		for name := c.splicer.appendName(nil, step.Node, outer); !c.isAt(name); c.take() {
			if c.isAtEnd() {
				return false
			}
		}
		if i < len(path)-1 {
			around := c.splicer.frameOf(step.Node, outer)
			c.pass(around.before)
			c.pass(around.open)
		}
	}
	return true
}
