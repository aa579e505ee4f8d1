package exporter

import (
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/linecast/linecast/internal/receiver/message"
)

// longestLabels bounds the text of an entry's labels.
const longestLabels = 4096

// An entry is the root of a copy, or an entry of a list or leaf-list. It has the leaves of its containers too.
type entry struct {
	// labels are as a scrape has them, with those of the ancestors.
	labels   string
	samples  []*sample
	children map[entryKey]*entry
}

type entryKey struct {
	list   *shape
	labels string
}

func (e *entry) isEmpty() bool { return len(e.samples) == 0 && len(e.children) == 0 }

// A replica is the receiver's copy of a piece.
type replica struct {
	store *store
	piece *piece
	root  *entry
	// updateStart is the store's count of writes before the latest push-update.
	updateStart uint64
	// repeats says that a value has been written that this update already had.
	repeats bool

	// positions counts the entries of each list without keys, over the parts of the update with that time.
	positions map[entryKey]int
	counted   time.Time
}

func newReplica(s *store, p *piece, node string) *replica {
	root := &entry{labels: string(appendLabel(nil, nodeLabel, node))}
	return &replica{store: s, piece: p, root: root, positions: map[entryKey]int{}}
}

// update sets the values of a push-update, and reports whether it repeats one of the update before.
func (r *replica) update(contents json.RawMessage, observed time.Time) (repeats bool) {
	if !observed.Equal(r.counted) {
		r.counted = observed
		clear(r.positions)
	}

	r.repeats = false
	r.setMembers(r.root, r.store.catalog.root, contents)
	return r.repeats
}

func (r *replica) setMembers(e *entry, holder *shape, object json.RawMessage) {
	for name, value := range message.Members(object) {
		if member := r.store.member(holder, name); member != nil && !holder.hasKey(member.name) {
			r.set(e, member, value)
		}
	}
}

func (r *replica) set(e *entry, s *shape, value json.RawMessage) {
	switch {
	case s.ignored:
	case s.isLeafList():
		for item := range message.Items(value) {
			labels := s.labelsOf(e, []string{message.Text(item)})
			r.within(e, s, labels, func(child *entry) { r.setLeaf(child, s, item) })
		}
	case s.isLeaf():
		r.setLeaf(e, s, value)
	case s.isList() || message.IsArray(value):
		r.setEntries(e, s, value)
	case message.IsObject(value):
		r.setMembers(e, s, value)
	case s.node == nil:
		r.setLeaf(e, s, value)
	}
}

func (r *replica) setEntries(e *entry, list *shape, array json.RawMessage) {
	// Entries that no key tells apart are numbered.
	positions := r.positions
	if list.node == nil {
		positions = map[entryKey]int{}
	}

	for item := range message.Items(array) {
		if !message.IsObject(item) {
			continue
		}

		list.guessKey(item)
		labels := list.labelsOf(e, list.keysIn(item))
		if list.node == nil || len(list.keys) == 0 {
			key := entryKey{list, labels}
			positions[key]++
			if position := positions[key]; position > 1 || len(list.keys) == 0 {
				labels = string(appendLabel([]byte(labels), list.positionLabel, strconv.Itoa(position)))
			}
		}
		r.within(e, list, labels, func(child *entry) { r.setMembers(child, list, item) })
	}
}

// within changes an entry of a list, and keeps it only if it has a sample. So the limit on those bounds entries too.
func (r *replica) within(parent *entry, list *shape, labels string, change func(*entry)) {
	if len(labels) > longestLabels {
		r.store.refuse(1, "the keys of an entry are too long")
		return
	}

	key := entryKey{list, labels}
	child, known := parent.children[key]
	if !known {
		child = &entry{labels: labels}
	}
	change(child)

	switch {
	case child.isEmpty():
		delete(parent.children, key)
	case known:
	case parent.children == nil:
		parent.children = map[entryKey]*entry{key: child}
	default:
		parent.children[key] = child
	}
}

func (r *replica) setLeaf(e *entry, leaf *shape, value json.RawMessage) {
	f, v := r.store.catalog.read(leaf, value)
	var s *sample
	if f != nil {
		s = f.find(e.labels, r.piece)
	}

	if s == nil && (f == nil || leaf.isMixed()) {
		// The value before may have been of another kind, and must not stay.
		r.dropSamples(e, func(old *sample) bool { return old.family.leaf == leaf })
	}
	if s == nil && f != nil {
		if s = r.store.add(f, e, r.piece); s != nil {
			e.samples = append(e.samples, s)
		}
	}

	if s != nil {
		r.repeats = r.repeats || s.written > r.updateStart
		r.store.write(s, v)
	}
}

func (r *replica) dropSamples(e *entry, unwanted func(*sample) bool) {
	e.samples = slices.DeleteFunc(e.samples, func(s *sample) bool {
		if !unwanted(s) {
			return false
		}
		r.store.remove(s)
		return true
	})
}

// drop removes samples at and below an entry, and the entries that this leaves empty.
func (r *replica) drop(e *entry, unwanted func(*sample) bool) {
	r.dropSamples(e, unwanted)
	maps.DeleteFunc(e.children, func(_ entryKey, child *entry) bool {
		r.drop(child, unwanted)
		return child.isEmpty()
	})
}

// sweep removes what the latest push-update did not have.
func (r *replica) sweep() {
	r.drop(r.root, func(s *sample) bool { return s.written <= r.updateStart })
}

func (r *replica) clear() { r.drop(r.root, func(*sample) bool { return true }) }
