package patch

import (
	"bytes"
	"slices"

	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A Change is an edit without its value. Its operation is one of those of RFC 8641, 3.5.2.
type Change struct {
	Operation Operation
	Target    data.Path
}

// A Comparer collects the fewest changes that turn one tree into another.
type Comparer struct {
	// Shared, unless nil, tells the nodes in which others may have data too. No change names such a node.
	Shared  func(data.Path) bool
	Changes []Change
}

func (c *Comparer) shared(path data.Path) bool {
	return len(path) == 0 || (c.Shared != nil && c.Shared(path))
}

func (c *Comparer) add(operation Operation, target data.Path) {
	if operation == Create && target.Last().Node.OrderedByUser {
		operation = Insert
	}
	c.Changes = append(c.Changes, Change{operation, target})
}

// Compare compares the root, container or list entry at path. Either node may be nil.
func (c *Comparer) Compare(path data.Path, before, after *data.Node) {
	if before == after {
		return
	}
	either := before
	if before == nil {
		either = after
	}

	switch s := either.Schema; {
	case (before == nil || after == nil) && (s.Kind == schema.List || s.Presence) && !c.shared(path):
		c.add(transition(before != nil, after != nil), path)
	case slices.ContainsFunc(s.Members(), func(m *schema.Node) bool { return differsNamelessly(before, after, m) }) &&
		!c.shared(path):
		c.add(transition(before != nil, after != nil), path)
	default:
		for _, member := range s.Members()[len(s.Keys):] {
			c.member(path, member, before, after)
		}
	}
}

func transition(existed, exists bool) Operation {
	switch {
	case !existed:
		return Create
	case !exists:
		return Delete
	}
	return Replace
}

func (c *Comparer) member(path data.Path, member *schema.Node, before, after *data.Node) {
	switch {
	case nameless(before, member) || nameless(after, member):
		if differsNamelessly(before, after, member) {
			c.add(transition(before.Has(member), after.Has(member)), path.With(member))
		}
	case member.Kind == schema.Container:
		c.Compare(path.With(member), before.Lookup(member), after.Lookup(member))
	case member.Kind == schema.List && !member.OrderedByUser:
		c.unordered(path, member, before, after)
	case member.Kind == schema.List || member.Kind == schema.LeafList:
		c.entries(path, member, before, after)
	case before.Value(member) != after.Value(member):
		c.add(transition(before.Has(member), after.Has(member)), path.With(member))
	}
}

func (c *Comparer) unordered(path data.Path, list *schema.Node, before, after *data.Node) {
	former, present := data.Unshared(before, after, list)
	for _, entry := range former {
		c.Compare(path.To(entry), entry, after.Lookup(list, entry.Keys()...))
	}
	for _, entry := range present {
		if before.Lookup(list, entry.Keys()...) == nil {
			c.Compare(path.To(entry), nil, entry)
		}
	}
}

func (c *Comparer) entries(path data.Path, member *schema.Node, before, after *data.Node) {
	compare := func(entry data.Step, existed, exists bool) {
		if at := path.With(member, entry.Keys...); member.Kind == schema.List {
			c.Compare(at, before.Lookup(member, entry.Keys...), after.Lookup(member, entry.Keys...))
		} else if existed != exists {
			c.add(transition(existed, exists), at)
		}
	}
	var (
		staying []data.Step
		places  []int
	)
	for _, entry := range before.Entries(member) {
		place := after.IndexOf(entry)
		compare(entry, true, place >= 0)
		if place >= 0 && member.OrderedByUser {
			staying, places = append(staying, entry), append(places, place)
		}
	}

	for _, entry := range after.Entries(member) {
		if before.IndexOf(entry) < 0 {
			compare(entry, false, true)
		}
	}

	for i, inOrder := range longestRise(places) {
		if !inOrder {
			c.add(Move, path.With(member, staying[i].Keys...))
		}
	}
}

// longestRise marks a longest increasing subsequence of distinct numbers.
func longestRise(numbers []int) []bool {
	var ends []int // ends[n] is the least number that ends a rise of length n+1.
	lengths := make([]int, len(numbers))
	for i, number := range numbers {
		lengths[i], _ = slices.BinarySearch(ends, number)
		if lengths[i] == len(ends) {
			ends = append(ends, 0)
		}
		ends[lengths[i]] = number
	}

	marks := make([]bool, len(numbers))
	wanted := len(ends) - 1
	for i, length := range slices.Backward(lengths) {
		marks[i] = length == wanted
		if marks[i] {
			wanted--
		}
	}
	return marks
}

// nameless reports whether a member has entries that no target can tell apart, as state data may.
func nameless(holder *data.Node, member *schema.Node) bool {
	if member.Kind != schema.LeafList {
		return member.Kind == schema.List && len(member.Keys) == 0
	}
	return data.HasRepeats(holder.Values(member))
}

func differsNamelessly(before, after *data.Node, member *schema.Node) bool {
	text := func(holder *data.Node) []byte {
		if !holder.Has(member) {
			return nil
		}
		return codec.AppendMembers(nil, codec.JSON, holder.Isolate(data.Path{{Node: member}}))
	}
	return (nameless(before, member) || nameless(after, member)) && !bytes.Equal(text(before), text(after))
}
