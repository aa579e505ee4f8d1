package schema

import "github.com/linecast/linecast/internal/yang/schema/image"

// flags are a node's properties in an image.
type flags uint64

const (
	state flags = 1 << iota
	mandatory
	// hasDefaults marks a leaf with a default, and what leads to one without having data of its own.
	hasDefaults
	// notifies marks a notification and its ancestors.
	notifies
	presence
	orderedByUser
	// omitted marks a node that is left out. Its details are the text that says why.
	omitted
	deniesAll
	deniesWrite
	mountPoint
)

// A record is the start of a node in an image. The list of its children follows.
type record struct {
	// kind and module are indexes.
	kind, module       int
	flags              flags
	name, typ, details image.Ref
}

func (r record) append(to image.Record) image.Record {
	return to.Int(r.kind).Int(r.module).Uint(uint64(r.flags)).Ref(r.name).Ref(r.typ).Ref(r.details)
}

// readRecord returns the record at a place, and a reader of its children.
func readRecord(from image.Image, at image.Ref) (record, image.Reader) {
	r := from.At(at)
	start := record{
		kind:    r.Int(),
		module:  r.Int(),
		flags:   flags(r.Uint()),
		name:    r.Ref(),
		typ:     r.Ref(),
		details: r.Ref(),
	}
	return start, r
}
