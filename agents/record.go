package agents

import (
	"context"

	"github.com/linecast/linecast/agents/internal/tree"
)

// A Record is the whole content of a container or list entry, for [Handle.Replace]. The zero value is empty.
// Its members are named as in [Handle.Child]. It is for one goroutine at a time.
type Record tree.Record

func (r *Record) inner() *tree.Record { return (*tree.Record)(r) }

// Set gives a leaf its value, or a leaf-list all its values. An entry's keys are set like its other leaves.
func (r *Record) Set(name string, values ...Value) { r.inner().Set(name, innerValues(values)) }

// Add adds a container, or one more entry to a list with or without keys, and returns its record.
func (r *Record) Add(name string) *Record { return (*Record)(r.inner().Add(name)) }

// AddTable adds all the entries of a list without keys. The column is the leaf in which they differ most,
// such as the prefix of a route.
func (r *Record) AddTable(list, column string) *Table {
	return (*Table)(r.inner().AddTable(list, column))
}

// A Table holds a long list, such as a routing table, whose entries follow a few patterns. If the column is text,
// the agent keeps eight bytes for an entry beside that text. A periodic update is encoded while it is being sent,
// in messages of 16,384 entries. A table longer than that is dropped when the parent's modules change.
type Table tree.Table

// Append adds an entry that has what the pattern has, and a value in the column.
// Give the same pattern for all entries that are alike, since each pattern is checked and stored once.
func (t *Table) Append(pattern *Record, v Value) { (*tree.Table)(t).Append(pattern.inner(), v.inner) }

// Replace makes a record the content of a container or list entry, as one change. On-change subscribers get only
// what differs. The store does not keep the record.
func (h *Handle) Replace(ctx context.Context, r *Record) error {
	if !h.inner().Valid() {
		return tree.ErrNoHandle
	}
	return h.inner().Replace(ctx, r.inner())
}

// Offer is [Handle.Replace] for a source that must work with any device's deviations, or passes on what others say.
// It leaves out the nodes that the schema lacks. It also leaves out the values that do not fit, and logs the first
// of each node.
func (h *Handle) Offer(ctx context.Context, r *Record) error {
	if !h.inner().Valid() {
		return tree.ErrNoHandle
	}
	return h.inner().Offer(ctx, r.inner())
}
