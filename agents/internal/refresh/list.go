package refresh

import (
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

func (r *Refresh) list(holder *data.Node, l *layout) bool {
	if !r.take('[') {
		return false
	}

	outer := len(r.entries)
	list := l.node
	for more := true; more; more = r.take(',') {
		if !r.peekKeys(list) {
			return false
		}
		place := r.findEntry(holder, list, l.lastEntry+1)
		l.lastEntry = place
		if place < 0 || !r.descend(holder.Nodes(list)[place], l) {
			return false
		}
		r.entries = append(r.entries, place)
	}

	repeated := hasRepeats(r.entries[outer:])
	r.entries = r.entries[:outer]
	return r.take(']') && !repeated
}

// peekKeys finds the keys of the entry that comes next. They may stand anywhere in it (RFC 7951, 5.4).
func (r *Refresh) peekKeys(list *schema.Node) bool {
	r.keys = slices.Grow(r.keys[:0], len(list.Keys))[:len(list.Keys)]
	clear(r.keys)

	ahead := r.scanner
	missing := len(list.Keys)
	for opener := byte('{'); missing > 0 && ahead.take(opener); opener = ',' {
		name, ok := ahead.name()
		if !ok {
			return false
		}
		place := findMember(list, list.Keys, name)
		if place < 0 {
			ahead.skipValue()
			continue
		}
		if r.keys[place].form != data.Untyped {
			return false
		}
		r.keys[place], ok = ahead.scalar()
		if !ok {
			return false
		}
		missing--
	}
	return missing == 0
}

// findEntry returns the place of the entry with r.keys, or -1.
// It tries the likeliest place first, since programs tend to write entries in the same order each time.
func (r *Refresh) findEntry(holder *data.Node, list *schema.Node, likeliest int) int {
	entries := holder.Nodes(list)
	if likeliest < len(entries) && slices.EqualFunc(r.keys, entries[likeliest].Keys(), token.spells) {
		return likeliest
	}

	keys := make([]data.Value, len(r.keys))
	for i, t := range r.keys {
		key, ok := t.valueOf(list.Keys[i], data.Value{})
		if !ok {
			return -1
		}
		keys[i] = key
	}
	return holder.IndexOf(data.Step{Node: list, Keys: keys})
}
