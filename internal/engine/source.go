package engine

import (
	"context"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/yang/data"
)

// A Source has the data of one publisher.
type Source interface {
	Describe() Description
	// Sample returns the data as it is now. Calls never overlap. It may change the last snapshot's nodes
	// in place, which nothing else of the source may: they are read until the next call.
	Sample(Demand) (Snapshot, error)
	// Watch tells the listener of each change and each event, until ctx ends.
	Watch(ctx context.Context, listener Listener) error
}

// A Description says what a source is, and what it can do.
type Description struct {
	// Name is that of this kind of source.
	Name string
	// Simulated is set where the data is made up.
	Simulated  bool
	Capability link.Capability
}

// A Demand lets a source save work in a sample.
type Demand struct {
	// Counters is unset where only on-change data is needed, so what is in NotOnChange may be stale.
	Counters bool
	// Wants reports whether anything at or below a path is needed.
	Wants func(data.Path) bool
	// Watched is Wants for the on-change subscriptions alone. It is nil while there are none.
	Watched func(data.Path) bool
	// Due, unless nil, is Wants for what is about to be sent.
	Due func(data.Path) bool
}

// Sends reports whether anything at or below a path is about to be sent whole, in an update or a reply.
func (d Demand) Sends(path data.Path) bool {
	if d.Due != nil {
		return d.Counters && d.Due(path)
	}
	return d.Counters && d.Wants(path)
}

// Watches reports whether an on-change subscription has anything at or below a path.
func (d Demand) Watches(path data.Path) bool { return d.Watched != nil && d.Watched(path) }

// A Listener takes what a source has to tell.
type Listener interface {
	// Changed says that the next Sample will have changes or other claims. It makes that call before it returns,
	// so that no change hides another.
	Changed()
	// Raise puts an event on the node's stream.
	// The record is a tree of schema.Set.Events, and is not used again by the source.
	Raise(record *data.Node)
}

// A Snapshot is a source's data. It is valid until the next Sample.
type Snapshot struct {
	// Operational and Running are roots. Running is nil for a source without configuration.
	Operational, Running *data.Node
	// Claims are the paths of the subtrees that the source owns.
	Claims []data.Path
	// Shape changes whenever the claims do, or the nodes at their paths are replaced.
	Shape uint64
	// Changed has the paths of subtrees in which on-change data may differ from the last snapshot's.
	// The cost of a change follows their size. The empty path says that anything may differ.
	Changed []data.Path
	// Long has the paths of lists that may be held as data.Rows, and be too long for one message.
	Long []data.Path
	// Incomplete is set where some of the wanted data could not be had.
	Incomplete bool
	// Outdated is set where the data is the last that was known. It is still served, but full updates are flagged.
	Outdated bool
	// Problem says what is wrong with a source that could still be sampled.
	Problem error
}
